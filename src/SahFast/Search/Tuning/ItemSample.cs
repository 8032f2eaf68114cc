using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>
/// Draws an index's items in the order of a hash of their ids. The first few are held out of training, and as the index grows
/// the first few are still those or newer ones, so it can measure itself fairly without keeping a list.
/// </summary>
internal static class ItemSample
{
    public static long[] Draw(Snapshot state, int wanted, long seed)
    {
        var first = new PriorityQueue<long, ulong>();
        long salt = (long)new SeededRandom(seed).NextUInt64();
        for (var cursor = new ItemCursor(state.Segments); cursor.HasItem; cursor.Advance())
        {
            if (!cursor.Segment.HasVector(cursor.Slot))
            {
                continue;
            }

            ulong priority = SeededRandom.Mix((ulong)(cursor.Id ^ salt));
            if (first.Count < wanted)
            {
                first.Enqueue(cursor.Id, priority);
            }
            else
            {
                first.EnqueueDequeue(cursor.Id, priority);
            }
        }

        return [.. first.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element)];
    }

    /// <summary>For ids that are all there.</summary>
    public static Matrix<float> VectorsOf(Snapshot state, ReadOnlySpan<long> ids)
    {
        var vectors = new Matrix<float>(ids.Length, state.Shape.VectorDimension);
        for (int row = 0; row < ids.Length; row++)
        {
            state.Segments[state.IndexOfSegment(ids[row], out int slot)].ReadVector(slot, vectors.Row(row));
        }

        return vectors;
    }
}
