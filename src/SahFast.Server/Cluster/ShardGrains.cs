using Orleans.Concurrency;
using Orleans.Placement;
using SahFast.Server.Shards;
using SahFast.Server.Writing;

namespace SahFast.Server.Cluster;

// Orleans decides where each role lives, and starts it elsewhere when its node dies. The roles themselves know nothing of Orleans.

/// <summary>The key is the shard, and its extension the replica.</summary>
internal interface IReaderGrain : IGrainWithIntegerCompoundKey, IShardReader
{
    /// <summary>Returns once the grain is active somewhere.</summary>
    Task Wake();
}

internal interface IWriterGrain : IGrainWithIntegerKey, IShardWriter;

[Reentrant, KeepAlive, RandomPlacement, GrainType("reader")]
internal sealed class ReaderGrain(Node node, Residents residents) : Grain, IReaderGrain
{
    private int _shard;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        _shard = (int)this.GetPrimaryKeyLong(out _);
        residents.AddReader(_shard, GrainContext);
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        residents.RemoveReader(GrainContext);
        return Task.CompletedTask;
    }

    public Task Wake() => Task.CompletedTask;

    public Task<ShardHits> Search(SearchJob job, CancellationToken cancellation) => node.Readers[_shard].Search(job, cancellation);

    public Task<ShardGlance> Glance(Item? wanted, CancellationToken cancellation) => node.Readers[_shard].Glance(wanted, cancellation);
}

[Reentrant, KeepAlive, RandomPlacement, GrainType("writer")]
internal sealed class WriterGrain(Node node, Residents residents, Standing standing) : Grain, IWriterGrain
{
    private ShardWriter _writer = null!;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        _writer = residents.AddWriter(new ShardWriter(node, (int)this.GetPrimaryKeyLong(), standing), GrainContext);
        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => residents.Close(_writer);

    public Task<Guid> Begin() => _writer.Begin();

    public Task<Holdings?> Find(Guid session, long[] ids, string[] names) => _writer.Find(session, ids, names);

    public Task<bool> Apply(Guid session, Change change) => _writer.Apply(session, change);
}
