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

    private readonly Predicate<long>? _filter = plan.Filter;
    private readonly int _wanted = Math.Max(plan.Hits, plan.Filter is null ? 0 : plan.Shortlist);
    private long _surelyCount;
    private double _items;
    private double _firstRoundItems = -1;
    private double _passing;
    private double _passingTimesShare;
    private double _cellPassing;
    private int _cellAsked;
    private int _cellPassed;

    public bool IsEnough { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(Segment segment, int first, int end)
    {
        if (_filter is not null)
        {
            Sample(segment, first, end);
        }
        else if (segment.Removed.Count == 0)
        {
            _surelyCount += end - first;
        }
        else
        {
            for (int position = first; position < end && _surelyCount < _wanted; position++)
            {
                _surelyCount += segment.Admits(segment.Cells!.SlotAt(position), null) ? 1 : 0;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void EndCell()
    {
        if (_cellPassed > 0)
        {
            // The share among the other samples, since a cell is only counted here for having one that passed.
            _passing += _cellPassing;
            _passingTimesShare += _cellAsked == 1 ? _cellPassing : _cellPassing * (_cellPassed - 1) / (_cellAsked - 1);
        }

        _cellPassing = 0;
        _cellAsked = 0;
        _cellPassed = 0;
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

    private void Sample(Segment segment, int first, int end)
    {
        int items = end - first;
        int samples = Math.Min(items, Math.Max(SamplesPerCell, items / Stride));
        _items += items;
        _cellAsked += samples;
        for (int sample = 0; sample < samples; sample++)
        {
            int position = first + (int)(((2L * sample) + 1) * items / (2 * samples));
            if (segment.Admits(segment.Cells!.SlotAt(position), _filter))
            {
                _cellPassed++;
                _cellPassing += (double)items / samples;
            }
        }
    }
}
