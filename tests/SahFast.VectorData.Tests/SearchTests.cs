using System.Linq.Expressions;
using System.Numerics.Tensors;
using SahFast.Search;

namespace SahFast.VectorData.Tests;

public sealed class SearchTests : StoreTest
{
    private const int Trainable = 2600;

    [Theory]
    [InlineData(null, 0.6, 0, -1)]
    [InlineData(DistanceFunction.CosineSimilarity, 0.6, 0, -1)]
    [InlineData(DistanceFunction.CosineDistance, 0.4, 1, 2)]
    [InlineData(DistanceFunction.DotProductSimilarity, 6, 0, -12)]
    [InlineData(DistanceFunction.NegativeDotProductSimilarity, -6, 0, 12)]
    [InlineData(DistanceFunction.EuclideanDistance, 4.1231, 5.3852, 8)]
    [InlineData(DistanceFunction.EuclideanSquaredDistance, 17, 29, 64)]
    public async Task Scores_FollowTheDistanceFunction(string? function, double first, double second, double third)
    {
        var points = Dynamic(
            new VectorStoreKeyProperty("Id", typeof(int)),
            new VectorStoreVectorProperty("Vector", typeof(ReadOnlyMemory<float>), 2) { DistanceFunction = function });
        await points.EnsureCollectionExistsAsync();
        float[][] vectors = [[-6, 0], [3, 4], [0, 5]];
        await points.UpsertAsync(vectors.Select((vector, id) => new Dictionary<string, object?> { ["Id"] = id, ["Vector"] = vector }));

        double[] scores = await Scores(new());
        Assert.Equal([first, second, third], scores, (a, b) => Math.Abs(a - b) < 0.005);
        Assert.Equal(scores[..2], await Scores(new() { ScoreThreshold = scores[1] }));
        Assert.Equal(scores[1..], await Scores(new() { Skip = 1 }));
        Assert.Equal(scores[1..2], await Scores(new() { Skip = 1, ScoreThreshold = scores[1] }));
        Assert.Empty(await Scores(new() { Skip = int.MaxValue }));

        ValueTask<double[]> Scores(VectorSearchOptions<Dictionary<string, object?>> options) =>
            points.SearchAsync(new float[] { 2, 0 }, int.MaxValue, options).Select(hit => hit.Score!.Value).ToArrayAsync();
    }

    [Fact]
    public async Task BadQueries_AreRefused()
    {
        var notes = await CreateNotes(1);
        foreach (float[] query in (float[][])[[1], [], new float[Dimension], [.. VectorOf(0)[1..], float.PositiveInfinity]])
        {
            await Assert.ThrowsAsync<ArgumentException>(async () => await notes.SearchAsync(query, 1).CountAsync());
        }

        await Assert.ThrowsAsync<ArgumentNullException>(async () => await notes.SearchAsync<float[]>(null!, 1).CountAsync());
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(async () => await notes.SearchAsync(VectorOf(0), 0).CountAsync());
        await Assert.ThrowsAsync<NotSupportedException>(async () => await notes.SearchAsync("text", 1).CountAsync());
    }

    [Fact]
    public async Task TrainedCollection_KeepsItsRecall_UnderAnyFilter()
    {
        Reopen(new() { TrainingScheduler = null });
        var notes = await CreateNotes(4000);
        Assert.False(IsTrained());
        await notes.TrainAsync();
        Assert.True(IsTrained());

        Note[] all = [.. NotesOf(0, 4000)];
        Expression<Func<Note, bool>>[] filters = [r => true, r => r.Number % 2 == 0, r => r.Number < 1200, r => r.Number >= 3970];
        foreach (Expression<Func<Note, bool>> filter in filters)
        {
            Note[] passing = [.. all.Where(filter.Compile())];
            int found = 0;
            foreach (float[] query in Enumerable.Range(10_000, 100).Select(VectorOf))
            {
                var truth = passing.OrderByDescending(note => TensorPrimitives.CosineSimilarity(note.Vector!, query)).Take(10);
                var hits = await notes.SearchAsync(query, 10, new() { Filter = filter }).Select(hit => hit.Record.Number).ToListAsync();
                Assert.Equal(10, hits.Intersect(passing.Select(note => note.Number)).Count());
                found += hits.Intersect(truth.Select(note => note.Number)).Count();
            }

            Assert.InRange(found, 930, 1000);
        }
    }

    [Fact]
    public async Task Training_RunsByItself_WhereTheHostSays()
    {
        var scheduler = new HeldScheduler();
        Reopen(new() { TrainingScheduler = scheduler });
        var notes = await CreateNotes(Trainable);
        await notes.UpsertAsync(NoteOf(-1));
        Assert.Equal(-1, (await notes.SearchAsync(VectorOf(-1), 1).SingleAsync()).Record.Number);
        Assert.False(IsTrained());
        scheduler.RunTheOnlyTask();
        Assert.True(IsTrained());
    }

