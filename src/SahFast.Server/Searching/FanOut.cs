using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Searching;

/// <summary>Each shard's answer, and the names of the shards that gave none.</summary>
internal sealed record Gathered<T>(T[] Answers, string[] Missing);

/// <summary>Asks every shard: here if this node reads it, or else its readers in turn, as each fails or lags.</summary>
internal sealed class FanOut(Node node, ITopology topology)
{
    private const int QueriesInAWait = 50;

    private static readonly TimeSpan Wait = TimeSpan.FromMilliseconds(400);

    public Task<Gathered<ShardHits>> Search(SearchJob job, bool allowsPartial, CancellationToken aborted) =>
        Gather((reader, token) => reader.Search(job, token), Wait * (1 + (job.Queries / QueriesInAWait)), allowsPartial, aborted);

    public Task<Gathered<ShardGlance>> Glance(Item? wanted, bool allowsPartial, CancellationToken aborted) =>
        Gather((reader, token) => reader.Glance(wanted, token), Wait, allowsPartial, aborted);

    private async Task<Gathered<T>> Gather<T>(
        Func<IShardReader, CancellationToken, Task<T>> ask, TimeSpan wait, bool allowsPartial, CancellationToken aborted)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(aborted);
        deadline.CancelAfter(node.Settings.Limits.Timeout);

        // The other nodes are set to work before this one's own shards keep it busy.
        var tasks = new Task<T>[node.Readers.Length];
        for (int shard = 0; shard < tasks.Length; shard++)
        {
            tasks[shard] = topology.Reads(shard) ? null! : AskInTurn(shard, ask, wait, allowsPartial, deadline.Token);
        }

        for (int shard = 0; shard < tasks.Length; shard++)
        {
            tasks[shard] ??= ask(node.Readers[shard], deadline.Token);
        }

        await ((Task)Task.WhenAll(tasks).WaitAsync(deadline.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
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
        int shard, Func<IShardReader, CancellationToken, Task<T>> ask, TimeSpan wait, bool allowsPartial, CancellationToken deadline)
    {
        var race = new Race<T>();
        foreach (IShardReader reader in topology.ReadersOf(shard))
        {
            if (await race.Enter(() => ask(reader, deadline), wait, deadline))
            {
                return race.Result;
            }
        }

        // Storage is shared, so any node can answer. A large shard would take long to read in, and push this node's own out of memory.
        if (new FileInfo(node.Layout.Shards[shard]).Length <= node.Settings.Cluster!.StandInBytes)
        {
            node.Instruments.StandIns.Add(1);
            if (await race.Enter(() => ask(node.Readers[shard], deadline), Timeout.InfiniteTimeSpan, deadline))
            {
                return race.Result;
            }
        }

        return await race.Finish(allowsPartial ? wait : Timeout.InfiniteTimeSpan, deadline) ? race.Result : throw race.Failure;
    }
}
