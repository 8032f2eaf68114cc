using System.Diagnostics;
using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Searching;

/// <summary>Each shard's answer, and the names of the shards that gave none.</summary>
internal sealed record Gathered<T>(T[] Answers, string[] Missing);

/// <summary>Asks every shard: here if this node reads it, or else its readers in turn, as each fails or lags.</summary>
internal sealed class FanOut(Node node, ITopology topology)
{
    private const int QueriesInAWait = 50;

    private readonly Lag _lag = new();

    public Task<Gathered<ShardHits>> Search(SearchJob job, bool allowsPartial, CancellationToken aborted) =>
        Gather((reader, token) => reader.Search(job, token), 1 + (job.Queries / QueriesInAWait), allowsPartial, aborted);

    public Task<Gathered<ShardGlance>> Glance(Item? wanted, bool allowsPartial, CancellationToken aborted) =>
        Gather((reader, token) => reader.Glance(wanted, token), 1, allowsPartial, aborted);

    private async Task<Gathered<T>> Gather<T>(
        Func<IShardReader, CancellationToken, Task<T>> ask, int weight, bool allowsPartial, CancellationToken aborted)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(aborted);
        deadline.CancelAfter(node.Settings.Limits.Timeout);

        // The other nodes are set to work before this one's own shards keep it busy.
        var tasks = new Task<T>[node.Readers.Length];
        for (int shard = 0; shard < tasks.Length; shard++)
        {
            tasks[shard] = topology.Reads(shard) ? null! : AskInTurn(shard, ask, weight, allowsPartial, deadline.Token);
        }

        for (int shard = 0; shard < tasks.Length; shard++)
        {
            tasks[shard] ??= ask(node.Readers[shard], deadline.Token);
        }

        await ((Task)Task.WhenAll(tasks).WaitAsync(deadline.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // Tries that lost their race may still be waiting for a core.
        await deadline.CancelAsync();
        return Array.TrueForAll(tasks, task => task.IsCompletedSuccessfully)
            ? new Gathered<T>(Array.ConvertAll(tasks, task => task.Result), [])
            : WithoutFailures(tasks, allowsPartial);
    }

    private Gathered<T> WithoutFailures<T>(Task<T>[] tasks, bool allowsPartial)
    {
        List<T> answers = [];
        List<(string Name, Exception Cause)> missing = [];
        foreach ((int shard, Task<T> task) in tasks.Index())
        {
            if (task.IsCompletedSuccessfully)
            {
                answers.Add(task.Result);
            }
            else
            {
                missing.Add((node.Layout.NameOf(shard), task.Exception?.InnerException ?? new TimeoutException()));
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
        foreach (IShardReader reader in topology.ReadersOf(shard))
        {
            if (await race.Enter(Timed(reader), wait, deadline))
            {
                return race.Result;
            }
        }

        // Storage is shared, so any node can answer. A large shard would take long to read in, and push this node's own out of memory.
        if (new FileInfo(node.Layout.Shards[shard]) is { Exists: true } file && file.Length <= node.Settings.Cluster!.StandInBytes)
        {
            node.Instruments.StandIns.Add(1);
            if (await race.Enter(ask(node.Readers[shard], deadline), Timeout.InfiniteTimeSpan, deadline))
            {
                return race.Result;
            }
        }

        return await race.Finish(allowsPartial ? wait : Timeout.InfiniteTimeSpan, deadline) ? race.Result : throw race.Failure;
    }
}
