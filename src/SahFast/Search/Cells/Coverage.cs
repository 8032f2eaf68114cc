using System.Runtime.CompilerServices;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// Says when a search has seen enough cells. Without a filter that is the first round, unless it held fewer items than are wanted.
/// A filter that passes a share p of its cells' items needs about 1/√p times the cells, and so √p times the first round's items
/// to pass. That holds too for a filter that passes whole cells far from the query, where p is 1.
/// </summary>
internal struct Coverage(in CellPlan plan)
{
    // The filter is asked about one item in this many, at most.
    private const int Stride = 32;
    private const int SamplesPerCell = 4;

    private readonly Segment[] _segments = plan.Segments;
    private readonly Predicate<long>? _filter = plan.Filter;
    private readonly int _wanted = Math.Max(plan.Hits, plan.Filter is null ? 0 : plan.Shortlist);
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
        _firstRoundItems = _firstRoundItems < 0 ? _items : _firstRoundItems;
        IsEnough = _surelyCount >= _wanted || (_filter is not null && HasEnoughPassed());
    }

    private readonly bool HasEnoughPassed()
    {
        // A sample stands for at most a stride of items, so this many samples make the count fairly sure.
        double least = Math.Max(_wanted, Math.Min(Stride * _wanted, 8 * Stride));
        double share = Math.Max(_passingTimesShare / _passing, _passing / _items);
        return _passing >= least && _passing >= 0.9 * _firstRoundItems * Math.Sqrt(share);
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
