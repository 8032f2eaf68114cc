using SahFast.Search;
using SahFast.Server.Shards;

namespace SahFast.Server.Searching;

/// <summary>Searches by words, alone or with a vector, with the scores that one index of all the items would give.</summary>
internal static class WordSearch
{
    public static async Task<(NamedHit[] Hits, string[] Missing)> Run(
        FanOut shards, SearchJob job, KeywordOptions fusing, bool allowsPartial, CancellationToken aborted)
    {
        int k = job.K;
        string[] uncounted = [];
        if (shards.Count > 1)
        {
            var wanted = new Wanted { Words = job.Words, Staleness = job.Staleness };
            (ShardGlance[] counted, uncounted) = await shards.Glance(wanted, null, allowsPartial, aborted);
            long[] sum =
                counted.Select(shard => shard.Statistics).Aggregate((left, right) => [.. left.Zip(right, (one, other) => one + other)]);
            job = job with { Words = job.Words! with { Statistics = sum } };
        }

        job = job.Queries == 0 ? job : job with { K = fusing.CandidatesFor(k) };
        (ShardHits[] answers, string[] missing) = await shards.Search(job, allowsPartial, aborted);
        NamedHit[][] rankings = HitMerger.Merge(answers, job.Rankings, job.K);
        return (rankings is [var byVector, var byWords] ? Fuse(byWords, byVector, k, fusing) : rankings[0], [.. missing.Union(uncounted)]);
    }

    private static NamedHit[] Fuse(NamedHit[] byWords, NamedHit[] byVector, int k, KeywordOptions fusing)
    {
        Hit[] Plain(NamedHit[] hits) => Array.ConvertAll(hits, hit => new Hit(hit.Id, hit.Distance));
        Dictionary<long, NamedHit> named = byWords.UnionBy(byVector, hit => hit.Id).ToDictionary(hit => hit.Id);
        var fused = new Hit[k];
        int count = KeywordSearcher.Fuse(Plain(byWords), Plain(byVector), fused, fusing);
        return Array.ConvertAll(fused[..count], hit => named[hit.Id] with { Distance = hit.Distance });
    }
}
