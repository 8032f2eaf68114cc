using SahFast.Search;

namespace SahFast.Tests.Search.Cells;

public sealed class SelfTrainingTests : IDisposable
{
    private const int Dimension = 20;
    private static readonly float[][] Rows = CellData.Rows(1, 10_000, Dimension);
    private static readonly float[][] Queries = CellData.Rows(2, 240, Dimension);
    private static readonly RecallOptions Quick = new() { Recall = 0.9, Bits = 32, Cells = 40 };
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void GrowingFromEmpty_KeepsTheRecallAndTrainsAtEachDoubling()
    {
        using var index = HashIndex.Create(Dimension, new RecallOptions { Recall = 0.9, Metric = Metric.Cosine });
        List<long> trainedAt = [];
        foreach (float[][] batch in Rows.Chunk(500))
        {
            var model = index.Model;
            index.Add(new ItemBatch { Vectors = batch.Flat() });
            index.Train();
            Assert.False(index.NeedsTraining);
            Assert.InRange(index.Recall(Queries, 10), index.Count <= 2000 ? 1 : 0.88, 1);
            trainedAt.AddRange(index.Model == model ? [] : [index.Count]);
        }

        Assert.Equal([2500, 5000, 10_000], trainedAt);
        Assert.False(index.Defaults!.IsExact);
    }

    [Fact]
    public void ChangesAndSavesDuringTraining_AreKeptAndSearchesGoOn()
    {
        using HashIndex index = Filled(3000);
        index.Save(_folder["a"]);
        IndexSearcher searcher = index.CreateSearcher();
        Dictionary<long, int> rowOfId = Enumerable.Range(0, 3000).ToDictionary(row => (long)row);
        var random = new Random(1);
        var hits = new Hit[1];
        Task training = Task.Factory.StartNew(() => index.Train(), TaskCreationOptions.LongRunning);
        for (int row = 3000, after = 0; after < 5; after += training.IsCompleted ? 1 : 0, row = 3000 + ((row + 1) % 7000))
        {
            (long put, long removed) = (random.Next(3500), random.Next(3500));
            index.Upsert(new ItemBatch { Vectors = Rows[row], Ids = [put], Names = [$"{row}"], Stamps = [row] });
            rowOfId[put] = row;
            searcher.Search(Rows[row], hits, new SearchOptions { Allowed = new IdSet([put]) });
            Assert.InRange(hits[0].Distance, 0, 0.01);
            Assert.Equal(rowOfId.Remove(removed) ? 1 : 0, index.Remove(removed));
            index.SetProperty("row", $"{row}");
            index.Save();
            Assert.Equal($"{row}", index.Properties["row"]);
        }

        Assert.True(training.IsCompletedSuccessfully);
        using var reopened = HashIndex.Open(_folder["a"]);
        Assert.Equal(32, reopened.Bits);
        Assert.Equal(
            rowOfId.OrderBy(item => item.Key).Select(item => (item.Key, (string?)$"{item.Value}", (long)item.Value)),
            reopened.Items.Select(item => (item.Id, item.Name, item.Stamp)));
    }

    [Fact]
    public void Training_IsSavedUnlessThatWouldSaveOtherChanges()
    {
        using HashIndex index = Filled(2500);
        index.Save(_folder["a"]);
        index.Train();
        using var reader = HashIndex.Open(_folder["a"]);
        Assert.Equal((true, false), (reader.HasModelOf(index), reader.NeedsTraining));

        index.Add(new ItemBatch { Vectors = Rows[2500..5000].Flat() });
        index.Train();
        Assert.Equal((false, false), (reader.Refresh(), reader.HasModelOf(index)));
        index.Save();
        Assert.Equal((true, true), (reader.Refresh(), reader.HasModelOf(index)));
    }