    [Fact]
    public async Task Training_RunsInTheBackground_ByDefault()
    {
        await CreateNotes(Trainable);
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        while (!IsTrained())
        {
            await Task.Delay(50, patience.Token);
        }

        Assert.Equal(7, (await Notes.SearchAsync(VectorOf(7), 1).SingleAsync()).Record.Number);
    }

    [Fact]
    public async Task FailedTraining_IsThrownByTheNextWrite_Once()
    {
        Reopen(new() { TrainingScheduler = new HeldScheduler { Refuses = true } });
        var notes = await CreateNotes(Trainable);
        var error = await Assert.ThrowsAsync<VectorStoreException>(() => notes.UpsertAsync(NoteOf(-1)));
        Assert.IsType<TaskSchedulerException>(error.InnerException);
        Assert.Null(await notes.GetAsync("n-1"));
        await notes.UpsertAsync(NoteOf(-1));
        await notes.UpsertAsync(NoteOf(-2));
        Assert.Equal(Trainable + 2, await notes.SearchAsync(VectorOf(0), int.MaxValue).CountAsync());
    }

    [Fact]
    public async Task FlatIndex_NeverTrains()
    {
        var flat = Dynamic(
            new VectorStoreKeyProperty("Id", typeof(int)),
            new VectorStoreVectorProperty("Vector", typeof(float[]), Dimension) { IndexKind = IndexKind.Flat });
        await flat.EnsureCollectionExistsAsync();
        await flat.UpsertAsync(
            Enumerable.Range(0, Trainable).Select(id => new Dictionary<string, object?> { ["Id"] = id, ["Vector"] = VectorOf(id) }));
        await flat.TrainAsync();
        Assert.False(IsTrained());
    }

    [Fact]
    public async Task Pages_NeitherRepeatNorLose_AndAThresholdOfOneFindsTheSameVector()
    {
        var notes = await Create<string, RichNote>(RichNotesOf(0, Trainable));
        await notes.TrainAsync();
        foreach (var by in (Expression<Func<RichNote, object?>>[])[note => note.Vector, note => note.Second])
        {
            for (int number = 0; number < 30; number++)
            {
                HashSet<int> seen = [];
                for (int skip = 0; skip < 50; skip += 10)
                {
                    var page = notes.SearchAsync(VectorOf(10_000 + number), 10, new() { VectorProperty = by, Skip = skip });
                    seen.UnionWith(await page.Select(hit => hit.Record.Number).ToListAsync());
                }

                Assert.Equal(50, seen.Count);
                float[] own = (float[])by.Compile()(RichNoteOf(number))!;
                var same = notes.SearchAsync(own, 5, new() { VectorProperty = by, ScoreThreshold = 1 });
                Assert.Equal(number, (await same.SingleAsync()).Record.Number);
            }

            RecallAudit audit = await notes.AuditAsync(new() { Hits = 5 }, by);
            Assert.Equal((0.95, 5), (audit.Asked, audit.Hits));
            Assert.InRange(audit.Recall, 0.9, 1);
        }
    }

    [Fact]
    public async Task AnotherRecall_MakesTheIndexAnew_WithTheSameRecords()
    {
        await Create<Guid, Everything>(Everything.Examples());
        foreach (double recall in (double[])[0.8, 1])
        {
            Reopen(new() { Recall = recall });
            await AssertHoldsTheExamples();
            using var index = HashIndex.Open(FileOf("records"));
            Assert.Equal(recall, index.Defaults!.Recall);
        }
    }

    [Fact]
    public async Task PreferringSize_SearchesCodes_AndReturnsVectorsAsGiven()
    {
        await CreateNotes(Trainable);
        Reopen(new() { Prefer = IndexPreference.Size });
        await Notes.TrainAsync();
        using var index = HashIndex.Open(FileOf("records"));
        Assert.True(IsTrained() && index.Prefer == IndexPreference.Size);
        var hit = await Notes.SearchAsync(VectorOf(7), 1, new() { IncludeVectors = true }).SingleAsync();
        Assert.Equal(VectorOf(7), hit.Record.Vector);
        Assert.InRange((await Notes.AuditAsync()).Recall, 0.9, 1);
    }

    private bool IsTrained()
    {
        using var index = HashIndex.Open(FileOf("records"));
        return index.Model!.TrainingSamples > 0;
    }

    private sealed class HeldScheduler : TaskScheduler
    {
        private readonly List<Task> _tasks = [];

        public bool Refuses { get; init; }

        public void RunTheOnlyTask() => TryExecuteTask(Assert.Single(_tasks));

        protected override void QueueTask(Task task) => _tasks.Add(Refuses ? throw new InvalidOperationException("No threads.") : task);

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => false;

        protected override IEnumerable<Task> GetScheduledTasks() => _tasks;
    }
}
