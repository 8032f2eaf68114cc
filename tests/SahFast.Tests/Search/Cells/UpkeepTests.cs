using SahFast.Search;

namespace SahFast.Tests.Search.Cells;

public sealed class UpkeepTests
{
    private const int Dimension = 20;
    private static readonly float[][] Rows = CellData.Rows(1, 6000, Dimension);
    private static readonly float[][] Unlike = CellData.Rows(3, 640, Dimension, apart: 0);
    private static readonly RecallOptions Quick = new() { Recall = 0.9, Bits = 32, Cells = 40 };

    [Fact]
    public async Task Change_WakesTheUpkeepWhichWaitsForItsTurn()
    {
        using HashIndex index = Filled(1500);
        using var turn = new SemaphoreSlim(0);
        int improved = 0;
        using var upkeep = new IndexUpkeep(index, new UpkeepOptions { Turn = turn, Improved = () => improved++ });
        Assert.False(upkeep.IsRunning);
        Assert.Throws<InvalidOperationException>(() => new IndexUpkeep(index));

        index.Add(new ItemBatch { Vectors = Rows[1500..2500].Flat() });
        Assert.Equal((true, true), (upkeep.IsRunning, index.NeedsTraining));
        turn.Release();
        await upkeep.Idle;
        Assert.Equal((false, 1, 1, 1), (index.NeedsTraining, improved, upkeep.Completed, turn.CurrentCount));
    }

    [Fact]
    public async Task Failure_IsSeenAndRetriedEverLater()
    {
        using HashIndex index = Filled(2500);
        var clock = new ManualClock();
        List<Exception> told = [];
        int saves = 0;
        using var upkeep = new IndexUpkeep(index, new UpkeepOptions { Clock = clock, Failed = told.Add, Improved = Save });
        await upkeep.Idle;
        Assert.Equal((1, "disk full"), (upkeep.Failures, upkeep.Failure?.Message));

        index.Add(new ItemBatch { Vectors = Rows[2500] });
        Assert.Equal(1, await FailuresAfter(0.9));
        Assert.Equal(2, await FailuresAfter(0.2));
        Assert.Equal(2, await FailuresAfter(1.5));
        Assert.Equal(2, await FailuresAfter(0.6));
        Assert.Equal((3, 2, 1, null), (saves, told.Count, upkeep.Completed, upkeep.Failure));

        void Save() => _ = ++saves < 3 ? throw new IOException("disk full") : 0;

        async Task<long> FailuresAfter(double seconds)
        {
            clock.Advance(seconds);
            await upkeep.Idle;
            return upkeep.Failures;
        }
    }

    [Fact]
    public void SchedulerThatRefuses_DoesNotFailTheChange()
    {
        using HashIndex index = Filled(1500);
        var closed = new ConcurrentExclusiveSchedulerPair();
        closed.Complete();
        using var upkeep = new IndexUpkeep(index, new UpkeepOptions { Scheduler = closed.ExclusiveScheduler, Clock = new ManualClock() });
        index.Add(new ItemBatch { Vectors = Rows[1500..2500].Flat() });
        Assert.IsType<TaskSchedulerException>(upkeep.Failure);
        upkeep.Train();
        Assert.Equal((false, null), (index.NeedsTraining, upkeep.Failure));
    }

    [Fact]
    public async Task Disposal_WaitsForTheWork()
    {
        using HashIndex index = Filled(2500);
        using var saving = new SemaphoreSlim(0);
        bool saved = false;
        var upkeep = new IndexUpkeep(index, new UpkeepOptions { Improved = Save });
        await saving.WaitAsync();
        upkeep.Dispose();
        Assert.Equal((true, null), (saved, upkeep.Failure));
        new IndexUpkeep(index).Dispose();

        void Save()
        {
            saving.Release();
            Thread.Sleep(100);
            saved = true;
        }
    }

    [Fact]
    public void HostsPropertyNamedShard_DoesNotStopTraining()
    {
        using HashIndex index = Filled(2500);
        index.SetProperty("shard", "1/4");
        index.Train();
        Assert.Equal(32, index.Bits);
    }

    [Fact]
    public void AdoptedModel_IsReplacedOnlyByItsOwner()
    {
        using var lender = HashIndex.Build(new ItemBatch { Vectors = Rows[..2500].Flat() }, Dimension, Quick);
        using HashIndex index = Filled(6000);
        index.Adopt(lender);
        using (var upkeep = new IndexUpkeep(index, new UpkeepOptions { Scheduler = null }))
        {
            upkeep.Train();
            Assert.True(index.HasModelOf(lender));
        }

        using var owner = new IndexUpkeep(index, new UpkeepOptions { Scheduler = null, OwnsModel = true });
        owner.Train();
        Assert.Equal((false, false), (index.HasModelOf(lender), index.NeedsTraining));
    }

    [Fact]
    public void LiveAudit_WidensTheSettingsOfAReaderUntilTheRecallHolds()
    {
        using var folder = new TempFolder();
        using (var built = HashIndex.Build(new ItemBatch { Vectors = Rows.Flat() }, Dimension, Quick))
        {
            built.Tuning = built.Tuning! with { Settings = [new(1, 2), new(1, 12), new(2, 120)] };
            built.Save(folder["a"]);
        }

        using var index = HashIndex.Open(folder["a"]);
        var clock = new ManualClock();
        using var upkeep = new IndexUpkeep(index, new UpkeepOptions { AuditShare = 0.5, Clock = clock, Scheduler = new InlineScheduler() });
        float[][] queries = CellData.Rows(2, 640, Dimension);
        Assert.InRange(index.Recall(queries[..100], 10), 0, 0.8);
        Assert.Null(upkeep.LiveRecall);
        foreach (float[][] round in queries.Chunk(16))
        {
            Array.ForEach(round, query => index.Find(query, 10));
            clock.Advance(1);
        }

        Assert.False(upkeep.LiveRecall!.FallsShort);
        Assert.InRange(upkeep.LiveRecall.Recall, 0.87, 1);
        Assert.InRange(index.Recall(queries[..100], 10), 0.87, 1);
        Assert.InRange(index.Defaults!.Probes, 2, 20);
    }

    [Fact]
    public void LiveAudit_RestsInProportionToItsWork()
    {
        using HashIndex index = Filled(500);
        var clock = new ManualClock { PerReading = TimeSpan.FromSeconds(1) };
        using var upkeep = new IndexUpkeep(
            index, new UpkeepOptions { AuditShare = 0.01, Clock = clock, Scheduler = new InlineScheduler() });
        Assert.Equal([1, 1, 3], [AuditedAfter(2), AuditedAfter(90), AuditedAfter(10)]);

        int AuditedAfter(double seconds)
        {
            index.Find(Unlike[0], 10);
            index.Find(Unlike[1], 10, new SearchOptions { Filter = id => id > 3 });
            clock.Advance(seconds);
            return upkeep.LiveRecall!.Queries;
        }
    }

    private static HashIndex Filled(int count)
    {
        var index = HashIndex.Create(Dimension, Quick);
        index.Add(new ItemBatch { Vectors = Rows[..count].Flat() });
        return index;
    }

    private sealed class InlineScheduler : TaskScheduler
    {
        protected override IEnumerable<Task> GetScheduledTasks() => [];

        protected override void QueueTask(Task task) => TryExecuteTask(task);

        protected override bool TryExecuteTaskInline(Task task, bool taskWasPreviouslyQueued) => TryExecuteTask(task);
    }
}
