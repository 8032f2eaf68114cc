using SahFast.Search;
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
        SearchJob job = served.Checks.Search(body);
        await served.Fields.Require(job.Where, job.Select, body.AllowPartial, context.RequestAborted);
        if (job.Words is not null)
        {
            var fusing = new KeywordOptions { Weight = body.Weight };
            (NamedHit[] hits, string[] lacking) =
                await WordSearch.Run(served.Shards, job, fusing, body.AllowPartial, context.RequestAborted);
            return new SearchAnswer(hits) { MissingShards = Noted(served, lacking) };
        }

        (ShardHits[] answers, string[] missing) = await served.Shards.Search(job, body.AllowPartial, context.RequestAborted);
        return new SearchAnswer(HitMerger.Merge(answers, 1, job.K)[0]) { MissingShards = Noted(served, missing) };
    }

    private static async Task<BatchSearchAnswer> SearchBatch(Served served, BatchSearchRequest body, HttpContext context)
    {
        SearchJob job = served.Checks.Search(body);
        await served.Fields.Require(job.Where, job.Select, body.AllowPartial, context.RequestAborted);
        (ShardHits[] answers, string[] missing) = await served.Shards.Search(job, body.AllowPartial, context.RequestAborted);
        QueryAnswer[] results = Array.ConvertAll(HitMerger.Merge(answers, job.Queries, job.K), hits => new QueryAnswer(hits));
        return new BatchSearchAnswer(results) { MissingShards = Noted(served, missing) };
    }

    private static string[]? Noted(Served served, string[] missing)
    {
        if (missing.Length == 0)
        {
            return null;
        }

        served.Collection.Node.Instruments.Partial.Add(1);
        return missing;
    }
}
