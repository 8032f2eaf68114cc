using Orleans.Concurrency;
using Orleans.Placement;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Writing;

namespace SahFast.Server.Cluster;

/// <summary>
/// A node that wakes sends on what had waited in it: its own clients' writes, and other nodes' writes to the coordinator that it was.
/// Newer ones may have been acknowledged since. So a write counts only from a member, and only for the activation that it was meant for.
/// </summary>
internal interface ICoordinatorGrain : IGrainWithStringKey
{
    /// <summary>Names this activation.</summary>
    Task<Guid> Term();

    /// <summary>Null if the term is over, and so nothing was done.</summary>
    Task<ChangeResult?> Write(Guid term, SiloAddress sender, Change change);

    Task<WriterState[]> Attend();

    Task Pause(TimeSpan time);

    [ResponseTimeout(Roles.Long)]
    Task Compact();
}

[Reentrant, KeepAlive, RandomPlacement, GrainType("coordinator")]
internal sealed class CoordinatorGrain(Catalog catalog, Residents residents, Standing standing, IClusterMembershipService membership)
    : RoleGrain(catalog, residents, reads: false), ICoordinatorGrain
{
    private readonly Guid _term = Guid.NewGuid();

    public Task<Guid> Term() => Task.FromResult(_term);

    public async Task<ChangeResult?> Write(Guid term, SiloAddress sender, Change change)
    {
        // This silo may not yet have heard of one that has just joined.
        if (membership.CurrentSnapshot.GetSiloStatus(sender) is SiloStatus.None or SiloStatus.Dead && !await standing.IsMember(sender))
        {
            throw ProblemException.Unavailable("Nothing was written: the cluster has given this node up.");
        }

        return term == _term ? await Play(own => CoordinatorOf(own).Write(change)) : null;
    }

    public Task<WriterState[]> Attend() => Play(own => CoordinatorOf(own).Attend());

    public Task Pause(TimeSpan time) => Play(own => CoordinatorOf(own).Pause(time));

    public Task Compact() => Play(own => CoordinatorOf(own).Compact());

    private Coordinator CoordinatorOf(Resident own) =>
        own.Coordinator ??= new Coordinator(own.Collection, own.Key.Number, WritersOf(own), standing);

    // A shard that has a coordinator to itself is written where that is.
    private IShardWriter[] WritersOf(Resident own) => own.Collection.ShardsOf(own.Key.Number) is var shards && shards is [var only]
        ? [own.Writer = new ShardWriter(own.Collection, only, standing)]
        : [.. shards.Select(shard => GrainFactory.GetGrain<IWriterGrain>(GrainKey.Of(own.Collection, shard)))];
}

/// <summary>How one silo calls the coordinator.</summary>
internal sealed class CoordinatorLink(ICoordinatorGrain grain, SiloAddress sender) : ICoordinator
{
    private volatile Task<Guid>? _term;

    public async Task<ChangeResult> Write(Change change) =>
        (_term is { IsCompletedSuccessfully: true } known ? await grain.Write(known.Result, sender, change) : null)
        ?? await grain.Write(await (_term = grain.Term()), sender, change)
        ?? throw ProblemException.Unavailable("Nothing was written: the coordinator is moving.");

    public Task<WriterState[]> Attend() => grain.Attend();

    public Task Pause(TimeSpan time) => grain.Pause(time);

    public Task Compact() => grain.Compact();
}
