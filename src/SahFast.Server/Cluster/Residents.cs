using System.Collections.Concurrent;
using SahFast.Server.Writing;

namespace SahFast.Server.Cluster;

/// <summary>The grains that Orleans has put in this silo.</summary>
internal sealed class Residents(int shards)
{
    private readonly ConcurrentDictionary<IGrainContext, (int Shard, long Since)> _readers = new();
    private readonly ConcurrentDictionary<IAsyncDisposable, IGrainContext?> _open = new();
    private readonly int[] _readersOfShard = new int[shards];

    public bool Reads(int shard) => Volatile.Read(ref _readersOfShard[shard]) > 0;

    public void AddReader(int shard, IGrainContext grain)
    {
        _readers[grain] = (shard, Environment.TickCount64);
        Interlocked.Increment(ref _readersOfShard[shard]);
    }

    public void RemoveReader(IGrainContext grain)
    {
        if (_readers.TryRemove(grain, out var reader))
        {
            Interlocked.Decrement(ref _readersOfShard[reader.Shard]);
        }
    }

    public ShardWriter AddWriter(ShardWriter writer, IGrainContext grain)
    {
        _open[writer] = grain;
        return writer;
    }

    public Coordinator AddCoordinator(Coordinator coordinator)
    {
        _open[coordinator] = null;
        return coordinator;
    }

    public async Task Close(IAsyncDisposable role)
    {
        await role.DisposeAsync();
        _open.TryRemove(role, out _);
    }

    /// <summary>A silo that is cast out does not deactivate its grains, and their files must still be let go.</summary>
    public Task CloseWriters() => Task.WhenAll(_open.Keys.OfType<ShardWriter>().Select(Close));

    public Task CloseAll() => Task.WhenAll(_open.Keys.Select(Close));

    /// <summary>
    /// Orleans moves no grain to a node that joins. So a silo gives back what it holds beyond an even share, and any second reader of
    /// one shard, for Orleans to place again.
    /// </summary>
    public void ShedSurplus(int nodes, int replicas)
    {
        int Share(int grains) => (grains + nodes - 1) / nodes;

        // The newest go, whose files are least in memory. Now and then others do, in case no node with room can take those.
        bool atRandom = Random.Shared.Next(4) == 0;
        var readers = _readers.ToArray().OrderBy(reader => atRandom ? Random.Shared.Next() : reader.Value.Since).ToArray();
        var kept = readers.Where(reader => ReplicaOf(reader.Key) < replicas).DistinctBy(reader => reader.Value.Shard)
            .Take(Share(shards * replicas));
        IEnumerable<IGrainContext> writers = _open.Values.OfType<IGrainContext>().Skip(Share(shards));
        foreach (IGrainContext grain in readers.Except(kept).Select(reader => reader.Key).Concat(writers))
        {
            grain.Deactivate(new DeactivationReason(DeactivationReasonCode.ApplicationRequested, "This node holds more than its share."));
        }
    }

    private static int ReplicaOf(IGrainContext reader)
    {
        reader.GrainId.GetIntegerKey(out string? replica);
        return int.Parse(replica!, System.Globalization.CultureInfo.InvariantCulture);
    }
}
