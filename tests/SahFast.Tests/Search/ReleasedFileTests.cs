using SahFast.Hashing;
using SahFast.Records;
using SahFast.Search;
using SahFast.Tests.Search.Cells;
using SahFast.Words;

namespace SahFast.Tests.Search;

/// <summary>
/// Files that the command of 0b1ea78 wrote, with the hits that it found in them, and one of format 3. Each index was made for a recall
/// of items 0 to 2,099, then gained ten with names, and lost item 5.
/// </summary>
public sealed class ReleasedFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Model2_EncodesAsItDid()
    {
        using var index = new HashIndex(HashModel.Load(Extract("released-rbq.sahm")));
        index.Add(new ItemBatch { Vectors = Enumerable.Range(2100, 10).Select(Vector).Flat() });
        AssertHits([new(0, 187.7484f), new(9, 681.3806f), new(2, 779.625f)], index.Find(Vector(2100), 3));
    }

    [Fact]
    public void Index2_OpensWhole_AndTakesFieldsWithoutARewrite()
    {
        string path = Extract("released-2.sahx");
        byte[] before = File.ReadAllBytes(path);
        using (var index = HashIndex.OpenForWriting(path))
        {
            AssertWhole(index);
            var hits = new Hit[3];
            index.CreateSearcher().SearchLike(2105, hits, new SearchOptions { Score = Score.Decoded, Probes = SearchOptions.AllProbes });
            AssertHits([new(1703, 241.54808f), new(252, 263.25134f), new(1445, 317.20578f)], hits);
            index.Apply(new IndexChange { UpdateIds = [7], UpdateFields = [new("year", new FieldValue[] { 2020 })] });
            index.Save();
        }

        byte[] after = File.ReadAllBytes(path);
        Assert.Equal((2, 3), (before[4], after[4]));
        Assert.Equal(before[1024..], after[1024..before.Length]);
        using var upgraded = HashIndex.Open(path);
        AssertWhole(upgraded);
        Assert.Equal(7, Assert.Single(upgraded.Find(Vector(0), 3, new SearchOptions { Where = Filter.Parse("year = 2020") })).Id);
    }

    // Its last ten items have a title with keywords, a number and tags.
    [Fact]
    public void Index3_OpensWhole_AndRewrites()
    {
        using var index = HashIndex.OpenForWriting(Extract("version-3.sahx"));
        for (int pass = 0; pass < 2; pass++, index.Rewrite())
        {
            AssertWhole(index);
            using IndexSnapshot snapshot = index.Snapshot();
            Assert.Equal(new KeywordRules(["title"], Language.English), snapshot.Keywords);
            Assert.Equal("title: Running XR-2103, n: 1051.5, tags: [\"t0\",\"all\"]",
                string.Join(", ", snapshot.GetFields(2103)!.Select(field => $"{field.Key}: {field.Value}")));
            Assert.Equal([2106, 2109], snapshot.Ids(Filter.Parse("n > 1052 AND tags CONTAINS 't0'")));
            var hits = new Hit[20];
            Assert.Equal((10, 2104), (new KeywordSearcher(index).Search("runs xr-2104", hits), hits[0].Id));
        }
    }

    private static float[] Vector(int item) =>
        [.. Enumerable.Range(0, 6)
            .Select(column => (float)((item + 1L) * (item + 7 + (13 * column)) * ((2 * column) + 3) % (1009 + (12 * column))))];

    private static void AssertHits(Hit[] expected, Hit[] found) =>
        Assert.Equal(expected, found, (left, right) => left.Id == right.Id && Math.Abs(left.Distance - right.Distance) < 0.1);

    private static void AssertWhole(HashIndex index)
    {
        index.Verify();
        Assert.Equal(
            Enumerable.Range(0, 2110).Where(id => id != 5).Select(id => ((long)id, id < 2100 ? null : $"ảnh {id}")),
            index.Items.Select(item => (item.Id, item.Name)));
        var kept = new float[6];
        Assert.All(index.Items, item => Assert.Equal(Vector((int)item.Id), index.TryGetVector(item.Id, kept) ? kept : []));
        Assert.Equal((0.95, false), (index.Defaults!.Recall, index.Defaults.IsExact));
        Assert.InRange(index.Recall([.. Enumerable.Range(3000, 100).Select(Vector)], 10), 0.92, 1);
    }

    private string Extract(string resource)
    {
        using Stream stored = typeof(ReleasedFileTests).Assembly.GetManifestResourceStream(resource)!;
        using FileStream copy = File.Create(_folder[resource]);
        stored.CopyTo(copy);
        return _folder[resource];
    }
}
