using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Writing;

/// <summary>Every role in this process, with no silo and so no port. The roles end with their collections.</summary>
internal sealed class Standalone(Node node) : ITopology
{
    public string[] Nodes { get; } = [node.Name];

    public bool Reads(Collection collection, int shard) => true;

    public IReadOnlyList<IShardReader> ReadersOf(Collection collection, int shard) => [];

    public Task<T> WithCoordinator<T>(Collection collection, int group, Func<ICoordinator, Task<T>> call, TimeSpan timeout) =>
        call(collection.Part((typeof(Coordinator), group), _ => new Coordinator(collection, group, WritersOf(collection, group), null)))
            .WaitAsync(timeout);

    /// <summary>Takes the files, so that the server does not start if it could not write.</summary>
    public async Task Take(Collection collection)
    {
        try
        {
            await Task.WhenAll(WritersOf(collection, 0).Select(writer => writer.Begin()));
            await WithCoordinator(collection, 0, coordinator => coordinator.Attend(), Timeout.InfiniteTimeSpan);
        }
        catch (ProblemException problem)
        {
            throw new IOException($"{problem.Message}. With --read-only the server needs no lock.", problem);
        }
    }

    public ValueTask DisposeAsync() => default;

    private static ShardWriter[] WritersOf(Collection collection, int group) =>
        [.. collection.ShardsOf(group)
            .Select(shard => collection.Part((typeof(ShardWriter), shard), _ => new ShardWriter(collection, shard, null)))];
}
