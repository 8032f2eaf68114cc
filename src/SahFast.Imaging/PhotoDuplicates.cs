using SahFast.Search;

namespace SahFast.Imaging;

/// <summary>Finds the photos of an index that are copies of one another, perhaps resized, recompressed, trimmed or brightened.</summary>
public static class PhotoDuplicates
{
    private const int FirstCandidates = 16;

    /// <summary>The threshold that suits the default features. The pooled vectors have unit length, so distances run from 0 to 2.</summary>
    public static float DefaultThreshold => 0.6f;

    /// <summary>
    /// Groups the items whose pooled vectors are joined by steps no longer than <paramref name="threshold"/>. Each item's code
    /// finds its candidates, so memory grows with the items and not with their pairs.
    /// </summary>
    /// <param name="index">An index that keeps vectors, and that nobody changes meanwhile.</param>
    /// <param name="threshold">The largest distance between two copies; by default <see cref="DefaultThreshold"/>.</param>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="progress">Told of the items done.</param>
    /// <param name="cancellationToken">Stops the search.</param>
    /// <returns>The groups of two or more, as ascending ids, in the order of their first.</returns>
    /// <exception cref="InvalidDataException">The index keeps no vectors.</exception>
    public static IReadOnlyList<long[]> Find(
        HashIndex index,
        float? threshold = null,
        int threads = 1,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(index);
        float radius = threshold ?? DefaultThreshold;
        if (!float.IsFinite(radius) || radius < 0)
        {
            throw new ArgumentOutOfRangeException(nameof(threshold), "the threshold must be finite, and not negative");
        }

        if (!index.KeepsVectors)
        {
            throw new InvalidDataException("it keeps no vectors, which finding duplicates needs");
        }

        long[] ids = [.. index.Items.Select(item => item.Id)];
        var groups = new DisjointSets(ids.Length);
        var workers = new Workers(threads, cancellationToken);
        var finders = new NeighbourFinder?[workers.Count];
        int done = 0;
        workers.For(ids.Length, (item, worker) =>
        {
            foreach (Hit hit in (finders[worker] ??= new NeighbourFinder(index, radius)).Near(ids[item]))
            {
                groups.Join(item, Array.BinarySearch(ids, hit.Id));
            }

            lock (finders)
            {
                progress?.Report(new ProgressReport("comparing", ++done, ids.Length));
            }
        });
        return [.. ids.Index().GroupBy(item => groups.Find(item.Index), item => item.Item).Select(group => group.ToArray()).Where(group => group.Length > 1)];
    }

    private sealed class NeighbourFinder(HashIndex index, float radius)
    {
        private readonly IndexSearcher _searcher = index.CreateSearcher();
        private readonly float[] _vector = new float[index.Model!.PooledDimension];
        private Hit[] _hits = [];

        public ReadOnlySpan<Hit> Near(long id)
        {
            index.TryGetVector(id, _vector);

            // While a good part of the shortlist are copies, there may be more beyond it.
            for (int candidates = FirstCandidates; ; candidates *= 4)
            {
                Span<Hit> hits = Buffers.Take(ref _hits, candidates);
                int found = _searcher.Search(_vector, hits, new SearchOptions { Score = Score.Exact, Shortlist = candidates, Radius = radius });
                if (2 * found < candidates || candidates >= index.Count)
                {
                    return hits[..found];
                }
            }
        }
    }

    private sealed class DisjointSets(int count)
    {
        private readonly int[] _parents = [.. Enumerable.Range(0, count)];
        private readonly Lock _gate = new();

        public int Find(int item)
        {
            while (_parents[item] != item)
            {
                item = _parents[item] = _parents[_parents[item]];
            }

            return item;
        }

        public void Join(int one, int other)
        {
            lock (_gate)
            {
                _parents[Find(one)] = Find(other);
            }
        }
    }
}
