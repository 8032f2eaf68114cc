using SahFast.Records;
using SahFast.Search.Segments;

namespace SahFast.Search.Filtering;

/// <summary>One call's filter and allowed ids, bound to each segment of a snapshot. A searcher keeps it for its buffers.</summary>
internal sealed class SearchFilter
{
    private readonly List<SegmentFilter> _segments = [];
    private int _count;

    /// <summary>About how many items pass, removed ones included.</summary>
    public double Estimate { get; private set; }

    /// <summary>About what share of them.</summary>
    public double Share { get; private set; }

    /// <summary>See <see cref="SegmentFilter.ListingWork"/>.</summary>
    public long ListingWork { get; private set; }

    public SegmentFilter this[int segment] => _segments[segment];

    /// <param name="state">The snapshot.</param>
    /// <param name="where">One that suits its schema.</param>
    /// <param name="allowed">Ids that are worth making masks of.</param>
    public SearchFilter Bind(Snapshot state, Filter? where, IdSet? allowed)
    {
        Clear();
        ReadOnlySpan<PositionSet> masks = allowed is null ? [] : allowed.MasksIn(state);
        long slots = 0;
        foreach (Segment segment in state.Segments)
        {
            if (_count == _segments.Count)
            {
                _segments.Add(new SegmentFilter());
            }

            SegmentFilter bound = _segments[_count];
            bound.Bind(where ?? Filter.Everything, allowed is null ? null : masks[_count], state.Schema, segment);
            Estimate += bound.Estimate;
            ListingWork += bound.ListingWork;
            slots += segment.Slots;
            _count++;
        }

        Share = Math.Max(Estimate, 0.5) / slots;
        return this;
    }

    /// <summary>An idle searcher must not keep an old snapshot alive.</summary>
    public void Clear()
    {
        for (; _count > 0; _count--)
        {
            _segments[_count - 1].Clear();
        }

        (Estimate, ListingWork) = (0, 0);
    }
}
