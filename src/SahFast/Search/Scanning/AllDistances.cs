using SahFast.Bits;
using SahFast.Search.Segments;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Search.Scanning;

/// <summary>The distance of every item from a query, for evaluation.</summary>
internal static class AllDistances
{
    /// <summary>Scores the kept vectors if <paramref name="exactTo"/> is given, and else the codes. Returns the number of items.</summary>
    public static int Write(Snapshot state, QueryMetric metric, ReadOnlySpan<float> exactTo, Span<long> ids, Span<float> distances)
    {
        Span<float> blockDistances = stackalloc float[BlockCodes];
        int count = 0;
        foreach (Segment segment in state.Segments)
        {
            for (int slot = 0; slot < segment.Slots; slot++)
            {
                if (slot % BlockCodes == 0 && exactTo.IsEmpty)
                {
                    ScoreBlock(metric, segment.ReadBlocks(slot / BlockCodes, 1), blockDistances);
                }

                if (segment.Removed.Contains(slot))
                {
                    continue;
                }

                if (count == distances.Length)
                {
                    throw segment.Planes.Damage("it holds more items than it counts");
                }

                if (!ids.IsEmpty)
                {
                    ids[count] = segment.IdAt(slot);
                }

                distances[count++] = exactTo.IsEmpty
                    ? blockDistances[slot % BlockCodes]
                    : CompactVector.Distance(segment.VectorAt(slot), exactTo);
            }
        }

        return count;
    }

    private static void ScoreBlock(QueryMetric metric, ReadOnlySpan<byte> block, Span<float> distances)
    {
        Span<float> columnDistances = stackalloc float[Strips.Words];
        for (int strip = 0; strip < Strips.PerBlock; strip++)
        {
            for (int column = 0; column < 32; column++)
            {
                metric.ScoreColumn(block[(strip * Strips.Bytes)..], column, columnDistances);
                for (int word = 0; word < columnDistances.Length; word++)
                {
                    distances[(strip * Strips.Codes) + (32 * word) + column] = columnDistances[word];
                }
            }
        }
    }
}
