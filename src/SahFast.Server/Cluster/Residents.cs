using System.Collections.Concurrent;
using SahFast.Server.Shards;
using SahFast.Server.Writing;

namespace SahFast.Server.Cluster;

/// <summary>
/// A grain in this silo, and what it has made to play its role. Either ends when the other does, or with their collection.
/// </summary>
internal sealed class Resident(Residents all, Collection collection, IGrainContext grain, GrainKey key, bool reads) : IAsyncDisposable
{
    public Collection Collection => collection;

    public GrainKey Key => key;

    public bool Reads => reads;

    public long Since { get; } = Environment.TickCount64;

    public ShardWriter? Writer { get; set; }

    public Coordinator? Coordinator { get; set; }

    public void Evict(string why) => grain.Deactivate(new DeactivationReason(DeactivationReasonCode.ApplicationRequested, why));

    public async ValueTask DisposeAsync()
    {
        Evict("Its collection is closed.");
        await Close();
    }

    public async Task Close()
    {
        await (Coordinator?.DisposeAsync() ?? default);
        await (Writer?.DisposeAsync() ?? default);
        all.Remove(this);
        collection.Forget(this);
    }
}

/// <summary>The grains that Orleans has put in this silo.</summary>
internal sealed class Residents
{
    private readonly ConcurrentDictionary<Resident, bool> _all = new();
    private readonly ConcurrentDictionary<(Collection, int Shard), int> _readers = new();

    public bool Reads(Collection collection, int shard) => _readers.ContainsKey((collection, shard));

    public Resident Add(Collection collection, IGrainContext grain, GrainKey key, bool reads)
    {
        var resident = new Resident(this, collection, grain, key, reads);
        _all[resident] = true;
        Count(resident, 1);
        return collection.Part(resident, _ => resident);
    }

    public void Remove(Resident resident) => Count(resident, _all.TryRemove(resident, out _) ? -1 : 0);

    /// <summary>A silo that is cast out does not deactivate its grains, and their files must still be let go.</summary>
    public Task CloseWriters() =>
        Task.WhenAll(_all.Keys.Select(resident => resident.Writer?.DisposeAsync().AsTask() ?? Task.CompletedTask));

    public Task CloseAll() => Task.WhenAll(_all.Keys.Select(resident => resident.Close()));

    /// <summary>
    /// Orleans moves no grain to a node that joins. So a silo gives back what it holds of a collection beyond an even share, and any
    /// second reader of one shard, for Orleans to place again.
    /// </summary>
    public void ShedSurplus(int nodes, int replicas)
    {
        int Share(int grains) => (grains + nodes - 1) / nodes;

        // The newest go, whose files are least in memory. Now and then others do, in case no node with room can take those.
        bool atRandom = Random.Shared.Next(4) == 0;
        foreach (var here in _all.Keys.OrderBy(grain => atRandom ? Random.Shared.Next() : grain.Since).GroupBy(grain => grain.Collection))
        {
            int shards = here.Key.Files.Length;
            Resident[] readers = [.. here.Where(grain => grain.Reads)];
            var kept = readers.Where(reader => reader.Key.Replica < replicas).DistinctBy(reader => reader.Key.Number)
                .Take(Share(shards * replicas));
            foreach (Resident grain in readers.Except(kept).Concat(here.Where(grain => grain.Writer is not null).Skip(Share(shards))))
            {
                grain.Evict("This node holds more than its share.");
            }
        }
    }

    private void Count(Resident resident, int change)
    {
        lock (_readers)
        {
            (Collection, int) shard = (resident.Collection, resident.Key.Number);
            if (resident.Reads && (_readers[shard] = _readers.GetValueOrDefault(shard) + change) == 0)
            {
                _readers.TryRemove(shard, out _);
            }
        }
    }
}
