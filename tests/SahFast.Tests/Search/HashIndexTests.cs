using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Search;
using SahFast.Search.Segments;

namespace SahFast.Tests.Search;

public class HashIndexTests
{
    [Theory]
    [InlineData(new long[] { 7, 1 }, "The id 1 is already")]
    [InlineData(new long[] { 7, 7 }, "The id 7 is given to more")]
    [InlineData(new long[] { 7, 8, 9 }, "Ids has a length of 3")]
    public void Add_RefusesBadIdsAndChangesNothing(long[] ids, string message)
    {
        using HashIndex index = TestCodes.IndexOf(8, [1, 2]);
        var failure = Assert.Throws<ArgumentException>(() => index.Add(new ItemBatch { Codes = [3, 4], Ids = ids }));
        Assert.Contains(message, failure.Message, StringComparison.Ordinal);
        Assert.Equal([0, 1], index.Items.Select(item => item.Id));
    }

    [Fact]
    public void Add_NeverReusesTheIdOfARemovedItem()
    {
        using HashIndex index = TestCodes.IndexOf(8, [1, 2]);
        index.Remove(1);
        index.Compact();
        index.Add(new ItemBatch { Codes = [3] });
        Assert.Equal([0, 2], index.Items.Select(item => item.Id));
        index.Add(new ItemBatch { Codes = [4], Ids = [long.MaxValue] });
        Assert.Throws<ArgumentException>(() => index.Add(new ItemBatch { Codes = [5] }));
    }

    [Fact]
    public void BadData_IsRefusedByRow()
    {
        using var index = new HashIndex(TestVectors.Model(2, 2), keepVectors: true);
        Action[] calls =
        [
            () => index.Add(new ItemBatch { Codes = [0x40, 0x41], Vectors = [1, 2, 3, 4] }),
            () => index.Add(new ItemBatch { Codes = [0x40, 0x40], Vectors = [1, 2, float.NaN, 4] }),
            () => index.Add(new ItemBatch { Vectors = [1, 2, float.NaN, 4] }),
            () => index.Add(new ItemBatch { Vectors = [1, 2, 3, 4], Names = ["a", new string('x', 70_000)] }),
            () => index.CreateSearcher().Search([1, 2, float.NaN, 4], 1, new Hit[2], new int[2]),
        ];
        Assert.All(calls, call => Assert.Matches("^(code|row|name) 1 ", Assert.Throws<InvalidDataException>(call).Message));
        Assert.Equal(0, index.Count);
    }

    [Fact]
    public void Misuse_IsAnArgumentException()
    {
        using HashIndex codes = TestCodes.IndexOf(8, [1]), plain = new(TestVectors.Model(2, 2));
        using HashIndex kept = new(plain.Model!, keepVectors: true);
        Action[] calls =
        [
            () => _ = new HashIndex(0),
            () => _ = new HashIndex(4097),
            () => codes.Add(new ItemBatch { Vectors = [1] }),
            () => kept.Add(new ItemBatch { Codes = [0] }),
            () => plain.Add(new ItemBatch { Vectors = [1, 2, 3] }),
            () => codes.Find(new byte[2], 1),
            () => codes.Find(new float[1], 1),
            () => codes.Find(new byte[1], 1, new SearchOptions { Radius = -1 }),
            () => codes.Find(new byte[1], 1, new SearchOptions { Radius = float.NaN }),
            () => codes.CreateSearcher().Search(new byte[2], 3, new Hit[5], new int[2]),
            () => plain.Find(new byte[1], 1, new SearchOptions { Score = Score.Asymmetric }),
            () => plain.Find(new float[2], 1, new SearchOptions { Score = Score.Exact }),
            () => plain.Find(new float[3], 1),
        ];
        Assert.All(calls, call => Assert.ThrowsAny<ArgumentException>(call));
    }

    [Fact]
    public void Search_FindsNothingInAnEmptyIndexOrForNoHits()
    {
        using HashIndex index = TestCodes.IndexOf(8, [1]);
        Assert.Empty(index.Find(new byte[1], 0));
        index.Remove(0);
        Assert.Empty(index.Find(new byte[1], 5));
    }

