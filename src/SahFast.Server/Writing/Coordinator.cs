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

    private static readonly TimeSpan Rest = TimeSpan.FromMilliseconds(100);
    private static readonly Change Nothing = new([], [], []);

    private readonly Channel<PendingWrite> _queue = Channel.CreateUnbounded<PendingWrite>(new() { SingleReader = true });
    private readonly Node _node;
    private readonly Sessions _sessions;
    private readonly Collection _collection;
    private readonly int _group;
    private readonly Task _running;
    private WriterState[] _writers = [];
    private long _waitingBytes;
    private long _pausedUntil;
    private volatile bool _isStopping;

    public Coordinator(Collection collection, int group, IReadOnlyList<IShardWriter> writers, IStanding? standing)
    {
        (_collection, _group, _node) = (collection, group, collection.Node);
        _sessions = new Sessions([.. collection.ShardsOf(group).Select(shard => collection.Files[shard].Name)], writers, standing);

        // The loop outlives the request that began it, and must not run as a part of that.
        using (ExecutionContext.SuppressFlow())
        {
            _running = Task.Run(Run);
        }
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

    public async Task<WriterState[]> Attend()
    {
        await Write(Nothing);
        return _writers;
    }

    public Task Pause(TimeSpan time)
    {
        Volatile.Write(ref _pausedUntil, Environment.TickCount64 + (long)time.TotalMilliseconds);
        return Task.CompletedTask;
    }

    public async Task Compact()
    {
        await Attend();
        await _sessions.Compact();
    }

    public async ValueTask DisposeAsync()
    {
        _isStopping = true;
        _queue.Writer.TryComplete();
        await _running.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
    }

    // With a least weight, one sum bounds both the bytes and the number of the writes that wait.
    private long WeightOf(PendingWrite write) => Math.Max(write.Bytes, MostWaitingBytes / QueuesOfPeers / _node.Settings.Limits.Queue);

    private async Task Run()
    {
        List<PendingWrite> group = [];
        while (group.Count > 0 || await _queue.Reader.WaitToReadAsync())
        {
            await Task.Delay((int)Math.Max(0, Volatile.Read(ref _pausedUntil) - Environment.TickCount64));
            for (long bytes = group.Sum(write => write.Bytes); bytes < GroupBytes && _queue.Reader.TryRead(out PendingWrite? next);)
            {
                group.Add(next);
                bytes += next.Bytes;
            }

            try
            {
                await Commit(group[0].IsSuspect ? group[..1] : group);
            }
            catch (Exception exception)
            {
                // Nothing was sent to be saved, so the writes can wait for a shard that is moving.
                bool isOver = _isStopping || await _collection.IsDropped();
                foreach (PendingWrite write in group.Where(write => isOver || IsLate(write) || write.Rest == Nothing))
                {
                    GiveUp(write, ProblemException.CauseOf(exception));
                }

                await Task.Delay(Rest);
            }

            group.RemoveAll(write => write.Answer.Task.IsCompleted);
        }
    }

    private async Task Commit(List<PendingWrite> group)
    {
        WritePlan plan = await Prepare([.. group.Select(write => write.Rest)]);
        Placement?[] placements = [.. group.Select(write => TryPlan(plan, write))];
        Outcome[] outcomes = await _sessions.Apply(plan);
        foreach ((PendingWrite write, Placement? placement) in group.Zip(placements))
        {
            Outcome[] own = [.. placement?.Shards.Select(shard => outcomes[shard]) ?? []];
            ProblemException? objection = Array.Find(own, outcome => outcome.Objection is not null).Objection;
            if (Array.Find(own, outcome => outcome.Doubt is not null).Doubt is { } doubt)
            {
                Finish(write, null, ProblemException.Unavailable($"The write may not have been saved. {doubt}"));
            }
            else if (objection is not null && placements.Count(other => other is not null) == 1)
            {
                bool isClean = !write.IsBegun && Array.TrueForAll(own, outcome => outcome.WasRefused);
                Finish(write, null, isClean ? objection : ProblemException.Unavailable($"Only a part was written: {objection.Message}"));
            }
            else if (placement is not null && write.Advance(placement, outcomes) is { } result)
            {
                Finish(write, result, null);
            }

            write.IsSuspect |= objection is not null;
        }
    }

    private async Task<WritePlan> Prepare(Change[] changes)
    {
        long[] ids = [.. changes.SelectMany(change => change.Ids()).Distinct()];
        string[] names = [.. changes.SelectMany(change => change.Names()).Distinct()];
        Holdings[] holdings = await _sessions.Find(ids, names);
        _writers = [.. holdings.Select(shard => shard.Writer)];

        var freeIds = new FreeIds(id => KeyHash.ShardOf(id, _collection.Groups) == _group);
        Item[] puts = [.. changes.SelectMany(change => change.Puts)];
        freeIds.Pass(holdings, puts.Select(item => item.Id).OfType<long>());
        if (freeIds.IsCrowded && puts.Count(item => item.Id is null) is > 0 and var wanted)
        {
            long[] drawn = freeIds.Draw(wanted);
            holdings = await _sessions.Find([.. ids.Union(drawn)], names);
            freeIds.Offer(drawn.Except(ids).Except(holdings.SelectMany(shard => shard.ById, (_, item) => item.Id!.Value)));
        }

        return new WritePlan(holdings, _collection.Description.HasUniqueNames, freeIds);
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
