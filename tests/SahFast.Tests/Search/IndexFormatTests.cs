using SahFast.Search;
using SahFast.Search.Persistence;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Tests.Search;

/// <summary>
/// A file of each format version must stay readable. The first holds items 0 to 19 under the ids 3i, with a model, vectors and
/// tables; a second save removed id 6 and added id -1. The second is alike, with 100 items in cells, and settings for a recall.
/// </summary>
public class IndexFormatTests
{
    [Fact]
    public void Version1_StaysReadableAndWritable() => AssertOpensAndRewrites("version-1.sahx", AssertHoldsTheItems);

    [Fact]
    public void Version2_StaysReadableAndWritable() => AssertOpensAndRewrites("version-2.sahx", index =>
    {
        (long Id, int Item)[] items = [(-1, 100), .. Enumerable.Range(0, 100).Where(item => item != 2).Select(item => (3L * item, item))];
        Assert.Equal((20, 5, 298, "värde"), (index.Bits, index.Model!.Cells, index.NextId, index.Properties["key"]));
        Assert.Equal((0.9, 3, 11), (index.Defaults!.Recall, index.Defaults.Probes, index.Defaults.Shortlist));
        Assert.Equal(
            items.Select(pair => (pair.Id, (string?)$"ảnh {pair.Item}", 1000L + pair.Item)),
            index.Items.Select(item => (item.Id, item.Name, item.Stamp)));
        Assert.All(items, pair => Assert.Equal(new Hit(pair.Id, 0), index.Find(Vector(pair.Item), 1, new() { Shortlist = 30 })[0]));
        Assert.All(items, pair => Assert.Equal([pair.Id], index.IdsOf($"ảnh {pair.Item}").Ids.ToArray()));
        Assert.All(items, pair => Assert.Equal(Enumerable.Repeat((byte)pair.Item, pair.Item % 4), index.GetData(pair.Id)));
        Assert.Equal((1, new SelfTraining(20, 5, 7, 100, 1) { MayBeShard = true }), (index.Tuning!.Removed, index.Tuning.Training));
        using (SnapshotLease lease = index.Acquire())
        {
            Assert.Equal([.. Vector(7), .. Vector(8)], SampleQueries.Of(lease.State, 0).Vectors.Data);
        }

        Hit[] hits = index.Find(Vector(105), 4, new SearchOptions { Score = Score.Decoded, Probes = SearchOptions.AllProbes });
        Assert.Equal([246, 177, 108, 39], hits.Select(hit => hit.Id));
        Assert.Equal([4.961, 5.472, 11.981, 16.353], hits.Select(hit => (double)hit.Distance), (a, b) => Math.Abs(a - b) < 0.01);
    });

    private static void AssertOpensAndRewrites(string resource, Action<HashIndex> assertWhole)
    {
        using var folder = new TempFolder();
        using (Stream stored = typeof(IndexFormatTests).Assembly.GetManifestResourceStream(resource)!)
        using (FileStream copy = File.Create(folder["a.sahx"]))
        {
            stored.CopyTo(copy);
        }

        using var index = HashIndex.OpenForWriting(folder["a.sahx"]);
        index.Verify();
        assertWhole(index);
        index.Compact();
        index.Save();
        assertWhole(index);
    }

    private static byte[] Code(int item) => [(byte)(37 * item), (byte)(101 * item), (byte)(item << 7)];

    private static float[] Vector(int item) =>
        [.. Enumerable.Range(0, 17).Select(column => (float)((item * (column + 1)) % 23) + (item / 23))];

    private static void AssertHoldsTheItems(HashIndex index)
    {
        (long Id, int Item)[] items = [(-1, 20), .. Enumerable.Range(0, 20).Where(item => item != 2).Select(item => (3L * item, item))];
        Assert.Equal((17, 58, true, "värde"), (index.Bits, index.NextId, index.HasMultiIndex, index.Properties["key"]));
        Assert.Equal(
            items.Select(pair => (pair.Id, Convert.ToHexString(Code(pair.Item)), (string?)$"ảnh {pair.Item}", 1000L + pair.Item)),
            index.Items.Select(item => (item.Id, Convert.ToHexString(item.Code.Span), item.Name, item.Stamp)));
        Assert.Equal(TestCodes.BruteForce(items.Select(pair => (pair.Id, Code(pair.Item))), Code(5), 30), index.Find(Code(5), 30));
        Assert.Equal(new Hit(15, 0), index.Find(Vector(5), 1)[0]);
    }
}