    [Fact]
    public void Replacements_CountAcrossReopening()
    {
        using (var built = HashIndex.Build(new ItemBatch { Vectors = Rows[..3000].Flat() }, Dimension, Quick))
        {
            Replace(built, 0, 150);
            Assert.False(built.NeedsTraining);
            built.Save(_folder["a"]);
        }

        using var index = HashIndex.OpenForWriting(_folder["a"]);
        var model = index.Model;
        Replace(index, 150, 50);
        Assert.True(index.NeedsTraining);
        index.Train();
        Assert.Equal((model, false), (index.Model, index.NeedsTraining));
        Replace(index, 200, 1300);
        index.Train();
        Assert.NotSame(model, index.Model);

        static void Replace(HashIndex index, int first, int count) => index.Upsert(new ItemBatch
        {
            Ids = Enumerable.Range(first, count).Select(id => (long)id).ToArray(),
            Vectors = Rows.Skip(5000 + first).Take(count).Flat(),
        });
    }

    [Fact]
    public void SampleQueries_AreKeptForLaterTraining()
    {
        float[][] far = CellData.Rows(3, 600, Dimension, apart: 0);
        using (var empty = HashIndex.Create(Dimension, Quick with { Queries = far[..400].Flat() }))
        {
            empty.Save(_folder["a"]);
        }

        using var index = HashIndex.OpenForWriting(_folder["a"]);
        index.Add(new ItemBatch { Vectors = Rows[..6000].Flat() });
        index.Train();
        using HashIndex plain = Filled(6000);
        plain.Train();
        Assert.InRange(index.Recall(far[400..], 10), 0.88, 1);
        Assert.True(index.Defaults!.Probes > plain.Defaults!.Probes);

        // Without samples, the search sees for itself that these queries are far.
        var floor = new SearchOptions { Probes = plain.Defaults.Probes, Shortlist = plain.Defaults.Shortlist };
        Assert.InRange(plain.Recall(far[400..], 10, floor), 0, 0.85);
        Assert.InRange(plain.Recall(far[400..], 10), 0.88, 1);
    }

    [Fact]
    public void Strays_AreFoundAtOnceInAnyBatch_AndBringTrainingForward()
    {
        using var index = HashIndex.Build(new ItemBatch { Vectors = Rows[..4000].Flat() }, Dimension, Quick with { Bits = 16 });
        float[][] strays = [.. CellData.Rows(4, 320, Dimension, apart: 0).Select(row => Array.ConvertAll(row, value => 5 * value))];
        index.Add(new ItemBatch { Vectors = strays[..100].Flat() });
        Assert.All(Enumerable.Range(0, 100), row => Assert.Equal(4000 + row, index.Find(strays[row], 1)[0].Id));
        Assert.Equal(
            index.Ranking(strays[0], Score.Decoded)[..200], index.Find(strays[0], 200, new() { Score = Score.Decoded, Probes = 40 }));
        Assert.False(index.NeedsTraining);

        float[][] mixed = [.. strays[280..].Zip(Queries).SelectMany(pair => (float[][])[pair.First, pair.Second])];
        var hits = new Hit[mixed.Length * 5];
        IndexSearcher searcher = index.CreateSearcher();
        (float[] batch, int[] counts) = (mixed.Flat(), new int[mixed.Length]);
        searcher.Search(batch, 5, hits, counts);
        Assert.Equal(mixed.SelectMany(query => index.Find(query, 5)), hits);
        long before = GC.GetAllocatedBytesForCurrentThread();
        searcher.Search(batch, 5, hits, counts);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());

