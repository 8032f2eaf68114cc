using SahFast.Search;
using SahFast.Search.Persistence;
using SahFast.Tests.Search.Cells;

namespace SahFast.Tests.Search;

public class NameKeyTests
{
    private const int Dimension = 8;
    private static readonly float[][] Rows = CellData.Rows(1, 300, Dimension);

    [Theory]
    [InlineData(1, true)]
    [InlineData(2, true)]
    [InlineData(3, false)]
    [InlineData(4, false)]
    public void AnyHistory_AgreesWithADictionary(int seed, bool withCells)
    {
        using var folder = new TempFolder();
        var random = new Random(seed);
        Dictionary<string, (long Id, byte[] Data)> expected = [];
        HashIndex index = Empty(withCells);
        index.Save(folder["a"]);
        for (int step = 0; step < 120; step++)
        {
            string[] names = [.. Enumerable.Range(0, random.Next(1, 12)).Select(_ => $"clé {random.Next(60)}")];
            if (random.Next(4) == 0)
            {
                Assert.Equal(names.Count(expected.Remove), index.RemoveByName(names));
            }
            else
            {
                Upsert(index, names, random, expected);
            }

            if (step % 20 == 19)
            {
                index.Save();
                index.Dispose();
                index = HashIndex.OpenForWriting(folder["a"]);
            }

            Assert.Equal(expected.Count, index.Count);
            foreach (string name in Enumerable.Range(0, 60).Select(number => $"clé {number}"))
            {
                Assert.Equal(expected.TryGetValue(name, out var item), index.TryGetId(name, out long id));
                Assert.Equal(item.Id, id);
                Assert.Equal(item.Data, item.Data is null ? null : index.GetData(id));
            }
        }

        index.Dispose();
    }

    [Fact]
    public void RepeatedName_FindsTheLowestIdAndIsReplacedOrRemovedWhole()
    {
        using var index = new HashIndex(8);
        index.Add(new ItemBatch { Codes = [1, 2, 3, 4, 5], Ids = [9, 4, 7, 1, 2], Names = ["a", "a", "b", null, "b"] });
        Assert.Equal([2, 4, 7, 9], index.IdsOf("a", "b", "a", "absent", "").Ids.ToArray());
        index.UpsertByName(new ItemBatch { Codes = [6], Names = ["a"] });
        Assert.Equal(2, index.RemoveByName("b"));
        Assert.Equal([(1, null, 4), (4, "a", 6)], index.Items.Select(item => ((int)item.Id, item.Name, (int)item.Code.Span[0])));
    }

    [Fact]
    public void GivenIds_MoveTheirNames()
    {
        using var index = new HashIndex(8);
        index.Add(new ItemBatch { Codes = [1, 2], Names = ["a", "b"] });
        index.UpsertByName(new ItemBatch { Codes = [3, 4], Names = ["a", "a"], Ids = [7, 8] });
        Assert.Equal([(1, "b", 2), (8, "a", 4)], index.Items.Select(item => ((int)item.Id, item.Name, (int)item.Code.Span[0])));
    }

    [Fact]
    public void NamesOfOneHash_AreToldApart()
    {
        Dictionary<uint, string> seen = [];
        string second = Enumerable.Range(0, int.MaxValue).Select(number => $"name {number * 7919L}")
            .First(name => !seen.TryAdd(Hash(name), name));
        using var index = new HashIndex(8);
        index.Add(new ItemBatch { Codes = [1, 2], Names = [seen[Hash(second)], second] });
        Assert.Equal([1], index.IdsOf(second).Ids.ToArray());

        static uint Hash(string name) => System.IO.Hashing.XxHash32.HashToUInt32(System.Text.Encoding.UTF8.GetBytes(name));
    }

    [Fact]
    public void BadBatch_ChangesNothing()
    {
        using var index = new HashIndex(8);
        index.Add(new ItemBatch { Codes = [1], Names = ["a\uFFFD"] });
        Assert.Throws<ArgumentException>(() => index.UpsertByName(new ItemBatch { Codes = [1] }));
        Assert.Throws<ArgumentException>(() => index.UpsertByName(new ItemBatch { Names = ["a\uFFFD"] }));
        Assert.Throws<ArgumentException>(() => index.UpsertByName(new ItemBatch { Codes = [1, 2], Names = ["a\uFFFD"] }));
        Assert.Throws<ArgumentException>(() => index.UpsertByName(new ItemBatch { Codes = [1, 2], Names = ["b", ""] }));
        Assert.Throws<ArgumentException>(() => index.UpsertByName(new ItemBatch { Codes = [1], Names = ["a\uD800"] }));
        Assert.Throws<ArgumentException>(() => index.UpsertByName(new ItemBatch { Codes = [1, 2], Names = ["b", "c"], Ids = [5, 5] }));
        Assert.Throws<InvalidDataException>(() => index.Add(new ItemBatch { Codes = [1], Data = [new byte[(16 << 20) + 1]] }));
        Assert.Equal(0, index.RemoveByName("a\uD800"));
        Assert.Equal((1, 1), (index.Count, index.NextId));
    }

