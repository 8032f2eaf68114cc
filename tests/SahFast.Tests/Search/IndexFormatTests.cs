using SahFast.Search;

namespace SahFast.Tests.Search;

/// <summary>
/// A file of each format version must stay readable. The first holds items 0 to 19 under the ids 3i, with a model, vectors and
/// tables; a second save removed id 6 and added id -1.
/// </summary>
public class IndexFormatTests
{
    [Fact]
    public void Version1_StaysReadableAndWritable()
    {
        using var folder = new TempFolder();
        using (Stream stored = typeof(IndexFormatTests).Assembly.GetManifestResourceStream("version-1.sahx")!)
        using (FileStream copy = File.Create(folder["a.sahx"]))
        {
            stored.CopyTo(copy);
        }

        using var index = HashIndex.OpenForWriting(folder["a.sahx"]);
        index.Verify();
        AssertHoldsTheItems(index);
        index.Compact();
        index.Save();
        AssertHoldsTheItems(index);
    }

    private static byte[] Code(int item) => [(byte)(37 * item), (byte)(101 * item), (byte)(item << 7)];

    private static float[] Vector(int item) => [.. Enumerable.Range(0, 17).Select(column => (float)((item * (column + 1)) % 23))];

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
