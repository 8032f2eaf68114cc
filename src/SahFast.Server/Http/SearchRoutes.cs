using SahFast.Server.Searching;
using SahFast.Server.Shards;

namespace SahFast.Server.Http;

internal static class SearchRoutes
{
    public static void Map(Mapper map)
    {
        map.OfCollection<SearchRequest, SearchAnswer>(
            new("POST /search", "search", Access.Read, "Finds the items nearest to a query."), BodyRules.Search, Search);
        map.OfCollection<BatchSearchRequest, BatchSearchAnswer>(
            new("POST /search/batch", "searchBatch", Access.Read, "Searches for many queries."), BodyRules.Strict, SearchBatch);
    }

    private static async Task<SearchAnswer> Search(Served served, SearchRequest body, HttpContext context)
    {
        (NamedHit[][] hits, string[]? missing) = await Find(served, served.Checks.Search(body), body.AllowPartial, context);
        return new SearchAnswer(hits[0]) { MissingShards = missing };
    }

    private static async Task<BatchSearchAnswer> SearchBatch(Served served, BatchSearchRequest body, HttpContext context)
    {
        (NamedHit[][] hits, string[]? missing) = await Find(served, served.Checks.Search(body), body.AllowPartial, context);
        return new BatchSearchAnswer(Array.ConvertAll(hits, row => new QueryAnswer(row))) { MissingShards = missing };
    }

    private static async Task<(NamedHit[][] Hits, string[]? Missing)> Find(
        Served served, SearchJob job, bool allowsPartial, HttpContext context)
    {
        await served.Fields.Require(job.Where, job.Select, allowsPartial, context.RequestAborted);
        (ShardHits[] answers, string[] missing) = await served.Shards.Search(job, allowsPartial, context.RequestAborted);
        if (missing.Length > 0)
        {
            served.Collection.Node.Instruments.Partial.Add(1);
        }

        return (HitMerger.Merge(answers, job.Queries, job.K), missing.Length > 0 ? missing : null);
    }
}
