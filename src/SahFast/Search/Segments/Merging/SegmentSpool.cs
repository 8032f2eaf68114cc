namespace SahFast.Search.Segments;

/// <summary>Takes any number of segments, and holds only the last few on the heap. An item replaces an earlier one with its id.</summary>
internal sealed class SegmentSpool(Snapshot empty, Scratch? scratch, CancellationToken cancellation)
{
    private const long HeldBytes = 32 << 20;
    private const int HeldSegments = 64;

    // Each spooled section is a mapping, of which a process has a limited number.
    private const int SpooledSegments = 64;

    private readonly SegmentMerger _merger = new(scratch is null ? null : scratch with { HeapBytes = 64 << 10 });
    private readonly HashSet<object> _held = [];
    private readonly HashSet<object> _spooled = [];
    private long _heldBytes;

    /// <summary>All the items so far.</summary>
    public Snapshot State { get; private set; } = empty with { Segments = [] };

    public void Add(Segment segment)
    {
        bool overlaps = Array.Exists(State.Segments, other => other.FirstId <= segment.LastId && segment.FirstId <= other.LastId);
        Snapshot before = overlaps ? State.Hiding([.. segment.AllIds]) : State;
        State = before.Holding([.. before.Segments, segment]);
        _held.Add(segment.Identity);
        if ((_heldBytes += segment.StoredBytes) >= HeldBytes || _held.Count >= HeldSegments)
        {
            _spooled.UnionWith(Join(_held, VectorMerge.Copy));
            _heldBytes = 0;
        }

        // Planes would take their vectors along.
        if (_spooled.Count >= SpooledSegments && segment.Cells is not null)
        {
            Join(_spooled, VectorMerge.Share);
        }
    }

    /// <summary>Adds the last segments, and joins all that have cells, as a search of them needs.</summary>
    public Snapshot Finish(IEnumerable<Segment> parts)
    {
        foreach (Segment part in parts)
        {
            Add(part);
        }

        Join(State.Shape.Cells == 0 ? [] : State.Identities(), VectorMerge.Share);
        return State;
    }

    private IEnumerable<object> Join(HashSet<object> identities, VectorMerge vectors)
    {
        ILookup<bool, Segment> isJoined = State.Segments.ToLookup(segment => identities.Contains(segment.Identity));
        Segment[] joined = [.. _merger.Merge([.. isJoined[true]], vectors, withTables: false, cancellation)];
        State = State with { Segments = [.. isJoined[false], .. joined] };
        identities.Clear();
        return joined.Select(segment => segment.Identity);
    }
}
