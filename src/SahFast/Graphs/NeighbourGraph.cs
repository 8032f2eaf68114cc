using SahFast.Search;

namespace SahFast.Graphs;

/// <summary>
/// Each item's nearest others, at the index's recall. A row begins with the item itself, which is the form that UMAP and
/// scikit-learn take.
/// </summary>
public sealed class NeighbourGraph
{
    // With room for a host's copies.
    private const int EntryBytes = 32;

    private NeighbourGraph(long[] ids, int width, int[] neighbours, float[] distances) =>
        (Ids, Width, Neighbours, Distances) = (ids, width, neighbours, distances);

    /// <summary>The item of each row, ascending.</summary>
    public ReadOnlyMemory<long> Ids { get; }

    /// <summary>The length of a row: one more than the neighbours asked for, and at most the number of rows.</summary>
    public int Width { get; }

    /// <summary>For each row, its own number and then the rows nearest to it. Places that nothing fills hold −1.</summary>
    public ReadOnlyMemory<int> Neighbours { get; }

    /// <summary>The distance to each of <see cref="Neighbours"/>, or infinity.</summary>
    public ReadOnlyMemory<float> Distances { get; }

    /// <summary>Searches the index, as it is now, for each of its items that has a vector or a code.</summary>
    /// <param name="index">The items.</param>
    /// <param name="k">The neighbours of an item, besides itself.</param>
    /// <param name="options">How to search. Its filters choose the rows as well as their neighbours.</param>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="progress">Told of the rows that are done.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="InsufficientMemoryException">The graph would not fit in memory.</exception>
    public static NeighbourGraph Build(
        HashIndex index, int k, SearchOptions options = default, int threads = 1, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(k, 1);
        using var sweep = new ItemSweep(index, options, threads, progress, cancellationToken);
        long[] ids = sweep.Ids;
        int width = (int)Math.Min(k + 1L, ids.Length);
        ItemSweep.RequireRoom((long)ids.Length * width, EntryBytes, "ask for fewer neighbours");
        (int[] neighbours, float[] distances) = (new int[ids.Length * width], new float[ids.Length * width]);
        Array.Fill(neighbours, -1);
        Array.Fill(distances, float.PositiveInfinity);
        sweep.Nearest(width, (row, hits) =>
        {
            int at = row * width;
            (neighbours[at], distances[at]) = (row, sweep.OwnDistance(row));
            foreach (Hit hit in hits)
            {
                if (hit.Id != ids[row] && ++at < (row + 1) * width)
                {
                    (neighbours[at], distances[at]) = (sweep.RowOf(hit.Id), hit.Distance);
                }
            }
        });
        return new NeighbourGraph(ids, width, neighbours, distances);
    }
}
