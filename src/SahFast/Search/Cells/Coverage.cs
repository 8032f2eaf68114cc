using System.Runtime.CompilerServices;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>Says when the cells of a search without a filter hold as many items as it wants.</summary>
internal struct Coverage(in CellPlan plan)
{
    private readonly Segment[] _segments = plan.Segments;
    private int _wanted = plan.Hits;

    public readonly bool IsEnough => _wanted == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Count(int cell)
    {
        if (!IsEnough)
        {
            CountItems(cell);
        }
    }

    private void CountItems(int cell)
    {
        foreach (Segment segment in _segments)
        {
            (int first, int end) = segment.Cells!.RangeOf(cell);
            for (int position = first; position < end && !IsEnough; position++)
            {
                _wanted -= segment.Removed.Count == 0 || segment.Admits(segment.Cells.SlotAt(position), null) ? 1 : 0;
            }
        }
    }
}