    [Fact]
    public void SegmentBuilder_MayBeGivenFewerItemsThanItExpects()
    {
        var builder = new SegmentBuilder(new ItemShape(new PlaneLayout(24), 0), expected: 2000);
        byte[][] codes = [.. TestCodes.Uniform(1, 3 * 600).Chunk(3)];
        for (int id = 0; id < codes.Length; id++)
        {
            builder.Append(id, codes[id], default);
        }

        var last = new byte[3];
        builder.Build().ReadRecord(599, last);
        Assert.Equal(codes[^1], last);
    }

    [Fact]
    public void TheManualsExample_FindsItsItem()
    {
        using var folder = new TempFolder();
        float[][] vectors = TestVectors.Rows(new Random(1), 5, 8);
        using (var index = new HashIndex(TestVectors.Model(8, 8), keepVectors: true))
        {
            index.Add(new ItemBatch { Vectors = vectors.Flat(), Ids = [10, 11, 12, 13, 14] });
            index.Save(folder["items.sahx"]);
        }

        using var opened = HashIndex.Open(folder["items.sahx"]);
        IndexSearcher searcher = opened.CreateSearcher();
        Span<Hit> hits = stackalloc Hit[10];
        int count = searcher.Search(vectors[2], hits, new SearchOptions { Filter = id => id % 2 == 0 });
        Assert.Equal((3, 12), (count, hits[0].Id));
    }

    [Fact]
    public void Searcher_RefusesASecondCallerAndRecovers()
    {
        using HashIndex index = TestCodes.IndexOf(8, [1]);
        IndexSearcher searcher = index.CreateSearcher();
        var reentering = new SearchOptions { Filter = _ => searcher.Search(new byte[1], new Hit[1]) > 0 };
        Assert.Throws<InvalidOperationException>(() => searcher.Search(new byte[1], new Hit[1], reentering));
        Assert.Equal(1, searcher.Search(new byte[1], new Hit[1]));
    }

    [Fact]
    public void Search_KeepsItsSnapshotWhileTheIndexIsRewrittenAndDisposed()
    {
        using var folder = new TempFolder();
        using HashIndex index = TestCodes.IndexOf(64, TestCodes.Uniform(1, 8 * 50_000));
        index.Save(folder["a.sahx"]);
        Hit[] expected = index.Find(new byte[8], 100);
        int calls = 0;
        bool ChangeEverythingOnce(long id)
        {
            if (calls++ == 0)
            {
                index.Remove([.. expected.Select(hit => hit.Id)]);
                index.Compact();
                index.Save();
                index.Dispose();
            }

            return true;
        }

        Assert.Equal(expected, index.Find(new byte[8], 100, new SearchOptions { Filter = ChangeEverythingOnce }));
        Assert.Throws<ObjectDisposedException>(() => index.Find(new byte[8], 1));
    }

    [Fact]
    public void Merge_EqualsTheUnshardedFileByteForByte()
    {
        using var folder = new TempFolder();
        HashModel model = TestVectors.Model(20, 24);
        float[][] vectors = TestVectors.Rows(new Random(1), 1300, 24);
        HashIndex Shard(int number, int shards)
        {
            long[] ids = [.. Enumerable.Range(0, vectors.Length).Where(id => id % shards == number).Select(id => (long)id)];
            var shard = new HashIndex(model, keepVectors: true);
            shard.SetProperty("source", "test");
            string[] names = [.. ids.Select(id => $"n{id}")];
            shard.Add(new ItemBatch { Ids = ids, Vectors = ids.Select(id => vectors[id]).Flat(), Names = names });
            shard.Save(folder[$"{number}of{shards}"]);
            return shard;
        }

        using HashIndex whole = Shard(0, 1), first = Shard(0, 3), second = Shard(1, 3), third = Shard(2, 3);
        HashIndex.Merge([third, first, second], folder["merged"]);
        Assert.Equal(LiveFile.Read(folder["0of1"]), LiveFile.Read(folder["merged"]));

        using var other = new HashIndex(TestVectors.Model(20, 24, seed: 1), keepVectors: true);
        string Refusal(params HashIndex[] shards) =>
            Assert.Throws<InvalidDataException>(() => HashIndex.Merge(shards, folder["merged"])).Message;
        Assert.Contains("another model", Refusal(first, other), StringComparison.Ordinal);
        Assert.StartsWith($"{folder["0of1"]} and {folder["1of3"]}: the id 1 ", Refusal(whole, second), StringComparison.Ordinal);
        Assert.Equal(LiveFile.Read(folder["0of1"]), LiveFile.Read(folder["merged"]));
    }
}
