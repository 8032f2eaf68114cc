using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>
/// Draws an index's items in the order of a hash of their ids. The first few are held out of training, and as the index grows
/// the first few are still those or newer ones, so it can measure itself fairly without keeping a list.
/// </summary>
internal static class ItemSample
{
    public static long[] Draw(Snapshot state, int wanted, long seed) => First(IdsOf(state), id => id, wanted, seed);

    /// <summary>The rows that <see cref="Draw"/> would give first, once they are items.</summary>
    public static long[] DrawRows(long count, Func<long, long> idOfRow, int wanted, long seed) =>
        First(RowsBelow(count), idOfRow, wanted, seed);

    /// <summary>For ids that are all there.</summary>
    public static Matrix<float> VectorsOf(Snapshot state, ReadOnlySpan<long> ids)
    {
        var vectors = new Matrix<float>(ids.Length, state.Shape.VectorDimension);
        for (int row = 0; row < ids.Length; row++)
        {
            state.Segments[state.IndexOfSegment(ids[row], out int slot)].ReadVector(slot, vectors.Row(row), state.Model);
        }

        return vectors;
    }

    private static long[] First(IEnumerable<long> items, Func<long, long> idOf, int wanted, long seed)
    {
        var first = new PriorityQueue<long, ulong>();
        long salt = (long)new SeededRandom(seed).NextUInt64();
        foreach (long item in wanted == 0 ? [] : items)
        {
            ulong priority = SeededRandom.Mix((ulong)(idOf(item) ^ salt));
            if (first.Count < wanted)
            {
                first.Enqueue(item, priority);
            }
            else
            {
                first.EnqueueDequeue(item, priority);
            }
        }

        return [.. first.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];
    }

    private static IEnumerable<long> IdsOf(Snapshot state) =>
        state.Segments.SelectMany(segment => Enumerable.Range(0, segment.Slots).Where(segment.IsSearched).Select(segment.IdAt));

    private static IEnumerable<long> RowsBelow(long count)
    {
        for (long row = 0; row < count; row++)
        {
            yield return row;
        }
    }
}