        var model = index.Model;
        index.Add(new ItemBatch { Vectors = strays[100..].Flat() });
        index.Train();
        Assert.NotSame(model, index.Model);
    }

    [Fact]
    public void Removals_CountAsChange_AndASmallIndexIsExactAgain()
    {
        using var index = HashIndex.Build(new ItemBatch { Vectors = Rows[..4000].Flat() }, Dimension, Quick);
        (var model, double? measured) = (index.Model, index.Defaults!.MeasuredRecall);
        Assert.InRange(measured!.Value, 0.9, 0.92);
        RemoveBelow(300);
        Assert.Equal((true, false), (index.Model == model, index.Defaults!.MeasuredRecall == measured));
        RemoveBelow(1400);
        Assert.Equal((false, false), (index.Model == model, index.Defaults!.IsExact));
        RemoveBelow(2000);
        Assert.Equal((true, 1), (index.Defaults!.IsExact, index.Recall(Queries, 10)));

        void RemoveBelow(int id)
        {
            index.Remove([.. Enumerable.Range(0, id).Select(row => (long)row)]);
            index.Train();
        }
    }

    [Fact]
    public async Task Scheduler_RunsWhatIsDueAndNothingRunsWithoutOne()
    {
        using HashIndex index = Filled(2500);
        Assert.Equal((true, true), (index.NeedsTraining, index.Training.IsCompletedSuccessfully));
        index.TrainingScheduler = TaskScheduler.Default;
        await index.Training;
        Assert.Equal((false, 32), (index.NeedsTraining, index.Bits));

        var model = index.Model;
        index.Add(new ItemBatch { Vectors = Rows[2500..].Flat() });
        await index.Training;
        Assert.False(index.NeedsTraining);
        Assert.NotSame(model, index.Model);
    }

    [Fact]
    public async Task Disposing_CancelsTraining()
    {
        using var gate = new ManualResetEventSlim();
        TaskScheduler scheduler = new ConcurrentExclusiveSchedulerPair().ExclusiveScheduler;
        _ = Task.Factory.StartNew(gate.Wait, default, TaskCreationOptions.None, scheduler);
        HashIndex index = Filled(2500);
        index.TrainingScheduler = scheduler;
        index.Dispose();
        gate.Set();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => index.Training);
    }

    [Fact]
    public void CancelledTraining_LeavesTheIndexAsItWas()
    {
        using HashIndex index = Filled(2500);
        Hit[] before = index.Find(Queries[0], 10);
        Assert.ThrowsAny<OperationCanceledException>(() => index.Train(1, null, new CancellationToken(canceled: true)));
        Assert.True(index.NeedsTraining);
        Assert.Equal(before, index.Find(Queries[0], 10));
    }

    [Theory]
    [InlineData(Metric.Euclidean, 1, 1, null)]
    [InlineData(Metric.Cosine, 1, 3, null)]
    [InlineData(Metric.Dot, 2, 3, null)]
    [InlineData(Metric.Euclidean, 2100, 1, 8192)]
    public void DegenerateItems_Train(Metric metric, int distinct, int dimension, int? cells)
    {
        using var index = HashIndex.Create(dimension, new RecallOptions { Metric = metric, Cells = cells });
        index.Add(new ItemBatch { Vectors = Enumerable.Range(0, 2100).Select(row => Rows[row % distinct][..dimension]).Flat() });
        index.Train();
        Assert.False(index.NeedsTraining);
        Assert.Equal(10, index.Find(Rows[0][..dimension], 10).Length);
    }

    [Fact]
    public void TiniestVector_IsKeptAndTrainedOnUnderCosine()
    {
        using var index = HashIndex.Create(Dimension, Quick with { Metric = Metric.Cosine });
        float[] tiny = [.. Enumerable.Range(0, Dimension).Select(column => column * float.Epsilon)];
        index.Add(new ItemBatch { Vectors = [.. tiny, .. Rows[..2100].Flat()] });
        index.Train();
        var kept = new float[Dimension];
        Assert.True(index.TryGetVector(0, kept));
        Assert.Equal(tiny, kept);
        Assert.Equal(0, index.Find([.. Enumerable.Range(0, Dimension).Select(column => (float)column)], 1)[0].Id);
    }

    private static HashIndex Filled(int count)
    {
        var index = HashIndex.Create(Dimension, Quick);
        long[] rows = [.. Enumerable.Range(0, count).Select(row => (long)row)];
        index.Add(new ItemBatch { Vectors = Rows[..count].Flat(), Names = rows.Select(row => $"{row}").ToArray(), Stamps = rows });
        return index;
    }
}
