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
internal interface ICoordinatorGrain : IGrainWithIntegerKey
{
    /// <summary>Names this activation.</summary>
    Task<Guid> Term();

    /// <summary>Null if the term is over, and so nothing was done.</summary>
    Task<ChangeResult?> Write(Guid term, SiloAddress sender, Change change);

    Task<string[]> Attend();
}

[Reentrant, KeepAlive, RandomPlacement, GrainType("coordinator")]
internal sealed class CoordinatorGrain(Node node, Residents residents, Standing standing, IClusterMembershipService membership)
    : Grain, ICoordinatorGrain
{
    private readonly Guid _term = Guid.NewGuid();
    private Coordinator _coordinator = null!;

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        IShardWriter[] writers = [.. Enumerable.Range(0, node.Readers.Length).Select(shard => GrainFactory.GetGrain<IWriterGrain>(shard))];

        // Its loop outlives this call, and must not run as a part of it.
        using (ExecutionContext.SuppressFlow())
        {
            _coordinator = residents.AddCoordinator(new Coordinator(node, writers, standing));
        }

        return Task.CompletedTask;
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken) => residents.Close(_coordinator);

    public Task<Guid> Term() => Task.FromResult(_term);

    public async Task<ChangeResult?> Write(Guid term, SiloAddress sender, Change change)
    {
        // This silo may not yet have heard of one that has just joined.
        if (membership.CurrentSnapshot.GetSiloStatus(sender) is SiloStatus.None or SiloStatus.Dead && !await standing.IsMember(sender))
        {
            throw ProblemException.Unavailable("Nothing was written: the cluster has given this node up.");
        }

        return term == _term ? await _coordinator.Write(change) : null;
    }

    public Task<string[]> Attend() => _coordinator.Attend();
}

/// <summary>How one silo calls the coordinator.</summary>
internal sealed class CoordinatorLink(ICoordinatorGrain grain, SiloAddress sender) : ICoordinator
{
    private volatile Task<Guid>? _term;

    public async Task<ChangeResult> Write(Change change) =>
        (_term is { IsCompletedSuccessfully: true } known ? await grain.Write(known.Result, sender, change) : null)
        ?? await grain.Write(await (_term = grain.Term()), sender, change)
        ?? throw ProblemException.Unavailable("Nothing was written: the coordinator is moving.");

    public Task<string[]> Attend() => grain.Attend();
}
