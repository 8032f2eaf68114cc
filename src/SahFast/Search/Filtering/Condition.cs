using System.Runtime.InteropServices;
using SahFast.Search.Segments;
using static SahFast.Search.Segments.CellBlocks;

namespace SahFast.Search.Filtering;

/// <summary>
/// One condition of a filter in one segment: the codes of a column that pass, or for a list the keys of its elements.
/// It is bound anew for each filter, and keeps its buffers.
/// </summary>
internal sealed class Condition
{
    // With more ranges than this, each item's code is looked up in a set.
    private const int ComparedRanges = 6;

    // Up to this many items of lists are marked once, and more are looked up for each run of blocks.
    private const int MarkedItems = 8192;

    private readonly List<(int First, int End)> _ranges = [];
    private Column _column = null!;
    private uint[] _set = [];
    private int _setWords;
    private bool _isOfElements;
    private bool _isComplement;

    /// <summary>The items that pass, removed ones included. For elements it may be more.</summary>
    public long Count { get; private set; }

    /// <summary>Whether the column's lists name the items that pass.</summary>
    public bool CanList => !_isComplement && (_isOfElements || _ranges.Count == 0 || _ranges[0].First > 0);

    private ValueLists Lists => _isOfElements ? _column.Elements! : _column.Values;

    public void Start(Column column, bool isOfElements)
    {
        (_column, _isOfElements) = (column, isOfElements);
        _ranges.Clear();
    }

    /// <summary>Lets some codes pass, in any order. A key's code is its number plus 1.</summary>
    public void Add(int first, int end)
    {
        if (first < end)
        {
            _ranges.Add((first, end));
        }
    }

    /// <summary>With <paramref name="negated"/>, the other items pass, but for those that are null.</summary>
    public void Finish(bool negated)
    {
        JoinRanges();
        _isComplement = negated && _isOfElements;
        if (negated && !_isOfElements)
        {
            Complement(1);
        }

        Measure();
    }

    /// <summary>Becomes the AND or the OR of itself and another, if both test the values of one column.</summary>
    public bool TryJoin(Condition other, bool isAnd)
    {
        if (_isOfElements || other._isOfElements || !ReferenceEquals(_column, other._column))
        {
            return false;
        }

        // What both pass is what neither's complement does.
        if (isAnd)
        {
            Complement(0);
            other.Complement(0);
        }

        _ranges.AddRange(other._ranges);
        JoinRanges();
        if (isAnd)
        {
            Complement(0);
        }

        Measure();
        return true;
    }

    /// <summary>Lets go of the segment.</summary>
    public void Clear() => _column = null!;

    public void Mask(int firstBlock, Span<uint> masks)
    {
        masks.Clear();
        if (_isOfElements)
        {
            MaskElements(firstBlock, masks);
        }
        else if (_setWords > 0)
        {
            CodeMasks.LookUp(_column, firstBlock, _set.AsSpan(0, _setWords), masks);
        }
        else
        {
            foreach ((int first, int end) in _ranges)
            {
                CodeMasks.AddRange(_column, firstBlock, first, end, masks);
            }
        }
    }

    /// <summary>Appends the positions that pass, in no order. For elements they may repeat.</summary>
    public void List(List<int> positions)
    {
        foreach ((int first, int end) in _ranges)
        {
            (int firstEntry, int endEntry) = Lists.EntriesOf(first - 1, end - 1);
            int before = positions.Count;
            CollectionsMarshal.SetCount(positions, before + endEntry - firstEntry);
            Lists.ReadPositions(firstEntry, CollectionsMarshal.AsSpan(positions)[before..]);
        }
    }

    private void Measure()
    {
        // A column without nulls can then list what passes.
        if (_ranges is [(0, int afterNull), ..] && Lists.Total == Lists.Slots)
        {
            _ranges[0] = (1, afterNull);
            _ranges.RemoveAll(range => range.First >= range.End);
        }

        (Count, _setWords) = (0, 0);
        int keys = 0;
        foreach ((int first, int end) in _ranges)
        {
            (int firstEntry, int endEntry) = Lists.EntriesOf(Math.Max(0, first - 1), end - 1);
            Count += endEntry - firstEntry + (first == 0 ? Lists.Slots - Lists.Total : 0);
            keys += end - first;
        }

        if (_isOfElements ? Count <= MarkedItems || keys > ComparedRanges : _ranges.Count > ComparedRanges)
        {
            MakeSet();
        }

        Count = _isComplement ? Math.Max(Count == 0 ? 0 : 1, _column.Values.Total - Count) : Count;
    }

    private void JoinRanges()
    {
        _ranges.Sort();
        int kept = 0;
        for (int at = 0; at < _ranges.Count; at++)
        {
            bool touches = kept > 0 && _ranges[at].First <= _ranges[kept - 1].End;
            kept += touches ? 0 : 1;
            _ranges[kept - 1] = touches ? (_ranges[kept - 1].First, Math.Max(_ranges[kept - 1].End, _ranges[at].End)) : _ranges[at];
        }

        CollectionsMarshal.SetCount(_ranges, kept);
    }

    // Among the codes from the given one on.
    private void Complement(int next)
    {
        for (int at = 0; at < _ranges.Count; at++)
        {
            (_ranges[at], next) = ((next, _ranges[at].First), _ranges[at].End);
        }

        _ranges.Add((next, Lists.Count + 1));
        _ranges.RemoveAll(range => range.First >= range.End);
    }

    // Of codes; or for elements, of positions.
    private void MakeSet()
    {
        _setWords = ((_isOfElements ? Lists.Slots : Lists.Count) / BlockItems) + 1;
        Span<uint> set = Buffers.Take(ref _set, _setWords);
        set.Clear();
        foreach ((int first, int end) in _ranges)
        {
            for ((int at, int stop) = _isOfElements ? Lists.EntriesOf(first - 1, end - 1) : (first, end); at < stop; at++)
            {
                int member = _isOfElements ? Lists.PositionAt(at) : at;
                set[member / BlockItems] |= 1u << member;
            }
        }
    }

    private void MaskElements(int firstBlock, Span<uint> masks)
    {
        if (_setWords > 0)
        {
            _set.AsSpan(firstBlock, masks.Length).CopyTo(masks);
        }

        for (int range = 0; _setWords == 0 && range < _ranges.Count; range++)
        {
            for (int code = _ranges[range].First; code < _ranges[range].End; code++)
            {
                AddListed(code - 1, firstBlock * BlockItems, masks);
            }
        }

        if (_isComplement)
        {
            Span<uint> nulls = stackalloc uint[masks.Length];
            CodeMasks.AddRange(_column, firstBlock, 0, 1, nulls);
            for (int block = 0; block < masks.Length; block++)
            {
                masks[block] = ~(masks[block] | nulls[block]);
            }
        }
    }

    private void AddListed(int key, int firstPosition, Span<uint> masks)
    {
        ValueLists lists = Lists;
        (int low, int end) = lists.EntriesOf(key, key + 1);
        for (int high = end; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = lists.PositionAt(middle) < firstPosition ? (middle + 1, high) : (low, middle);
        }

        for (; low < end && (uint)(lists.PositionAt(low) - firstPosition) is var item && item < masks.Length * BlockItems; low++)
        {
            masks[(int)item / BlockItems] |= 1u << (int)item;
        }
    }
}
