using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// Compares the cells near a query with what they held when the settings were measured. A topic that came or went shows there
/// far more surely than in one query's distances.
/// </summary>
internal static class Drift
{
    private const int ComparedItems = 200;
    private const int SamplesPerCell = 48;
    private const double ToleratedShare = 0.04;
    private const double ToleratedDeviations = 2.3;

    /// <summary>By what factor the nearest cells have grown, if they neither stayed as they were nor followed the whole index.</summary>
    public static double? Of(ReadOnlySpan<int> cells, Segment[] segments, SearchTuning tuning, long count)
    {
        ReadOnlySpan<int> sizes = tuning.CellSizes.Read<int>(0, tuning.CellSizes.Length / sizeof(int));
        (double then, double now) = (0, 0);
        for (int at = 0; at < cells.Length && Math.Max(then, now) < ComparedItems; at++)
        {
            then += sizes[cells[at]];
            now += ItemsIn(cells[at], segments);
        }

        double followed = then * count / tuning.Items;
        double changed = then * (Math.Abs(count + tuning.Removed - tuning.Items) + tuning.Removed) / tuning.Items;
        double chance = ToleratedDeviations * Math.Sqrt(Math.Min(changed, 2 * followed));
        return now < ((1 - ToleratedShare) * Math.Min(then, followed)) - chance
            || now > ((1 + ToleratedShare) * Math.Max(then, followed)) + chance
            ? now / Math.Max(then, 1)
            : null;
    }

    /// <summary>About how many items a cell holds, with its strays.</summary>
    public static double ItemsIn(int cell, Segment[] segments)
    {
        double items = 0;
        foreach (Segment segment in segments)
        {
            items += ItemsIn(segment, cell) + ItemsIn(segment, cell + segment.Shape.Cells);
        }

        return items;
    }

    private static double ItemsIn(Segment segment, int storedCell)
    {
        (int first, int end) = segment.Cells!.RangeOf(storedCell);
        if (segment.Removed.Count == 0 || first == end)
        {
            return end - first;
        }

        int samples = Math.Min(end - first, SamplesPerCell);
        int live = 0;
        for (int sample = 0; sample < samples; sample++)
        {
            live += segment.Removed.Contains(segment.Cells.SlotAt(first + (int)((long)sample * (end - first) / samples))) ? 0 : 1;
        }

        return (double)live * (end - first) / samples;
    }
}
