using System.Threading.Channels;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Writing;

/// <summary>Takes the writes that came during the last save as one group: finds their keys, plans, and has each shard save once.</summary>
internal sealed class Coordinator : ICoordinator, IAsyncDisposable
{
    private const int QueuesOfPeers = 4;
    private const long MostWaitingBytes = 256 << 20;
    private const long GroupBytes = 32 << 20;

    // A write is given up before its sender stops waiting, who thus learns the cause.
    private const double Patience = 0.8;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);
    private static readonly Change Nothing = new([], [], []);

    private readonly Channel<PendingWrite> _queue = Channel.CreateUnbounded<PendingWrite>(new() { SingleReader = true });
    private readonly Node _node;
    private readonly Sessions _sessions;
    private readonly SharedTraining _training;
    private readonly Task _running;
    private string[] _writerNodes = [];
    private long _waitingBytes;
    private volatile bool _isStopping;

    public Coordinator(Node node, IReadOnlyList<IShardWriter> writers, IStanding? standing)
    {
        _node = node;
        _sessions = new Sessions(node.Layout, writers, standing);
        _training = new SharedTraining(node);
        _running = Task.Run(Run);
    }

    public Task<ChangeResult> Write(Change change)
    {
        var write = new PendingWrite(change);
        if (Interlocked.Add(ref _waitingBytes, WeightOf(write)) - WeightOf(write) > MostWaitingBytes)
        {
            GiveUp(write, "too many writes are waiting");
        }
        else if (!_queue.Writer.TryWrite(write))
        {
            GiveUp(write, "the coordinator is stopping");
        }

        return write.Answer.Task;
    }

    public async Task<string[]> Attend()
    {
        await Write(Nothing);
        return _writerNodes;
    }

    public async ValueTask DisposeAsync()
    {
        _isStopping = true;
        _queue.Writer.TryComplete();
        await _running.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        _training.Dispose();
    }

    // With a least weight, one sum bounds both the bytes and the number of the writes that wait.
    private long WeightOf(PendingWrite write) => Math.Max(write.Bytes, MostWaitingBytes / QueuesOfPeers / _node.Settings.Limits.Queue);

    private async Task Run()
    {
        List<PendingWrite> group = [];
        while (group.Count > 0 || await _queue.Reader.WaitToReadAsync())
        {
            for (long bytes = group.Sum(write => write.Bytes); bytes < GroupBytes && _queue.Reader.TryRead(out PendingWrite? next);)
            {
                group.Add(next);
                bytes += next.Bytes;
            }

            try
            {
                await Commit(group);
            }
            catch (Exception exception)
            {
                // Nothing was sent to be saved, so the writes can wait for a shard that is moving.
                foreach (PendingWrite write in group.Where(write => _isStopping || IsLate(write) || write.Rest == Nothing))
                {
                    GiveUp(write, ProblemException.CauseOf(exception));
                }

                await Task.Delay(Pause);
            }

            group.RemoveAll(write => write.Answer.Task.IsCompleted);
        }
    }

    private async Task Commit(List<PendingWrite> group)
    {
        Change[] changes = [.. group.Select(write => write.Rest)];
        Holdings[] holdings = await _sessions.Find(
            [.. changes.SelectMany(change => change.Ids()).Distinct()], [.. changes.SelectMany(change => change.Names()).Distinct()]);
        _writerNodes = [.. holdings.Select(shard => shard.Node)];

        var plan = new WritePlan(holdings, _node.Settings.HasUniqueNames);
        Placement?[] placements = [.. group.Select(write => TryPlan(plan, write))];
        Outcome[] outcomes = await _sessions.Apply(plan);
        _training.Count = plan.Count;
        foreach ((PendingWrite write, Placement? placement) in group.Zip(placements))
        {
            if (placement?.Shards.Select(shard => outcomes[shard].Doubt).FirstOrDefault(doubt => doubt is not null) is { } doubt)
            {
                Finish(write, null, ProblemException.Unavailable($"The write may not have been saved. {doubt}"));
            }
            else if (placement is not null && write.Advance(placement, outcomes) is { } result)
            {
                Finish(write, result, null);
            }
        }
    }

    private bool IsLate(PendingWrite write) => write.Age > Patience * _node.Settings.Limits.Timeout;

    private Placement? TryPlan(WritePlan plan, PendingWrite write)
    {
        try
        {
            // Its sender may have given up, and written something newer since.
            if (!IsLate(write))
            {
                return plan.TryAdd(write.Rest);
            }

            GiveUp(write, "the write waited too long");
        }
        catch (ProblemException problem) when (write.IsBegun)
        {
            GiveUp(write, problem.Message);
        }
        catch (ProblemException problem)
        {
            Finish(write, null, problem);
        }

        return null;
    }

    private void GiveUp(PendingWrite write, string cause) =>
        Finish(write, null, ProblemException.Unavailable($"{(write.IsBegun ? "Only a part" : "Nothing")} was written: {cause}"));

    private void Finish(PendingWrite write, ChangeResult? result, ProblemException? problem)
    {
        if (problem is null ? write.Answer.TrySetResult(result!) : write.Answer.TrySetException(problem))
        {
            Interlocked.Add(ref _waitingBytes, -WeightOf(write));
        }
    }
}
