namespace SahFast.Search.Segments;

/// <summary>Rewrites segments as fewer ones, without their removed items.</summary>
internal static class SegmentMerger
{
    // A change never rewrites more than this of a segment, which bounds both its latency and the size of the next save.
    private const int MaxTailBytes = 4 << 20;

    // A search visits its cells in every segment, so many segments cost it far more than they cost a scan of planes.
    private const int MaxCellTailBytes = 128 << 20;

    /// <summary>
    /// The items as full segments in order of id, made one at a time. The result depends on the items alone,
    /// not on how they were divided.
    /// </summary>
    public static IEnumerable<Segment> Merge(IReadOnlyList<Segment> segments, bool withTables, CancellationToken cancellation = default)
    {
        long remaining = segments.Sum(segment => (long)segment.Count);
        for (var cursor = new ItemCursor(segments); cursor.HasItem;)
        {
            cancellation.ThrowIfCancellationRequested();
            Segment merged = TakeSegment(cursor, remaining);
            remaining -= merged.Count;
            yield return merged with { Tables = withTables ? merged.Tables ?? SubstringTables.Build(merged) : null };
        }
    }

    /// <summary>Joins the last segments while they are of like size, so that n small additions leave about log n segments.</summary>
    public static void MergeTail(List<Segment> segments)
    {
        int first = segments.Count - 1;
        long items = segments[first].Count;
        long bytes = segments[first].ItemBytes;
        while (first > 0 && segments[first - 1] is { Tables: null } previous && previous.Count <= 2 * items
            && previous.ItemBytes + bytes <= TailBytes(previous))
        {
            items += previous.Count;
            bytes += previous.ItemBytes;
            first--;
        }

        if (first < segments.Count - 1)
        {
            Segment[] merged = [.. Merge(segments[first..], withTables: false)];
            segments.RemoveRange(first, segments.Count - first);
            segments.AddRange(merged);
        }
    }

    /// <summary>A segment that is mostly removed, and cheap to rewrite, as just its items; any other as it is.</summary>
    public static IEnumerable<Segment> Purge(Segment segment) =>
        segment.Count == 0 ? []
        : segment.Tables is null && segment.Count < segment.Slots / 2 && segment.ItemBytes <= TailBytes(segment)
            ? Merge([segment], withTables: false)
        : [segment];

    private static int TailBytes(Segment segment) => segment.Cells is null ? MaxTailBytes : MaxCellTailBytes;

    private static Segment TakeSegment(ItemCursor cursor, long remaining)
    {
        Segment first = cursor.Segment;
        if (cursor.AtIntactSegment && first.Slots == Math.Min(remaining, first.Shape.SegmentCapacity))
        {
            cursor.SkipSegment();
            return first;
        }

        var builder = new SegmentBuilder(first.Shape, remaining);
        for (; cursor.HasItem && !builder.IsFull; cursor.Advance())
        {
            builder.Append(cursor);
        }

        return builder.Build();
    }
}
