using SahFast.Search;
using SahFast.Tests.Search.Cells;

namespace SahFast.Tests.Search;

public sealed class ShardingTests : IDisposable
{
    private const int Dimension = 8;
    private static readonly float[][] Rows = CellData.Rows(1, 3000, Dimension);
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void SplitThenMerge_GivesTheSameFile(bool withCells)
    {
        using var index = new HashIndex(withCells ? CellData.Model(16, Dimension, 4) : TestVectors.Model(8, Dimension));
        index.Add(new ItemBatch { Vectors = Rows.Flat(), Names = Rows.Select(row => $"{row[0]}").ToArray() });
        index.Remove(5, 6);
        string[] paths = [_folder["0"], _folder["1"], _folder["2"]];
        index.Split(paths, id => id % 3 == 0 ? 0 : 2);
        HashIndex[] shards = [.. paths.Select(HashIndex.Open)];
        Assert.Equal([999, 0, 1999], shards.Select(shard => shard.Count));
        Assert.All(shards, shard => Assert.True(shard.HasModelOf(index)));
        HashIndex.MergeChecked(shards, _folder["merged"], Assert.Fail);
        HashIndex.Merge([index], _folder["whole"]);
        Array.ForEach(shards, shard => shard.Dispose());
        Assert.Equal(LiveFile.Read(_folder["whole"]), LiveFile.Read(_folder["merged"]));
    }

    [Fact]
    public void Shard_KeepsItsModelUntilItIsMergedAgain()
    {
        using var index = HashIndex.Create(Dimension, new RecallOptions());
        index.Add(new ItemBatch { Vectors = Rows.Flat() });
        index.Split([_folder["0"], _folder["1"]], id => id < 2900 ? 0 : 1);
        using var large = HashIndex.Open(_folder["0"]);
        using var small = HashIndex.Open(_folder["1"]);
        HashIndex.Merge([large, small], _folder["merged"]);
        using var merged = HashIndex.Open(_folder["merged"]);
        Assert.Equal((false, true), (large.NeedsTraining, merged.NeedsTraining));
    }

    [Fact]
    public void Split_RefusesToLoseItems()
    {
        using HashIndex index = TestCodes.IndexOf(8, [1, 2, 3]);
        index.Save(_folder["a"]);
        Assert.Throws<ArgumentException>(() => index.Split([_folder["b"], _folder["a"]], id => 0));
        Assert.Throws<ArgumentException>(() => index.Split([_folder["b"], _folder["b"]], id => 0));
        Assert.Throws<ArgumentException>(() => index.Split([_folder["b"], _folder["c"]], id => (int)id));
        Assert.False(File.Exists(_folder["b"]));
    }

    [Fact]
    public void Refresh_FollowsAppendsRewritesAndTraining()
    {
        using var writer = HashIndex.Create(Dimension, new RecallOptions { Bits = 16, Cells = 8 });
        writer.Save(_folder["a"]);
        using var reader = HashIndex.Open(_folder["a"]);
        IndexSearcher searcher = reader.CreateSearcher();
        var hits = new Hit[5];
        for (int step = 0; step < 60; step++)
        {
            writer.Add(new ItemBatch { Vectors = Rows.Skip(50 * step).Take(50).Flat() });
            writer.Remove(7 * step);
            writer.Train();
            if (step % 25 == 24)
            {
                writer.Compact();
            }

            Assert.False(reader.Refresh());
            writer.Save();
            Assert.True(reader.Refresh());
            Assert.Equal(writer.Find(Rows[step], 5), hits[..searcher.Search(Rows[step], hits)]);
            Assert.Equal(writer.Count, reader.Count);
        }

        Assert.Equal(8, reader.Model!.Cells);
    }

    [Fact]
    public void Refresh_KeepsTheIndexWhereTheFileIsOfAnotherKind()
    {
        using (HashIndex first = TestCodes.IndexOf(8, [1, 2, 3]))
        {
            first.Save(_folder["a"]);
        }

        using var reader = HashIndex.Open(_folder["a"]);
        using HashIndex second = TestCodes.IndexOf(16, [1, 2]);
        second.Save(_folder["a"]);
        Assert.Throws<InvalidDataException>(() => reader.Refresh());
        Assert.Equal(new Hit(1, 0), reader.Find([(byte)2], 1)[0]);
    }

    [Fact]
    public void Adopt_SharesAModelThatTheIndexThenKeeps()
    {
        using var source = HashIndex.Build(new ItemBatch { Vectors = Rows.Flat() }, Dimension, new RecallOptions { Bits = 16, Cells = 30 });
        using var shard = HashIndex.Create(Dimension, new RecallOptions { Recall = 0.5 });
        shard.Adopt(source);
        Assert.False(shard.NeedsTraining);
        shard.Add(new ItemBatch { Vectors = CellData.Rows(2, 9000, Dimension).Flat() });
        Assert.True(shard.NeedsTraining);
        shard.Train();
        Assert.Equal((true, false, false), (shard.HasModelOf(source), shard.NeedsTraining, shard.Defaults!.IsExact));
        Assert.InRange(shard.Recall(Rows[..200], 10), 0.93, 1);

        using var other = HashIndex.Create(Dimension, new RecallOptions { Metric = Metric.Dot });
        Assert.Throws<ArgumentException>(() => other.Adopt(source));
    }
}
