using Orleans.Concurrency;
using Orleans.Placement;
using SahFast.Server.Shards;
using SahFast.Server.Writing;

namespace SahFast.Server.Cluster;

// Orleans decides where each role lives, and starts it elsewhere when its node dies. The roles themselves know nothing of Orleans.

internal interface IReaderGrain : IGrainWithStringKey, IShardReader
{
    /// <summary>Returns once the grain is active somewhere.</summary>
    Task Wake();
}

internal interface IWriterGrain : IGrainWithStringKey, IShardWriter;

/// <summary>A grain whose key is a <see cref="GrainKey"/>. Its collection is kept open for each call, and no longer.</summary>
internal abstract class RoleGrain(Catalog catalog, Residents residents, bool reads) : Grain
{
    private GrainKey? _key;
    private Resident? _resident;

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) =>
        _resident?.Close() ?? Task.CompletedTask;

    protected async Task<T> Play<T>(Func<Resident, Task<T>> call)
    {
        _key ??= GrainKey.Parse(this.GetPrimaryKeyString());
        try
        {
            using Visit visit = await catalog.Enter(_key.Name, _key.Id);
            if (_resident?.Collection != visit.Collection)
            {
                _resident = residents.Add(visit.Collection, GrainContext, _key, reads);
            }

            return await call(_resident);
        }
        catch when (_resident is null)
        {
            DeactivateOnIdle();
            throw;
        }
    }

    protected Task Play(Func<Resident, Task> call) => Play(async resident =>
    {
        await call(resident);
        return true;
    });
}

[Reentrant, KeepAlive, RandomPlacement, GrainType("reader")]
internal sealed class ReaderGrain(Catalog catalog, Residents residents) : RoleGrain(catalog, residents, reads: true), IReaderGrain
{
    public Task Wake() => Play(_ => Task.CompletedTask);

    public Task<ShardHits> Search(SearchJob job, CancellationToken cancellation) => Play(own => ReaderOf(own).Search(job, cancellation));

    public Task<ShardGlance> Glance(Wanted wanted, CancellationToken cancellation) =>
        Play(own => ReaderOf(own).Glance(wanted, cancellation));

    private static ShardReader ReaderOf(Resident own) => own.Collection.Readers[own.Key.Number];
}

[Reentrant, KeepAlive, RandomPlacement, GrainType("writer")]
internal sealed class WriterGrain(Catalog catalog, Residents residents, Standing standing)
    : RoleGrain(catalog, residents, reads: false), IWriterGrain
{
    public Task<Guid> Begin() => Play(own => WriterOf(own).Begin());

    public Task<Holdings?> Find(Guid session, long[] ids, string[] names) => Play(own => WriterOf(own).Find(session, ids, names));

    public Task<int?> Apply(Guid session, Change change) => Play(own => WriterOf(own).Apply(session, change));

    public Task Compact() => Play(own => WriterOf(own).Compact());

    private ShardWriter WriterOf(Resident own) => own.Writer ??= new ShardWriter(own.Collection, own.Key.Number, standing);
}
