using Microsoft.AspNetCore.Http.HttpResults;
using SahFast.Server.Basics;
using SahFast.Server.Searching;
using SahFast.Server.Shards;

namespace SahFast.Server.Http;

/// <summary>The routes that search and change items.</summary>
internal sealed class Routes(Node node, ITopology topology)
{
    private readonly FanOut _shards = new(node, topology);
    private readonly Checks _checks = new(node);
    private readonly BodyReader _bodies = new(node);

    public void Map(IEndpointRouteBuilder app)
    {
        app.MapPost("/search", Search).Describe<SearchRequest>("search", Access.Read, "Finds the items nearest to a query.");
        app.MapPost("/search/batch", SearchBatch).Describe<BatchSearchRequest>("searchBatch", Access.Read, "Searches for many queries.");
        app.MapGet("/items/{id:long}", GetById).Describe("getById", Access.Read, "Gives the item with an id.");
        app.MapPut("/items/{id:long}", PutById).Describe<PutRequest>("putById", Access.Write, "Adds or replaces the item with an id.");
        app.MapDelete("/items/{id:long}", DeleteById).Describe("deleteById", Access.Write, "Removes the item with an id.");
        app.MapGet("/items", GetByName).Describe("getByName", Access.Read, "Gives the item with a name.");
        app.MapPut("/items", PutByName).Describe<PutRequest>("putByName", Access.Write, "Adds or replaces the item with a name.");
        app.MapDelete("/items", DeleteByName).Describe("deleteByName", Access.Write, "Removes the item with a name.");
        app.MapPost("/items/batch", PutBatch).Describe<BatchPutRequest>("putBatch", Access.Write, "Adds or replaces many items.");
        app.MapPost("/items/delete", DeleteBatch).Describe<BatchDeleteRequest>("deleteBatch", Access.Write, "Removes many items.");
    }

    private static ProblemException NoSuchItem() => new(StatusCodes.Status404NotFound, "There is no such item.");

    private static string NameIn(string? query) =>
        query is null ? throw ProblemException.BadInput("Name the item, as /items/ID or /items?name=NAME.") : Checks.Name(query);

    private async Task<Ok<SearchAnswer>> Search(HttpRequest request)
    {
        (SearchJob job, bool allowsPartial) =
            await _bodies.Read(request, Json.Default.SearchRequest, body => (_checks.Search(body), body.AllowPartial));
        (NamedHit[][] hits, string[]? missing) = await Find(job, allowsPartial, request.HttpContext.RequestAborted);
        return TypedResults.Ok(new SearchAnswer(hits[0]) { MissingShards = missing });
    }

    private async Task<Ok<BatchSearchAnswer>> SearchBatch(HttpRequest request)
    {
        (SearchJob job, bool allowsPartial) =
            await _bodies.Read(request, Json.Default.BatchSearchRequest, body => (_checks.Search(body), body.AllowPartial));
        (NamedHit[][] hits, string[]? missing) = await Find(job, allowsPartial, request.HttpContext.RequestAborted);
        return TypedResults.Ok(new BatchSearchAnswer(Array.ConvertAll(hits, row => new QueryAnswer(row))) { MissingShards = missing });
    }

    private async Task<(NamedHit[][] Hits, string[]? Missing)> Find(SearchJob job, bool allowsPartial, CancellationToken aborted)
    {
        (ShardHits[] answers, string[] missing) = await _shards.Search(job, allowsPartial, aborted);
        if (missing.Length > 0)
        {
            node.Instruments.Partial.Add(1);
        }

        return (HitMerger.Merge(answers, job.Queries, job.K), missing.Length > 0 ? missing : null);
    }

    private Task<Ok<ItemBody>> GetById(long id, CancellationToken aborted) => Get(new Item(id, null), aborted);

    private Task<Ok<ItemBody>> GetByName(string? name, CancellationToken aborted) => Get(new Item(null, NameIn(name)), aborted);

    private async Task<Ok<ItemBody>> Get(Item wanted, CancellationToken aborted)
    {
        (ShardGlance[] shards, _) = await _shards.Glance(wanted, allowsPartial: false, aborted);
        Item item = shards.Select(shard => shard.Item).OfType<Item>().MinBy(found => found.Id) ?? throw NoSuchItem();
        return TypedResults.Ok(new ItemBody(item.Id, item.Name, item.Vector, item.Code));
    }

    private async Task<NoContent> PutById(long id, HttpRequest request)
    {
        await Write(await _bodies.Read(request, Json.Default.PutRequest, body => _checks.Put(id, body.Name, body)));
        return TypedResults.NoContent();
    }

    private async Task<Ok<PutAnswer>> PutByName(string? name, HttpRequest request)
    {
        Change Check(PutRequest body) => body.Name is null || body.Name == NameIn(name)
            ? _checks.Put(null, NameIn(name), body)
            : throw ProblemException.BadInput("The name in the body is not the one in the address.");
        return TypedResults.Ok(new PutAnswer((await Write(await _bodies.Read(request, Json.Default.PutRequest, Check))).Ids[0]));
    }

    private async Task<Ok<BatchPutAnswer>> PutBatch(HttpRequest request) =>
        TypedResults.Ok(new BatchPutAnswer((await Write(await _bodies.Read(request, Json.Default.BatchPutRequest, _checks.Put))).Ids));

    private Task<NoContent> DeleteById(long id) => Delete(new Change([], [id], []));

    private Task<NoContent> DeleteByName(string? name) => Delete(new Change([], [], [NameIn(name)]));

    private async Task<NoContent> Delete(Change change) =>
        (await Write(change)).Removed > 0 ? TypedResults.NoContent() : throw NoSuchItem();

    private async Task<Ok<BatchDeleteAnswer>> DeleteBatch(HttpRequest request)
    {
        Change change = await _bodies.Read(request, Json.Default.BatchDeleteRequest, _checks.Delete);
        return TypedResults.Ok(new BatchDeleteAnswer((await Write(change)).Removed));
    }

    private async Task<ChangeResult> Write(Change change)
    {
        if (node.Settings.IsReadOnly)
        {
            throw new ProblemException(StatusCodes.Status403Forbidden, "This server was started with --read-only.");
        }

        try
        {
            return await topology.WithCoordinator(coordinator => coordinator.Write(change), node.Settings.Limits.Timeout);
        }
        catch (Exception exception) when (exception is not ProblemException)
        {
            string cause = ProblemException.CauseOf(exception);
            throw ProblemException.Unavailable($"The write may not have been saved. The coordinator: {cause}");
        }
    }
}
