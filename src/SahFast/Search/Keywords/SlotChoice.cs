using System.Runtime.InteropServices;
using SahFast.Search.Filtering;
using SahFast.Search.Segments;

namespace SahFast.Search.Keywords;

/// <summary>Which of a segment's slots a search may return.</summary>
internal sealed class SlotChoice
{
    // About how many positions a filter tests in order, in the time that one item is scored.
    private const int TestsPerItem = 128;

    private readonly SegmentFilter _where = new();
    private readonly List<int> _listed = [];
    private Segment? _segment;
    private IdSet? _allowed;
    private bool _hasWhere;

    /// <summary>The caller's own test, which may be slow, and so is asked last.</summary>
    public Predicate<long>? IdFilter { get; private set; }

    public void Open(Snapshot state, Segment segment, SearchOptions options)
    {
        (_segment, _allowed, _hasWhere, IdFilter) = (segment, options.Allowed, options.Where is not null, options.Filter);
        if (options.Where is { } where)
        {
            _where.Bind(where, null, state.Schema, segment);
        }
    }

    /// <summary>Lets go of the segment.</summary>
    public void Close()
    {
        (_segment, _allowed, IdFilter) = (null, null, null);
        _where.Clear();
    }

    public bool Admits(int slot) =>
        !_segment!.Removed.Contains(slot) && _allowed?.Contains(_segment.IdAt(slot)) != false && (!_hasWhere || Passes(slot));

    /// <summary>Ascending slots that include all the admitted ones, if they are about so few and quick to list.</summary>
    public bool TryList(long most, out ReadOnlySpan<int> slots)
    {
        _listed.Clear();
        bool byIds = _allowed?.Count <= most;
        bool byFields = !byIds && _hasWhere && _where.Estimate + ((double)_where.ListingWork / TestsPerItem) <= 2 * most;
        if (byIds)
        {
            ListAllowed();
        }
        else if (byFields)
        {
            ListPassing();
        }

        slots = CollectionsMarshal.AsSpan(_listed);
        return byIds || byFields;
    }

    private bool Passes(int slot)
    {
        int position = _segment!.PositionOf(slot);
        uint mask = 0;
        _where.Mask(position / CellBlocks.BlockItems, new Span<uint>(ref mask));
        return ((mask >> position) & 1) != 0;
    }

    private void ListAllowed()
    {
        foreach (long id in _allowed!.Ids)
        {
            if (_segment!.TryFind(id, out int slot))
            {
                _listed.Add(slot);
            }
        }
    }

    private void ListPassing()
    {
        _where.List(_listed);
        foreach (ref int place in CollectionsMarshal.AsSpan(_listed))
        {
            place = _segment!.SlotAt(place);
        }

        _listed.Sort();
    }
}
