using System.Runtime.CompilerServices;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// Says when a search has seen enough cells. That is the first round, if it held the items wanted and a filter passed most of them.
/// A filter that passes a share p of its cells' items needs about 1/√p times the cells, and so √p times the first round's items
/// to pass. For a filter that passes whole cells far from the query, p is 1.
/// </summary>
internal struct Coverage(in CellPlan plan)
{
    // The filter is asked about one item in this many, at most.
    private const int Stride = 32;
    private const int SamplesPerCell = 4;
    private const double MostItems = 0.8;

    // From afar, cells say less about their items than the settings were measured for.
    private const double Margin = 1.5;
    private const int PassingPerCandidate = 10;

    private readonly Segment[] _segments = plan.Segments;
    private readonly Predicate<long>? _filter = plan.Filter;
    private readonly int _wanted = plan.Hits;
    private readonly int _candidates = plan.Candidates;
    private long _surelyCount;
    private double _items;
    private double _firstRoundItems = -1;
    private double _passing;
    private double _passingTimesShare;

    public bool IsEnough { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(int cell)
    {
        if (_filter is not null)
        {
            Sample(cell);
        }
        else if (_surelyCount < _wanted)
        {
            CountItems(cell);
        }
    }

    public void EndRound()
    {
        bool isFirst = _firstRoundItems < 0;
        _firstRoundItems = isFirst ? _items : _firstRoundItems;
        bool passedMost = isFirst && _passing >= MostItems * _items && _passing >= 2.0 * _wanted;
        IsEnough = _filter is null ? _surelyCount >= _wanted : passedMost || HasEnoughPassed();
    }

    private readonly bool HasEnoughPassed()
    {
        // A sample stands for about a stride of items, so it takes several to be sure of any.
        double least = Math.Max((double)PassingPerCandidate * _candidates, 8 * Stride);
        double share = Math.Max(_passingTimesShare / _passing, _passing / _items);
        return _passing >= least && _passing >= Margin * _firstRoundItems * Math.Sqrt(share);
    }

    private void CountItems(int cell)
    {
        foreach (Segment segment in _segments)
        {
            (int first, int end) = segment.Cells!.RangeOf(cell);
            for (int position = first; position < end && _surelyCount < _wanted; position++)
            {
                _surelyCount += segment.Removed.Count == 0 || segment.Admits(segment.Cells.SlotAt(position), null) ? 1 : 0;
            }
        }
    }

    private void Sample(int cell)
    {
        double passing = 0;
        int asked = 0;
        int passed = 0;
        foreach (Segment segment in _segments)
        {
            (int first, int end) = segment.Cells!.RangeOf(cell);
            int items = end - first;
            int samples = Math.Min(items, Math.Max(SamplesPerCell, items / Stride));
            _items += items;
            asked += samples;
            for (int sample = 0; sample < samples; sample++)
            {
                int position = first + (int)(((2L * sample) + 1) * items / (2 * samples));
                if (segment.Admits(segment.Cells.SlotAt(position), _filter))
                {
                    passed++;
                    passing += (double)items / samples;
                }
            }
        }

        // The share among the other samples, since a cell only weighs here for having one that passed.
        _passing += passing;
        _passingTimesShare += asked <= 1 ? passing : passing * (passed - 1) / (asked - 1);
    }
}
