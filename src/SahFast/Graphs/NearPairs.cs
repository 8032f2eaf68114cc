using System.Runtime.InteropServices;
using SahFast.Search;

namespace SahFast.Graphs;

/// <summary>
/// All the items of an index that lie within a distance of one another, however many they are. A pair is sought from both of its
/// sides, each at the index's recall.
/// </summary>
public static class NearPairs
{
    // A growing list's, with room for the result and a host's copies.
    private const int SightingBytes = 96;

    /// <summary>Each pair once, ordered by its ids.</summary>
    /// <param name="index">The items, as they are now.</param>
    /// <param name="radius">The greatest distance, inclusive.</param>
    /// <param name="options">How to search. Its filters apply to both items of a pair, and its own radius is not used.</param>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="progress">Told of the items that are done.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="InsufficientMemoryException">The pairs would not fit in memory.</exception>
    public static NearPair[] Find(
        HashIndex index, float radius, SearchOptions options = default, int threads = 1, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        using var sweep = new ItemSweep(index, options, threads, progress, cancellationToken);
        (List<long> keys, List<float> distances) = ([], []);
        sweep.Within(radius, isEnough: null, (row, hits) =>
        {
            if (keys.Count + hits.Length > keys.Capacity)
            {
                ItemSweep.RequireRoom((long)keys.Count + hits.Length, SightingBytes, "take a smaller radius");
            }

            foreach (Hit hit in hits)
            {
                if (sweep.RowOf(hit.Id) is var other && other != row)
                {
                    keys.Add(((long)Math.Min(row, other) << 32) + Math.Max(row, other));
                    distances.Add(hit.Distance);
                }
            }
        });
        return Distinct(CollectionsMarshal.AsSpan(keys), CollectionsMarshal.AsSpan(distances), sweep.Ids);
    }

    /// <summary>
    /// The ids of each group of two or more items that pairs link, directly or through others. Groups and their ids ascend.
    /// It holds no pairs, so its memory does not depend on the radius.
    /// </summary>
    /// <inheritdoc cref="Find" path="/param"/>
    public static long[][] Group(
        HashIndex index, float radius, SearchOptions options = default, int threads = 1, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        using var sweep = new ItemSweep(index, options, threads, progress, cancellationToken);
        int[] parents = [.. Enumerable.Range(0, sweep.Ids.Length)];
        sweep.Within(radius, index.Model?.Metric == Metric.Dot ? null : FollowsItsTwin, (row, hits) =>
        {
            foreach (Hit hit in hits)
            {
                (int one, int other) = (RootOf(row), RootOf(sweep.RowOf(hit.Id)));
                parents[Math.Max(one, other)] = Math.Min(one, other);
            }
        });

        int[] sizes = new int[parents.Length];
        for (int row = 0; row < parents.Length; row++)
        {
            sizes[parents[row] = RootOf(row)]++;
        }

        return [.. Enumerable.Range(0, parents.Length).Where(row => sizes[parents[row]] > 1)
            .GroupBy(row => parents[row], row => sweep.Ids[row], (_, ids) => ids.ToArray())];

        // An identical item of a lower id has the same neighbours, so n copies cost n short searches and one long one.
        bool FollowsItsTwin(int row, ReadOnlySpan<Hit> hits) => hits[0].Distance == 0 && hits[0].Id < sweep.Ids[row];

        int RootOf(int row)
        {
            while (parents[row] != row)
            {
                row = parents[row] = parents[parents[row]];
            }

            return row;
        }
    }

    // The two sides' distances may differ by rounding, or where they are estimates.
    private static NearPair[] Distinct(Span<long> keys, Span<float> distances, long[] ids)
    {
        keys.Sort(distances);
        int count = 0;
        for (int at = 0; at < keys.Length; at++)
        {
            if (count > 0 && keys[at] == keys[count - 1])
            {
                distances[count - 1] = Math.Min(distances[count - 1], distances[at]);
            }
            else
            {
                (keys[count], distances[count]) = (keys[at], distances[at]);
                count++;
            }
        }

        var pairs = new NearPair[count];
        for (int at = 0; at < count; at++)
        {
            pairs[at] = new NearPair(ids[keys[at] >> 32], ids[(int)keys[at]], distances[at]);
        }

        return pairs;
    }
}
