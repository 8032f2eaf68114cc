namespace SahFast.Search.Segments;

/// <summary>Joins the small segments of batch after batch into large ones, holding little more than one of those.</summary>
internal static class SegmentStream
{
    // Sorting holds its items twice, beside the segment that was last written.
    private const long SortedBytes = ItemShape.SectionBytes / 3;
    private const long GarbageBytes = 64 << 20;

    /// <summary>
    /// For ids that ascend throughout. The segments are those that compaction would give, but share the memory of their vectors,
    /// so each is valid only until the next is taken.
    /// </summary>
    /// <param name="parts">The segments to join.</param>
    /// <param name="expected">At least the number of items in them.</param>
    public static IEnumerable<Segment> Concatenate(IEnumerable<Segment> parts, long expected)
    {
        SegmentBuilder? builder = null;
        MemorySection? vectors = null;
        foreach (Segment part in Collecting(parts))
        {
            for (var cursor = new ItemCursor([part]); cursor.HasItem; cursor.Advance(), expected--)
            {
                builder ??= new SegmentBuilder(part.Shape, expected, vectors);
                vectors = builder.Vectors;
                builder.Append(cursor);
                if (builder.IsFull)
                {
                    yield return builder.Build();
                    builder = null;
                }
            }
        }

        if (builder is not null)
        {
            yield return builder.Build();
        }
    }

    /// <summary>For ids in any order.</summary>
    public static IEnumerable<Segment> Sort(IEnumerable<Segment> parts, CancellationToken cancellation) =>
        Gather(Collecting(parts)).SelectMany(group => SegmentMerger.Merge(group, withTables: false, cancellation));

    private static IEnumerable<List<Segment>> Gather(IEnumerable<Segment> parts)
    {
        List<Segment> held = [];
        long bytes = 0;
        foreach (Segment part in parts)
        {
            held.Add(part);
            bytes += part.StoredBytes;
            if (bytes >= SortedBytes)
            {
                yield return held;
                held.Clear();
                bytes = 0;
            }
        }

        yield return held;
    }

    // Left alone, the collector lets spent parts pile up to the size of the segment that is being filled.
    private static IEnumerable<Segment> Collecting(IEnumerable<Segment> parts)
    {
        long bytes = 0;
        foreach (Segment part in parts)
        {
            yield return part;
            bytes += part.StoredBytes;
            if (bytes >= GarbageBytes)
            {
                GC.Collect();
                bytes = 0;
            }
        }
    }
}
