using SahFast.Server.Searching;
using SahFast.Server.Shards;
using SahFast.Server.Writing;

namespace SahFast.Server.Http;

/// <summary>What the routes keep for an open collection.</summary>
internal sealed class Served
{
    private readonly Router _router;

    public Served(Collection collection, ITopology topology)
    {
        (Collection, Topology) = (collection, topology);
        Checks = new Checks(collection);
        Shards = new FanOut(collection, topology);
        _router = new Router(collection, topology, Shards);
        Cut = new Cut(collection, _router);
    }

    public Collection Collection { get; }

    public ITopology Topology { get; }

    public Checks Checks { get; }

    public FanOut Shards { get; }

    public Cut Cut { get; }

    public Task<ChangeResult> Write(Change change) => Cut.Admit(() => _router.Write(change));

    public Task Compact() => _router.ForEach(coordinator => coordinator.Compact(), Timeout.InfiniteTimeSpan);
}