    [Fact]
    public void HammingFile_StaysVersion1UntilItHoldsData()
    {
        using var folder = new TempFolder();
        using var index = new HashIndex(8);
        index.UpsertByName(new ItemBatch { Codes = [1], Names = ["a"] });
        index.Save(folder["a"]);
        Assert.Equal(1, VersionOf(folder["a"]));
        index.UpsertByName(new ItemBatch { Codes = [2], Names = ["b"], Data = [new byte[] { 7 }] });
        index.Save();
        Assert.Equal(2, VersionOf(folder["a"]));
        using var reopened = HashIndex.Open(folder["a"]);
        Assert.Equal([[], [7], null], new long[] { 0, 1, 2 }.Select(reopened.GetData));

        static int VersionOf(string path)
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite) { Position = 4 };
            return file.ReadByte();
        }
    }

    [Fact]
    public void LongLivedWriter_ReadsItsSavedDataFromTheFile()
    {
        using var folder = new TempFolder();
        using var index = new HashIndex(8);
        index.Add(new ItemBatch { Codes = [0], Data = [new byte[1]] });
        index.Save(folder["a"]);
        byte[] data = TestCodes.Uniform(1, 12 << 20);
        for (int item = 1; item <= 3; item++)
        {
            index.Add(new ItemBatch { Codes = [0], Data = [data] });
            index.Save();
        }

        using (SnapshotLease lease = index.Acquire())
        {
            Assert.All(lease.State.Segments, segment => Assert.IsType<MappedSection>(segment.Data.Bytes));
        }

        index.Remove(1);
        index.Save();
        using var reopened = HashIndex.Open(folder["a"]);
        Assert.Equal((3, true), (reopened.Count, data.AsSpan().SequenceEqual(reopened.GetData(3))));
    }

    [Theory]
    [InlineData(true, true)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public void SearchLike_IsASearchForTheItemWithoutIt(bool withCells, bool keepVectors)
    {
        using var index = new HashIndex(withCells ? CellData.Model(16, Dimension, 4) : TestVectors.Model(8, Dimension), keepVectors);
        index.Add(new ItemBatch { Vectors = Rows.Flat() });
        var vector = new float[Dimension];
        var others = new SearchOptions { Filter = id => id != 17 };
        Hit[] expected = index.TryGetVector(17, vector)
            ? index.Find(vector, 5, others)
            : index.Find(index.Items.ElementAt(17).Code.ToArray(), 5, others);
        var hits = new Hit[5];
        Assert.Equal(5, index.CreateSearcher().SearchLike(17, hits));
        Assert.Equal(expected, hits);
        Assert.Throws<KeyNotFoundException>(() => index.CreateSearcher().SearchLike(300, hits));
    }

    [Theory]
    [InlineData(Metric.Euclidean)]
    [InlineData(Metric.Cosine)]
    [InlineData(Metric.Dot)]
    public void SearchLike_DecodesAnItemWhoseVectorIsNotKept(Metric metric)
    {
        using var index = new HashIndex(CellData.Model(64, Dimension, 4, metric));
        index.Add(new ItemBatch { Vectors = Rows.Flat() });
        var hits = new Hit[10];
        int shared = Enumerable.Range(0, 20).Sum(row =>
        {
            index.CreateSearcher().SearchLike(row, hits);
            IEnumerable<Hit> byVector = index.Find(Rows[row], 10, new SearchOptions { Filter = id => id != row });
            return byVector.Select(hit => hit.Id).Intersect(hits.Select(hit => hit.Id)).Count();
        });
        Assert.InRange(shared, 180, 200);
    }

    private static HashIndex Empty(bool withCells) =>
        withCells ? HashIndex.Create(Dimension, new RecallOptions()) : new HashIndex(TestVectors.Model(8, Dimension));

    private static void Upsert(HashIndex index, string[] names, Random random, Dictionary<string, (long Id, byte[] Data)> expected)
    {
        byte[][] data = [.. names.Select(_ => TestCodes.Uniform(random.Next(), random.Next(4)))];
        long next = index.NextId;
        for (int row = 0; row < names.Length; row++)
        {
            expected[names[row]] = (expected.TryGetValue(names[row], out var old) ? old.Id : next++, data[row]);
        }

        ReadOnlyMemory<byte>[] memories = [.. data];
        index.UpsertByName(new ItemBatch { Vectors = Rows[..names.Length].Flat(), Names = names, Data = memories });
    }
}
