using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Http;

/// <summary>The routes that go by fields, or change only those.</summary>
internal static class RecordRoutes
{
    private const int UsualPage = 100;

    public static void Map(Mapper map)
    {
        map.OfCollection<ListRequest, ListAnswer>(
            new("POST /items/list", "list", Access.Read, "Gives a page of items, in order of id."), BodyRules.Strict, List);
        map.OfCollection<CountRequest, CountAnswer>(
            new("POST /items/count", "count", Access.Read, "Counts the items that pass a filter."), BodyRules.Strict, Count);
        map.OfCollection<PatchRequest, None>(
            new("PATCH /items/{id:long}", "patchById", Access.Write, "Sets fields of the item with an id."), BodyRules.Strict, Patch);
        map.OfCollection<PatchRequest, None>(
            new("PATCH /items", "patchByName", Access.Write, "Sets fields of the item with a name."), BodyRules.Strict, Patch);
        map.OfCollection<BatchPatchRequest, BatchPatchAnswer>(
            new("POST /items/update", "patchBatch", Access.Write, "Sets fields of many items."), BodyRules.Strict, PatchBatch);
        map.OfCollection<SchemaRequest, None>(
            new("PATCH /schema", "patchSchema", Access.Write, "Declares fields, and chooses those to search by words."), BodyRules.Strict,
            Declare);
    }

    private static async Task<ListAnswer> List(Served served, ListRequest body, HttpContext context)
    {
        Limits limits = served.Collection.Node.Settings.Limits;
        int limit = body.Limit ?? Math.Min(UsualPage, limits.Batch);
        if (limit < 1 || limit > limits.Batch)
        {
            throw ProblemException.BadInput($"The limit must be from 1 to {limits.Batch} (--max-batch), not {limit}.");
        }

        // One more shows whether there is another page.
        var page = new Page(body.After, limit + 1, Checks.Select(body.Select), body.Vectors);
        ShardGlance[] shards = await Ask(served, new Wanted { Where = Checks.Where(body.Where, body.Params), Page = page }, context);
        Item[] items = [.. shards.SelectMany(shard => shard.Items).DistinctBy(item => item.Id).OrderBy(item => item.Id)];
        return new ListAnswer([.. items.Take(limit).Select(ItemBody.Of)], items.Length > limit ? items[limit - 1].Id : null);
    }

    private static async Task<CountAnswer> Count(Served served, CountRequest body, HttpContext context) =>
        new((await Ask(served, new Wanted { Where = Checks.Where(body.Where, body.Params) }, context)).Sum(shard => shard.Count));

    private static async Task<ShardGlance[]> Ask(Served served, Wanted wanted, HttpContext context)
    {
        await served.Fields.Require(wanted.Where, wanted.Page?.Select, allowsPartial: false, context.RequestAborted);
        return (await served.Shards.Glance(wanted, null, allowsPartial: false, context.RequestAborted)).Answers;
    }

    private static async Task<None> Patch(Served served, PatchRequest body, HttpContext context)
    {
        Item key = ItemRoutes.KeyIn(context);
        ChangeResult result = await served.Write(Checks.Update([new ItemPatch(key.Id, key.Name, body.Fields)]));
        return result.Found > 0 ? default : throw ItemRoutes.NoSuchItem();
    }

    private static async Task<BatchPatchAnswer> PatchBatch(Served served, BatchPatchRequest body, HttpContext context) =>
        new((await served.Write(Checks.Update(body.Items))).Found);

    private static async Task<None> Declare(Served served, SchemaRequest body, HttpContext context)
    {
        await served.Declare(body.ToSchema());
        return default;
    }
}
