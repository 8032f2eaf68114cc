using System.Text;
using System.Text.Json;
using SahFast.Records;
using SahFast.Search;
using SahFast.Search.Persistence;
using SahFast.Tests.Search.Cells;

namespace SahFast.Tests.Search.Records;

public sealed class RecordTests : IDisposable
{
    private const int Dimension = 20;
    private static readonly float[][] Rows = CellData.Rows(1, 12_000, Dimension);
    private static readonly float[][] Queries = CellData.Rows(2, 150, Dimension);
    private static readonly RecallOptions Quick = new() { Recall = 0.9, Bits = 32, Cells = 100 };
    private static readonly Lazy<HashIndex> Shared = new(() => HashIndex.Build(Batch(0, Rows.Length), Dimension, Quick));
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("bucket < 500")]
    [InlineData("bucket BETWEEN 100 AND 199")]
    [InlineData("bucket IN (1, 20, 30, 40, 50, 60, 70, 80, 90, 100)")]
    [InlineData("cluster = 5")]
    [InlineData("cluster > 5 AND bucket >= 300")]
    public void Filters_KeepTheRecall(string text)
    {
        using IndexSnapshot snapshot = Shared.Value.Snapshot();
        var allowed = new IdSet(snapshot.Ids(Filter.Parse(text)));
        Assert.InRange(Shared.Value.Recall(Queries, 10, new SearchOptions { Where = Filter.Parse(text) }), 0.88, 1);
        Assert.InRange(Shared.Value.Recall(Queries, 10, new SearchOptions { Allowed = allowed }), 0.88, 1);
        Assert.InRange(
            Shared.Value.Recall(Queries, 10, new SearchOptions { Where = Filter.Parse(text), Filter = id => id % 7 == 0 }), 0.88, 1);
    }

    [Fact]
    public void FilteredBatch_EqualsSingleQueries_AndAWarmSearcherAllocatesNothing()
    {
        var options = new SearchOptions { Where = Filter.Parse("bucket < 200 AND NOT cluster = 3") };
        (IndexSearcher searcher, Hit[] batch, Hit[] single) =
            (Shared.Value.CreateSearcher(), new Hit[5 * Queries.Length], new Hit[5 * Queries.Length]);
        Shared.Value.CreateSearcher(2).Search(Queries.Flat(), 5, batch, new int[Queries.Length], options);
        long allocated = 0;
        for (int turn = 0; turn < 2 * Queries.Length; turn++)
        {
            allocated = turn == Queries.Length ? GC.GetAllocatedBytesForCurrentThread() : allocated;
            searcher.Search(Queries[turn % Queries.Length], single.AsSpan(turn % Queries.Length * 5, 5), options);
        }

        Assert.Equal(allocated, GC.GetAllocatedBytesForCurrentThread());
        Assert.Equal(single, batch);
    }

    [Theory]
    [InlineData("[1, 2.5, null]", FieldType.Real, "1.0 2.5 null")]
    [InlineData("[9007199254740993, 0.5]", FieldType.Real, "9007199254740993 0.5")]
    [InlineData("[[], null]", FieldType.Null, "[] null")]
    [InlineData("[[], [2, 1, 2]]", FieldType.IntegerList, "[] [2,1,2]")]
    [InlineData("[\"a\", {\"b\": 1}, 18446744073709551615]", FieldType.Json, "\"a\" {\"b\": 1} 18446744073709551615")]
    [InlineData("[\"\", null]", FieldType.Text, " null")]
    public void Field_TakesTheTypeThatHoldsItsValues(string json, FieldType type, string values)
    {
        FieldValue[] given = [.. JsonElement.Parse(json).EnumerateArray().Select(FieldValue.FromJson)];
        using var index = new HashIndex(8);
        index.Add(new ItemBatch { Codes = new byte[given.Length], Fields = [new("f", given)] });
        using IndexSnapshot snapshot = index.Snapshot();
        Assert.Equal(type, snapshot.Fields["f"]);
        Assert.Equal(values, string.Join(' ', snapshot.Ids().Select(id => snapshot.GetFields(id)!.GetValueOrDefault("f"))));
    }

    [Fact]
    public void FailedChange_LeavesNothing_AndASnapshotSeesNoLaterOne()
    {
        using var index = HashIndex.Build(Batch(0, 50), Dimension, Quick);
        index.Save(_folder["a"]);
        using IndexSnapshot before = index.Snapshot();
        Assert.Contains("row 0", Assert.Throws<ArgumentException>(() => index.Apply(new IndexChange
        {
            RemoveIds = [1],
            Put = new() { Vectors = Rows[0], Fields = [new("new", new FieldValue[] { 1 }), new("bucket", new FieldValue[] { "x" })] },
        })).Message, StringComparison.Ordinal);
        Assert.Throws<KeyNotFoundException>(() => index.Apply(new IndexChange { RemoveIds = [1], UpdateIds = [1] }));
        Assert.Throws<InvalidDataException>(
            () => index.Add(new ItemBatch { Vectors = Rows[0], Fields = [new("t", new FieldValue[] { "\uD800" })] }));
        using IndexSnapshot after = index.Snapshot();
        Assert.Equal((50, 3), (after.Count, after.Fields.Count));

        Assert.Equal(50, index.Apply(new IndexChange { RemoveWhere = Filter.Everything }));
        index.Rewrite();
        Assert.Equal([7], index.Find(Rows[7], 1, new SearchOptions { Snapshot = before }).Select(hit => hit.Id));
        Assert.Equal("title 7", before.GetFields(7)!["title"]);
    }

    [Fact]
    public void Rewrite_ErasesWhatWasRemoved()
    {
        using var index = HashIndex.Build(Batch(0, 50), Dimension, Quick);
        index.Save(_folder["a"]);
        index.Remove(41);
        index.Apply(new IndexChange { UpdateIds = [42], UpdateFields = [new("title", new FieldValue[] { "other" })] });
        index.Rewrite();
        string bytes = Encoding.Latin1.GetString(LiveFile.Read(_folder["a"]));
        Assert.Equal([true, false, false], ((int[])[40, 41, 42]).Select(id => bytes.Contains($"title {id}", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task ChangesDuringRewrites_AreCarriedOver()
    {
        using var index = HashIndex.Build(Batch(0, 4000), Dimension, Quick);
        index.Save(_folder["a"]);
        Task rewriting = Task.Run(() => Enumerable.Range(0, 12).ToList().ForEach(_ => index.Rewrite()));
        int end = 4000;
        for (; end < Rows.Length && (!rewriting.IsCompleted || end < 4050); end += 5)
        {
            index.Apply(new IndexChange { RemoveIds = [end - 4000], Put = Batch(end, 5) });
            index.Save();
        }

        await rewriting;
        using var reopened = HashIndex.Open(_folder["a"]);
        reopened.Verify();
        using IndexSnapshot saved = reopened.Snapshot();
        Assert.Equal(Enumerable.Range(0, end).Where(id => id % 5 != 0 || id >= end - 4000).Select(id => (long)id), saved.Ids());
        Assert.All(saved.Ids(), id => Assert.Equal($"title {id}", saved.GetFields(id)!["title"]));
    }

    [Fact]
    public async Task Upkeep_DropsWasteWithoutSavingOtherChanges()
    {
        using var index = HashIndex.Create(Dimension, Quick with { Recall = 1 });
        index.Add(Batch(0, 300) with { Data = Enumerable.Repeat<ReadOnlyMemory<byte>>(new byte[10_000], 300).ToArray() });
        index.Save(_folder["a"]);
        using var upkeep = new IndexUpkeep(index);
        index.Apply(new IndexChange { RemoveWhere = Filter.Parse("cluster > 0") });
        index.Save();
        await upkeep.Idle;
        index.Remove(0);
        using var reader = HashIndex.Open(_folder["a"]);
        Assert.Equal((25, 24), (reader.Count, index.Count));
        Assert.InRange(new FileInfo(_folder["a"]).Length, 250_000, 300_000);
    }

    [Fact]
    public void Retraining_AndMerging_CopyNoVector()
    {
        using var index = HashIndex.Create(Dimension, Quick);
        index.Add(Batch(0, 3000));
        index.Save(_folder["a"]);
        long[] offsets = VectorOffsets(index);
        index.Train();
        index.Add(Batch(3000, 2000));
        index.Save();
        Assert.Equal(offsets, VectorOffsets(index)[..1]);
        Assert.Equal(32, index.Bits);

        static long[] VectorOffsets(HashIndex index)
        {
            using SnapshotLease lease = index.Acquire();
            return [.. Assert.Single(lease.State.Segments).Vectors.Pages.Select(page => page.FileOffset)];
        }
    }

    [Fact]
    public void Builder_WritesTheSameFileHoweverTheBatchesCome()
    {
        Build("whole", [(0, 9000)]);
        Build("parts", Enumerable.Range(0, 90).Reverse().Select(part => (100 * part, 100)));
        Assert.Equal(LiveFile.Read(_folder["whole"]), LiveFile.Read(_folder["parts"]));
        Assert.Equal(["parts", "whole"], Directory.GetFiles(Path.GetDirectoryName(_folder["a"])!).Select(Path.GetFileName).Order());
        using var index = HashIndex.Open(_folder["parts"]);
        Assert.Equal((9000, false, false), (index.Count, index.NeedsTraining, index.Defaults!.IsExact));
        Assert.InRange(index.Recall(Queries, 10), 0.88, 1);

        void Build(string name, IEnumerable<(int First, int Count)> batches)
        {
            using var builder = new IndexBuilder(_folder[name], Dimension, Quick);
            batches.ToList().ForEach(batch => builder.Add(Batch(batch.First, batch.Count)));
            Assert.Throws<ArgumentException>(() => builder.Add(Batch(17, 1)));
            builder.Finish();
        }
    }

    [Fact]
    public void ShardsWithModelsOfTheirOwn_Merge()
    {
        using HashIndex small = Shard(0, 0, 500), trained = Shard(1, 500, 2500), larger = Shard(2, 3000, 4000);
        HashIndex.Merge([small, trained, larger], _folder["a"]);
        using var merged = HashIndex.Open(_folder["a"]);
        using IndexSnapshot snapshot = merged.Snapshot();
        Assert.Equal((7000, true), (merged.Count, merged.HasModelOf(larger)));
        Assert.Equal([7, 700], snapshot.Ids(Filter.Parse("title IN ('title 7', 'title 700')")));
        Assert.InRange(merged.Recall(Queries, 10), 0.88, 1);

        static HashIndex Shard(int number, int first, int count)
        {
            var index = HashIndex.Build(Batch(first, count), Dimension, Quick);
            index.SetProperty("shard", $"{number}/3");
            return index;
        }
    }

    [Fact]
    public void AppendsBeyondTheMapping_AreReadFromTheFile()
    {
        using var index = HashIndex.Create(Dimension, Quick);
        index.Save(_folder["a"]);
        var data = new byte[6 << 20];
        for (int id = 0; id < 12; id++)
        {
            data[^1] = (byte)id;
            index.Add(Batch(id, 1) with { Data = [data] });
            index.Save();
        }

        GC.Collect();
        GC.WaitForPendingFinalizers();
        index.Verify();
        Assert.Equal(Enumerable.Range(0, 12), index.Items.Select(item => (int)item.Data.Span[^1]));
        using SnapshotLease lease = index.Acquire();
        Assert.IsType<MappedSection>(lease.State.Segments[0].Data.Bytes);
    }

    // Rows go round the twelve clusters.
    private static ItemBatch Batch(int first, int count)
    {
        long[] ids = [.. Enumerable.Range(first, count).Select(id => (long)id)];
        FieldColumn[] fields =
        [
            new("title", Array.ConvertAll(ids, id => (FieldValue)$"title {id}")),
            new("bucket", Array.ConvertAll(ids, id => (FieldValue)(id / 12 * 37 % 1000))),
            new("cluster", Array.ConvertAll(ids, id => (FieldValue)(id % 12))),
        ];
        return new ItemBatch { Ids = ids, Vectors = Rows[first..(first + count)].Flat(), Fields = fields };
    }
}
