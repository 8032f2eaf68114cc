using System.Runtime.CompilerServices;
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
        Span<float> lineDistances = stackalloc float[LineCodes];
        int count = 0;
        foreach (Segment segment in state.Segments)
        {
            for (int slot = 0; slot < segment.Slots; slot++)
            {
                if (slot % LineCodes == 0 && exactTo.IsEmpty)
                {
                    ScoreLine(metric, segment, slot, lineDistances);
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
                    ? lineDistances[slot % LineCodes]
                    : segment.VectorAt(slot).Distance(exactTo);
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static unsafe void ScoreLine(QueryMetric metric, Segment segment, int firstSlot, Span<float> distances)
    {
        Span<int> sums = stackalloc int[Strip.Words];
        fixed (byte* planes = segment.Planes.ReadAll())
        {
            var window = new PlaneWindow(planes + (firstSlot / 8), segment.PlaneBytes, LineBytes);
            for (int strip = 0; strip < LineBytes; strip += Strip.Bytes)
            {
                for (int column = 0; column < 32; column++)
                {
                    metric.SumColumn(window, strip, column, sums);
                    for (int word = 0; word < sums.Length; word++)
                    {
                        distances[(8 * strip) + (32 * word) + column] = metric.Distance(sums[word]);
                    }
                }
            }
        }
    }
}
