namespace SahFast.Search.Segments;

/// <summary>Takes any number of segments with distinct ids, and holds only the last few on the heap.</summary>
internal sealed class SegmentSpool(Scratch? scratch, CancellationToken cancellation)
{
    private const long HeldBytes = 32 << 20;
    private const int HeldSegments = 256;

    // Each spooled section is a mapping, of which a process has a limited number.
    private const int SpooledSegments = 64;

    private readonly SegmentMerger _merger = new(scratch is null ? null : scratch with { HeapBytes = 64 << 10 });
    private readonly List<Segment> _held = [];
    private readonly List<Segment> _spooled = [];
    private readonly List<Segment> _joined = [];
    private long _heldBytes;

    public static Segment[] Gather(IEnumerable<Segment> parts, Scratch? scratch, CancellationToken cancellation)
    {
        var spool = new SegmentSpool(scratch, cancellation);
        foreach (Segment part in parts)
        {
            spool.Add(part);
        }

        return spool.ToSegments();
    }

    public void Add(Segment segment)
    {
        _held.Add(segment);
        if ((_heldBytes += segment.StoredBytes) >= HeldBytes || _held.Count == HeldSegments)
        {
            _spooled.AddRange([.. _merger.Merge(_held, VectorMerge.Copy, withTables: false, cancellation)]);
            _held.Clear();
            _heldBytes = 0;
        }

        // Planes would take their vectors along.
        if (_spooled.Count >= SpooledSegments && segment.Cells is not null)
        {
            _joined.AddRange([.. _merger.Merge(_spooled, VectorMerge.Share, withTables: false, cancellation)]);
            _spooled.Clear();
        }
    }

    /// <summary>All the items so far. Cells are joined, as a search of them needs.</summary>
    public Segment[] ToSegments()
    {
        Segment[] all = [.. _joined, .. _spooled, .. _held];
        return all is [{ Cells: not null }, ..] ? [.. _merger.Merge(all, VectorMerge.Share, withTables: false, cancellation)] : all;
    }
}
