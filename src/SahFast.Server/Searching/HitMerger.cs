using System.Text.Json.Serialization;
using SahFast.Server.Shards;

namespace SahFast.Server.Searching;

/// <summary>An item that a search found.</summary>
/// <param name="Id">The item's id.</param>
/// <param name="Distance">Smaller is nearer.</param>
/// <param name="Name">The item's name, if it has one.</param>
/// <param name="Fields">Those that were selected.</param>
internal readonly record struct NamedHit(
    long Id, float Distance, string? Name, [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] Values? Fields);

internal static class HitMerger
{
    /// <summary>The best k of each query, by distance and then id, as one index orders them.</summary>
    public static NamedHit[][] Merge(ShardHits[] shards, int queries, int k)
    {
        var merged = new NamedHit[queries][];
        int[] starts = new int[shards.Length];
        List<NamedHit> hits = [];
        for (int query = 0; query < queries; query++)
        {
            hits.Clear();
            for (int shard = 0; shard < shards.Length; shard++)
            {
                ShardHits found = shards[shard];
                for (int end = starts[shard] + found.Counts[query]; starts[shard] < end; starts[shard]++)
                {
                    // JSON has no infinity.
                    float distance = Math.Clamp(found.Distances[starts[shard]], float.MinValue, float.MaxValue);
                    hits.Add(new NamedHit(found.Ids[starts[shard]], distance, found.Names[starts[shard]], found.Fields?[starts[shard]]));
                }
            }

            merged[query] = shards.Length == 1 ? [.. hits] : Best(hits, k);
        }

        return merged;
    }

    // An item that is removed and put again during a search can be seen in two shards.
    private static NamedHit[] Best(List<NamedHit> hits, int k)
    {
        hits.Sort((left, right) => (left.Distance, left.Id).CompareTo((right.Distance, right.Id)));
        return [.. hits.DistinctBy(hit => hit.Id).Take(k)];
    }
}
