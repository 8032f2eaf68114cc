using System.Diagnostics;
using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Searching;

/// <summary>Each shard's answer, and the names of the shards that gave none.</summary>
internal sealed record Gathered<T>(T[] Answers, string[] Missing);

/// <summary>Asks every shard: here if this node reads it, or else its readers in turn, as each fails or lags.</summary>
internal sealed class FanOut(Collection collection, ITopology topology)
{
    private const int QueriesInAWait = 50;

    private readonly Lag _lag = new();
    private readonly Node _node = collection.Node;
    private readonly int[] _all = [.. Enumerable.Range(0, collection.Files.Length)];

    public int Count => _all.Length;

    public Task<Gathered<ShardHits>> Search(SearchJob job, bool allowsPartial, CancellationToken aborted) =>
        Gather((reader, token) => reader.Search(job, token), _all, 1 + (job.Queries / QueriesInAWait), allowsPartial, aborted);

    /// <summary>Asks some shards, or for null all of them.</summary>
    public Task<Gathered<ShardGlance>> Glance(Wanted wanted, int[]? shards, bool allowsPartial, CancellationToken aborted) =>
        Gather((reader, token) => reader.Glance(wanted, token), shards ?? _all, 1, allowsPartial, aborted);

    private async Task<Gathered<T>> Gather<T>(
        Func<IShardReader, CancellationToken, Task<T>> ask, int[] shards, int weight, bool allowsPartial, CancellationToken aborted)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(aborted);

        // The other nodes are set to work before this one's own shards keep it busy.
        var tasks = new Task<T>[shards.Length];
        for (int at = 0; at < tasks.Length; at++)
        {
            tasks[at] = topology.Reads(collection, shards[at]) ? null! : AskInTurn(shards[at], ask, weight, allowsPartial, deadline.Token);
        }

        for (int at = 0; at < tasks.Length; at++)
        {
            tasks[at] ??= ask(collection.Readers[shards[at]], deadline.Token);
        }

        if (!Array.TrueForAll(tasks, task => task.IsCompleted))
        {
            deadline.CancelAfter(_node.Settings.Limits.Timeout);
            await ((Task)Task.WhenAll(tasks).WaitAsync(deadline.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

            // Tries that lost their race may still be waiting for a core.
            await deadline.CancelAsync();
        }

        return Array.TrueForAll(tasks, task => task.IsCompletedSuccessfully)
            ? new Gathered<T>(Array.ConvertAll(tasks, task => task.Result), [])
            : WithoutFailures(tasks, shards, allowsPartial);
    }

    private Gathered<T> WithoutFailures<T>(Task<T>[] tasks, int[] shards, bool allowsPartial)
    {
        List<T> answers = [];
        List<(string Name, Exception Cause)> missing = [];
        foreach ((int shard, Task<T> task) in shards.Zip(tasks))
        {
            if (task.IsCompletedSuccessfully)
            {
                answers.Add(task.Result);
            }
            else
            {
                missing.Add((collection.Files[shard].Name, task.Exception?.InnerException ?? new TimeoutException()));
            }
        }

        if (missing.Select(shard => shard.Cause).FirstOrDefault(ProblemException.IsSendersFault) is { } refusal)
        {
            throw refusal;
        }

        return missing.Count == 0 || (allowsPartial && answers.Count > 0)
            ? new Gathered<T>([.. answers], [.. missing.Select(shard => shard.Name)])
            : throw ProblemException.Unavailable(
                $"{missing.Count} of {tasks.Length} shards failed. {missing[0].Name}: {ProblemException.CauseOf(missing[0].Cause)}");
    }

    private async Task<T> AskInTurn<T>(
        int shard, Func<IShardReader, CancellationToken, Task<T>> ask, int weight, bool allowsPartial, CancellationToken deadline)
    {
        async Task<T> Timed(IShardReader reader)
        {
            long start = Stopwatch.GetTimestamp();
            T answer = await ask(reader, deadline);
            _lag.Observe(Stopwatch.GetElapsedTime(start) / weight);
            return answer;
        }

        var race = new Race<T>();
        TimeSpan wait = _lag.Limit * weight;
        foreach (IShardReader reader in topology.ReadersOf(collection, shard))
        {
            if (await race.Enter(Timed(reader), wait, deadline))
            {
                return race.Result;
            }
        }

        // Storage is shared, so any node can answer. A large shard would take long to read in, and push this node's own out of memory.
        if (await MayStandIn(shard))
        {
            _node.Instruments.StandIns.Add(1);
            if (await race.Enter(ask(collection.Readers[shard], deadline), Timeout.InfiniteTimeSpan, deadline))
            {
                return race.Result;
            }
        }

        return await race.Finish(allowsPartial ? wait : Timeout.InfiniteTimeSpan, deadline) ? race.Result : throw race.Failure;
    }

    private async Task<bool> MayStandIn(int shard)
    {
        try
        {
            long most = _node.Settings.Cluster!.StandInBytes;
            return most > 0 && await collection.Files[shard].Measure() <= most;
        }
        catch (Exception exception) when (ProblemException.IsOfStorage(exception))
        {
            return false;
        }
    }
}
