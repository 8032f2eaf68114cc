using SahFast.Server.Searching;
using SahFast.Server.Shards;
using SahFast.Server.Writing;

namespace SahFast.Server.Http;

/// <summary>What the routes keep for an open collection.</summary>
internal sealed class Served
{
    private readonly Router _router;
    private readonly FieldTypes _types;

    public Served(Collection collection, ITopology topology)
    {
        (Collection, Topology) = (collection, topology);
        Checks = new Checks(collection);
        Shards = new FanOut(collection, topology);
        _router = new Router(collection, topology, Shards);
        Fields = new KnownFields(collection, Shards);
        _types = new FieldTypes(Fields, order => _router.Send(0, order));
        Cut = new Cut(collection, _router);
    }

    public Collection Collection { get; }

    public ITopology Topology { get; }

    public Checks Checks { get; }

    public FanOut Shards { get; }

    public KnownFields Fields { get; }

    public Cut Cut { get; }

    public Task<ChangeResult> Write(Change change) =>
        Cut.Admit(async () => await _router.Write(Collection.Files.Length > 1 ? await _types.Agree(change) : change));

    // The first shard decides, so what it refuses has changed nothing.
    public async Task Declare(Schema schema)
    {
        var order = Change.Of(new Order { Schema = schema });
        await (Collection.Groups > 1 ? _router.Send(0, order) : Task.CompletedTask);
        await Write(order);
        Fields.Learn(schema.Fields);
    }

    public Task Compact() => _router.ForEach(coordinator => coordinator.Compact(), Timeout.InfiniteTimeSpan);
}
