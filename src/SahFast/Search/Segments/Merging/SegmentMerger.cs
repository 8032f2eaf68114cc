using SahFast.Search.Segments.Postings;

namespace SahFast.Search.Segments;

/// <summary>Rewrites segments as fewer ones, without their removed items. Its heap is a few numbers for each item of one segment.</summary>
/// <param name="Scratch">Where large sections go, if the index has a file.</param>
internal sealed record SegmentMerger(Scratch? Scratch = null)
{
    // A change never rewrites more than this of a segment, which bounds both its latency and the size of the next save.
    private const int MaxTailBytes = 4 << 20;

    // A search visits its cells in every segment, so many segments cost it far more than they cost a scan of planes.
    private const int MaxCellTailBytes = 32 << 20;

    // Under a limit on the heap, segments are small enough that a merge takes well under half of it.
    private const int HeapBytesPerItem = 128;

    /// <summary>The <see cref="Segment.Identity"/> of those that a change must leave alone, since work on them is under way.</summary>
    public IReadOnlySet<object>? Frozen { get; init; }

    /// <summary>
    /// The items as full segments in order of id, made one at a time. The result depends on the items alone,
    /// not on how they were divided.
    /// </summary>
    public IEnumerable<Segment> Merge(
        IReadOnlyList<Segment> segments, VectorMerge vectors, bool withTables = false, CancellationToken cancellation = default)
    {
        long remaining = segments.Sum(segment => (long)segment.Count);
        for (var cursor = new ItemCursor(segments); cursor.HasItem;)
        {
            cancellation.ThrowIfCancellationRequested();
            Segment merged = TakeSegment(cursor, remaining, vectors, cancellation);
            remaining -= merged.Count;
            yield return merged with { Tables = withTables ? merged.Tables ?? SubstringTables.Build(merged) : null };
        }

        GC.KeepAlive(segments);
    }

    /// <summary>Joins the last segments while they are of like size, so that n small additions leave about log n segments.</summary>
    public void MergeTail(List<Segment> segments)
    {
        int first = segments.Count - 1;
        long items = segments[first].Count;
        long bytes = segments[first].ItemBytes;
        while (first > 0 && segments[first - 1] is var previous && previous.Count <= 2 * items && IsCheap(previous, bytes))
        {
            items += previous.Count;
            bytes += previous.ItemBytes;
            first--;
        }

        if (first < segments.Count - 1)
        {
            Segment[] merged = [.. Merge(segments[first..], VectorMerge.Share)];
            segments.RemoveRange(first, segments.Count - first);
            segments.AddRange(merged);
        }
    }

    /// <summary>A segment that is mostly removed, and cheap to rewrite, as just its items; any other as it is.</summary>
    public IEnumerable<Segment> Purge(Segment segment) =>
        segment.Count == 0 ? []
        : segment.Count < segment.Slots / 2 && IsCheap(segment, 0) ? Merge([segment], VectorMerge.Share)
        : [segment];

    private bool IsCheap(Segment segment, long otherBytes) =>
        segment.Tables is null && Frozen?.Contains(segment.Identity) != true
        && segment.ItemBytes + otherBytes <= (segment.Cells is null ? MaxTailBytes : MaxCellTailBytes);

    private Segment TakeSegment(ItemCursor cursor, long remaining, VectorMerge vectors, CancellationToken cancellation)
    {
        Segment first = cursor.Segment;
        ItemShape shape = first.Shape;
        long affordable = Limits.HeapBytes / (HeapBytesPerItem + (shape.Cells == 0 ? 2 * shape.RecordBytes : 0));
        int capacity = (int)Math.Min(remaining, Math.Min(shape.SegmentCapacity, affordable));
        if (vectors != VectorMerge.Copy && cursor.AtIntactSegment && first.Slots >= capacity)
        {
            cursor.SkipSegment();
            return vectors == VectorMerge.Stream ? first with { Vectors = VectorMerger.Stream(first) } : first;
        }

        var items = new ItemMap(shape, capacity, cancellation);
        var labels = new SlotWriter(shape, capacity, Scratch);
        PlaneWriter? planes = shape.Cells == 0 ? new PlaneWriter(shape.Layout, capacity) : null;
        for (long fieldBytes = 0; cursor.HasItem && !labels.IsFull && fieldBytes < ItemShape.SectionBytes; cursor.Advance())
        {
            items.Add(cursor.Segment, cursor.Slot);
            labels.Append(cursor.Id, cursor.Segment.ExtrasAt(cursor.Slot));
            planes?.Append(cursor.Record);
            fieldBytes += cursor.Segment.LongValueBytes(cursor.Slot);
        }

        Segment merged =
            labels.Close() with { Planes = planes?.Close() ?? Section.Empty, Vectors = VectorMerger.Merge(items, vectors, Scratch) };
        merged = merged with { Words = SegmentWords.Merge(items, Scratch) };
        if (planes is not null)
        {
            int[][] newSlots = [.. items.Sources.Select((_, source) => items.NewSlots(source))];
            return merged with { Columns = ColumnMerger.Merge(items, newSlots, Scratch) };
        }

        (CellWriter cells, int[][] moves) = CellMerger.Merge(items, Scratch);
        return merged.With(cells, ColumnMerger.Merge(items, moves, Scratch));
    }
}
