using System.Globalization;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Http;

/// <summary>The routes that give and change items.</summary>
internal static class ItemRoutes
{
    public static void Map(Mapper map)
    {
        map.OfCollection(new("GET /items/{id:long}", "getById", Access.Read, "Gives the item with an id."), Get);
        map.OfCollection(new("GET /items", "getByName", Access.Read, "Gives the item with a name."), Get);
        map.OfCollection<PutRequest, None>(
            new("PUT /items/{id:long}", "putById", Access.Write, "Adds or replaces the item with an id."), BodyRules.Put, PutById);
        map.OfCollection<PutRequest, PutAnswer>(
            new("PUT /items", "putByName", Access.Write, "Adds or replaces the item with a name."), BodyRules.Put, PutByName);
        map.OfCollection(new("DELETE /items/{id:long}", "deleteById", Access.Write, "Removes the item with an id."), Delete);
        map.OfCollection(new("DELETE /items", "deleteByName", Access.Write, "Removes the item with a name."), Delete);
        map.OfCollection<BatchPutRequest, BatchPutAnswer>(
            new("POST /items/batch", "putBatch", Access.Write, "Adds or replaces many items."), BodyRules.Strict, PutBatch);
        map.OfCollection<BatchDeleteRequest, BatchDeleteAnswer>(
            new("POST /items/delete", "deleteBatch", Access.Write, "Removes many items."), BodyRules.Keys, DeleteBatch);
    }

    public static ProblemException NoSuchItem() => new(StatusCodes.Status404NotFound, "There is no such item.");

    public static Item KeyIn(HttpContext context) =>
        context.Request.RouteValues["id"] is string id ? new Item(long.Parse(id, CultureInfo.InvariantCulture), null)
        : (string?)context.Request.Query["name"] is { } name ? new Item(null, Checks.Name(name))
        : throw ProblemException.BadInput("Name the item, as /items/ID or /items?name=NAME.");

    private static async Task<ItemBody> Get(Served served, HttpContext context)
    {
        Item key = KeyIn(context);
        int[]? home = key.Id is { } id && served.Collection.Description.IsKeyed ? [KeyHash.ShardOf(id, served.Collection.Groups)] : null;
        (ShardGlance[] shards, _) = await served.Shards.Glance(new Wanted(key), home, allowsPartial: false, context.RequestAborted);
        return ItemBody.Of(shards.SelectMany(shard => shard.Items).MinBy(found => found.Id) ?? throw NoSuchItem());
    }

    private static async Task<None> PutById(Served served, PutRequest body, HttpContext context)
    {
        await served.Write(served.Checks.Put(KeyIn(context).Id, body.Name, body));
        return default;
    }

    private static async Task<PutAnswer> PutByName(Served served, PutRequest body, HttpContext context) =>
        KeyIn(context).Name is var name && (body.Name is null || body.Name == name)
            ? new PutAnswer((await served.Write(served.Checks.Put(null, name, body))).Ids[0])
            : throw ProblemException.BadInput("The name in the body is not the one in the address.");

    private static async Task<BatchPutAnswer> PutBatch(Served served, BatchPutRequest body, HttpContext context) =>
        new((await served.Write(served.Checks.Put(body))).Ids);

    private static async Task<None> Delete(Served served, HttpContext context)
    {
        Item key = KeyIn(context);
        ChangeResult result = await served.Write(key.Id is { } id ? new Change([], [id], []) : new Change([], [], [key.Name!]));
        return result.Found > 0 ? default : throw NoSuchItem();
    }

    private static async Task<BatchDeleteAnswer> DeleteBatch(Served served, BatchDeleteRequest body, HttpContext context)
    {
        Change change = served.Checks.Delete(body);
        await served.Fields.Require(change.Order?.RemoveWhere, null, allowsPartial: false, context.RequestAborted);
        return new BatchDeleteAnswer((await served.Write(change)).Found);
    }
}
