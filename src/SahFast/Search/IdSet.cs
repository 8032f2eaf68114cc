using SahFast.Search.Filtering;
using SahFast.Search.Segments;

namespace SahFast.Search;

/// <summary>The ids that a search may return. It is immutable, so make it once and share it among searches and threads.</summary>
public sealed class IdSet
{
    // A bitmap is far quicker to make and to ask than a hash set, and up to here no larger.
    private const int BitsPerId = 256;

    private readonly long[] _ids;
    private readonly ulong[] _bitmap = [];
    private readonly HashSet<long>? _scattered;
    private readonly long _first;
    private volatile PositionSet[] _masks = [];
    private int _uses;

    /// <summary>Copies the ids, which may repeat and need not be in any index.</summary>
    public IdSet(ReadOnlySpan<long> ids)
    {
        _ids = Ascending(ids);
        _first = _ids.FirstOrDefault();
        ulong reach = unchecked((ulong)(_ids.LastOrDefault() - _first));
        if (reach / BitsPerId > (ulong)Math.Min(_ids.Length, int.MaxValue / 8))
        {
            _scattered = [.. _ids];
            return;
        }

        _bitmap = new ulong[(reach / 64) + 1];
        foreach (long id in _ids)
        {
            _bitmap[(id - _first) / 64] |= 1UL << (int)(id - _first);
        }
    }

    /// <summary>The number of distinct ids.</summary>
    public int Count => _ids.Length;

    /// <summary>Ascending.</summary>
    internal ReadOnlySpan<long> Ids => _ids;

    /// <summary>Whether the set holds an id.</summary>
    public bool Contains(long id)
    {
        ulong offset = unchecked((ulong)(id - _first));
        return offset / 64 < (ulong)_bitmap.Length ? ((_bitmap[offset / 64] >> (int)offset) & 1) != 0 : _scattered?.Contains(id) == true;
    }

    /// <summary>Whether masks would pay for so many more queries. For a large set that is used once, asking about ids is quicker.</summary>
    internal bool IsWorthMasks(int queries)
    {
        const int IdsPerUse = 20_000;
        _uses = (int)Math.Min((long)_uses + queries, int.MaxValue);
        return (long)_uses * IdsPerUse >= Count;
    }

    /// <summary>The ids in the order of each segment's scan. Those of the segments that were last asked for are kept.</summary>
    internal PositionSet[] MasksIn(Snapshot state)
    {
        PositionSet[] known = _masks;
        bool areSame = known.Length == state.Segments.Length;
        for (int at = 0; areSame && at < known.Length; at++)
        {
            areSame = known[at].Source == (state.Segments[at].Identity, state.Model);
        }

        return areSame ? known : _masks = MakeMasks(state, known);
    }

    private PositionSet[] MakeMasks(Snapshot state, PositionSet[] known) => Array.ConvertAll(state.Segments, segment =>
        Array.Find(known, mask => mask.Source == (segment.Identity, state.Model))
        ?? new PositionSet(segment, _ids) { Source = (segment.Identity, state.Model) });

    private static long[] Ascending(ReadOnlySpan<long> ids)
    {
        long[] sorted = [.. ids];
        if (Addition.Ascend(ids))
        {
            return sorted;
        }

        Array.Sort(sorted);
        int last = 0;
        foreach (long id in sorted)
        {
            last += id == sorted[last] ? 0 : 1;
            sorted[last] = id;
        }

        return sorted[..(last + 1)];
    }
}
