using System.Runtime.InteropServices;
using SahFast.Records;
using SahFast.Search.Segments;

namespace SahFast.Search.Filtering;

/// <summary>All the items of a snapshot that pass a filter, for whatever is not a scan of cells.</summary>
internal static class FilteredItems
{
    /// <summary>The same segments, in which the items that fail count as removed.</summary>
    /// <exception cref="FilterException">A name or a type is wrong.</exception>
    public static Snapshot Of(Snapshot state, Filter filter)
    {
        filter.Validate(state.Schema.Types);
        var bound = new SegmentFilter();
        List<int> passing = [];
        Segment[] segments = Array.ConvertAll(state.Segments, segment =>
        {
            passing.Clear();
            bound.Bind(filter, null, state.Schema, segment);
            bound.List(passing);
            return Keeping(segment, CollectionsMarshal.AsSpan(passing));
        });
        return (state with { Segments = segments }).Occupied();
    }

    /// <summary>Ascending ids above <paramref name="after"/>, if that is given.</summary>
    public static IEnumerable<long> Ids(Snapshot state, long? after = null)
    {
        for (var cursor = new ItemCursor(state.Segments, after); cursor.HasItem; cursor.Advance())
        {
            yield return cursor.Id;
        }
    }

    private static Segment Keeping(Segment segment, ReadOnlySpan<int> positions)
    {
        var removed = new byte[RemovedSlots.PagesFor(segment.Slots) * RemovedSlots.PageBytes];
        Array.Fill(removed, byte.MaxValue);
        (int count, int vectorless, int withVectors) = (0, 0, segment.Cells?.WithVectors ?? segment.Slots);
        foreach (int position in positions)
        {
            if (segment.SlotAt(position) is var slot && !segment.Removed.Contains(slot))
            {
                removed[slot / 8] &= (byte)~(1 << (slot & 7));
                count++;
                vectorless += position < withVectors ? 0 : 1;
            }
        }

        IEnumerable<Section> pages = Enumerable.Range(0, removed.Length / RemovedSlots.PageBytes)
            .Select(page => new MemorySection(removed, page * RemovedSlots.PageBytes, RemovedSlots.PageBytes));
        return count == segment.Count
            ? segment
            : segment with { Removed = new RemovedSlots([.. pages], segment.Slots - count), Vectorless = vectorless };
    }
}
