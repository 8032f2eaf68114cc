using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.Records;
using SahFast.Search.Segments;
using static SahFast.Search.Segments.CellBlocks;

namespace SahFast.Search.Filtering;

/// <summary>
/// A filter bound to one segment, with its negations moved down to the conditions. It tells which positions pass, whether their
/// items were removed or not. Once bound, any number of threads may ask it.
/// </summary>
internal sealed class SegmentFilter
{
    /// <summary>The most blocks that one call of <see cref="Mask(int, Span{uint})"/> takes.</summary>
    public const int RunBlocks = 64;

    // Listing an item and testing it alone costs about as much as testing so many in order.
    private const int ListingCost = 128;

    // Joining conditions takes time with the square of their number.
    private const int JoinedParts = 32;

    private readonly List<Node> _nodes = [];
    private readonly List<Condition> _conditions = [];
    private readonly ConditionKeys _keys = new();
    private int _usedConditions;
    private PositionSet? _allowed;

    private enum Kind
    {
        And,
        Or,
        Condition,
        Allowed,
    }

    public Segment Segment { get; private set; } = null!;

    /// <summary>About how many positions pass. It is exact for one field, and takes several to be independent.</summary>
    public double Estimate => _nodes[0].Share * Segment.Slots;

    /// <summary>The work of <see cref="List(List{int})"/>, as a number of items tested in order.</summary>
    public long ListingWork => Math.Min(Segment.Slots, _nodes[0].Listed * ListingCost);

    /// <param name="filter">One that suits the schema.</param>
    /// <param name="allowed">The only positions that may pass, if not all.</param>
    /// <param name="schema">The index's.</param>
    /// <param name="segment">One of the index's.</param>
    public void Bind(Filter filter, PositionSet? allowed, FieldSchema schema, Segment segment)
    {
        Clear();
        (Segment, _allowed) = (segment, allowed);
        if (allowed is null)
        {
            Add(filter, negated: false, schema);
            return;
        }

        CollectionsMarshal.SetCount(_nodes, filter == Filter.Everything ? 0 : 1);
        _nodes.Add(new Node(Kind.Allowed, _nodes.Count + 1, (double)allowed.Count / segment.Slots, allowed.Count));
        if (_nodes.Count > 1)
        {
            Add(filter, negated: false, schema);
            Join(0, Kind.And);
        }
    }

    /// <summary>Lets go of the segment.</summary>
    public void Clear()
    {
        _conditions.ForEach(condition => condition.Clear());
        _nodes.Clear();
        (_usedConditions, Segment, _allowed) = (0, null!, null);
    }

    /// <summary>Writes a bit for each position of consecutive blocks. Those past the segment's end may be set.</summary>
    public void Mask(int firstBlock, Span<uint> masks) => Mask(0, firstBlock, masks);

    /// <summary>Appends the positions that pass, in ascending order.</summary>
    public void List(List<int> positions)
    {
        if (ListingWork < Segment.Slots)
        {
            ListByValues(positions);
        }
        else
        {
            List(0, Segment.Slots, positions);
        }
    }

    /// <summary>The same among a range of positions, by testing each.</summary>
    public void List(int first, int end, List<int> positions)
    {
        Span<uint> masks = stackalloc uint[RunBlocks];
        for (int next; first < end; first = next)
        {
            int start = first & -BlockItems;
            next = Math.Min(end, start + (RunBlocks * BlockItems));
            Span<uint> run = masks[..(((next - 1 - start) / BlockItems) + 1)];
            Mask(0, start / BlockItems, run);
            run[0] &= ItemsWithin(start, first, end);
            run[^1] &= ItemsWithin((next - 1) & -BlockItems, first, end);
            PositionSet.List(run, start, positions);
        }
    }

    private void ListByValues(List<int> positions)
    {
        int before = positions.Count;
        ListCandidates(0, positions);
        if (!IsAscending(CollectionsMarshal.AsSpan(positions)[before..]))
        {
            Sort(positions, before);
        }

        if (_nodes.Count == 1)
        {
            return;
        }

        Span<int> listed = CollectionsMarshal.AsSpan(positions)[before..];
        (int kept, int maskedBlock, uint mask) = (0, -1, 0);
        foreach (int position in listed)
        {
            if (position / BlockItems != maskedBlock)
            {
                Mask(0, maskedBlock = position / BlockItems, new Span<uint>(ref mask));
            }

            listed[kept] = position;
            kept += (int)(mask >> position) & 1;
        }

        CollectionsMarshal.SetCount(positions, before + kept);
    }

    // Through a bitmap, which is quicker than comparing, and drops repeats.
    private void Sort(List<int> positions, int first)
    {
        int length = (Segment.Slots / BlockItems) + 1;
        uint[] rented = ArrayPool<uint>.Shared.Rent(length);
        Span<uint> words = rented.AsSpan(0, length);
        words.Clear();
        foreach (int position in CollectionsMarshal.AsSpan(positions)[first..])
        {
            words[position / BlockItems] |= 1u << position;
        }

        CollectionsMarshal.SetCount(positions, first);
        PositionSet.List(words, 0, positions);
        ArrayPool<uint>.Shared.Return(rented);
    }

    private static bool IsAscending(ReadOnlySpan<int> values)
    {
        int at = 1;
        while (at < values.Length && values[at - 1] < values[at])
        {
            at++;
        }

        return at >= values.Length;
    }

    // At least those that pass.
    private void ListCandidates(int number, List<int> positions)
    {
        Node node = _nodes[number];
        node.Condition?.List(positions);
        if (node.Kind == Kind.Allowed)
        {
            PositionSet.List(_allowed!.Words, 0, positions);
        }

        for (int part = number + 1; part < node.End; part = _nodes[part].End)
        {
            if (node.Kind == Kind.Or || _nodes[part].Listed == node.Listed)
            {
                ListCandidates(part, positions);
                if (node.Kind == Kind.And)
                {
                    break;
                }
            }
        }
    }

    [SkipLocalsInit]
    private void Mask(int number, int firstBlock, Span<uint> masks)
    {
        ref readonly Node node = ref CollectionsMarshal.AsSpan(_nodes)[number];
        if (node.Kind == Kind.Condition)
        {
            node.Condition!.Mask(firstBlock, masks);
        }
        else if (node.Kind == Kind.Allowed)
        {
            _allowed!.Words.Slice(firstBlock, masks.Length).CopyTo(masks);
        }
        else
        {
            masks.Fill(node.Kind == Kind.And ? uint.MaxValue : 0);
            Span<uint> others = stackalloc uint[RunBlocks];
            uint settled = node.Kind == Kind.And ? 0 : uint.MaxValue;
            for (int part = number + 1; part < node.End && masks.ContainsAnyExcept(settled); part = _nodes[part].End)
            {
                Mask(part, firstBlock, others[..masks.Length]);
                for (int block = 0; block < masks.Length; block++)
                {
                    masks[block] = node.Kind == Kind.And ? masks[block] & others[block] : masks[block] | others[block];
                }
            }
        }
    }

    private void Add(Filter filter, bool negated, FieldSchema schema)
    {
        if (filter.Kind == FilterKind.Not)
        {
            Add(filter.Parts[0], !negated, schema);
            return;
        }

        int number = _nodes.Count;
        _nodes.Add(default);
        bool isAnd = filter.Kind == FilterKind.And != negated;
        foreach (Filter part in filter.Parts)
        {
            int added = _nodes.Count;
            Add(part, negated, schema);
            if (filter.Parts.Length <= JoinedParts && _nodes[added].Kind == Kind.Condition)
            {
                JoinWithEarlier(number + 1, added, isAnd);
            }
        }

        if (!filter.IsCondition)
        {
            Join(number, isAnd ? Kind.And : Kind.Or);
        }
        else if (Segment.ColumnOf(filter.Field) is { } column)
        {
            Set(number, Bind(filter, negated, schema, column));
        }
        else
        {
            // With no parts, an And passes every item and an Or none.
            Join(number, filter.Kind == FilterKind.IsNull && !negated ? Kind.And : Kind.Or);
        }
    }

    private void Set(int number, Condition condition)
    {
        double share = Math.Min(1, (double)condition.Count / Segment.Slots);
        _nodes[number] = new Node(Kind.Condition, number + 1, share, condition.CanList ? condition.Count : Segment.Slots, condition);
    }

    // The two ends of a range become one comparison, with an exact count.
    private void JoinWithEarlier(int first, int last, bool isAnd)
    {
        for (int part = first; part < last; part = _nodes[part].End)
        {
            if (_nodes[part].Condition is { } earlier && earlier.TryJoin(_nodes[last].Condition!, isAnd))
            {
                Set(part, earlier);
                _nodes.RemoveAt(last);
                return;
            }
        }
    }

    private Condition Bind(Filter filter, bool negated, FieldSchema schema, Column column)
    {
        if (_usedConditions == _conditions.Count)
        {
            _conditions.Add(new Condition());
        }

        Condition condition = _conditions[_usedConditions++];
        ValueLists? lists = filter.Kind == FilterKind.Contains ? column.Elements : column.Values;
        condition.Start(column, isOfElements: filter.Kind == FilterKind.Contains && lists is not null);
        if (filter.Kind == FilterKind.IsNull)
        {
            condition.Add(0, 1);
        }
        else if (lists is not null)
        {
            _keys.AddCodes(filter, FilterChecks.ValuesOf(filter, schema.Types[filter.Field]), lists, condition);
        }

        condition.Finish(negated);
        return condition;
    }

    private void Join(int number, Kind kind)
    {
        if (_nodes.Count == number + 2 && _nodes[^1].Condition is { } only)
        {
            _nodes.RemoveAt(number + 1);
            Set(number, only);
            return;
        }

        (double share, long listed) = kind == Kind.And ? (1.0, Segment.Slots) : (0.0, 0L);
        for (int part = number + 1; part < _nodes.Count; part = _nodes[part].End)
        {
            Node node = _nodes[part];
            share = kind == Kind.And ? share * node.Share : share + node.Share - (share * node.Share);
            listed = kind == Kind.And ? Math.Min(listed, node.Listed) : listed + node.Listed;
        }

        _nodes[number] = new Node(kind, _nodes.Count, share, listed);
    }

    /// <param name="Kind">What it is.</param>
    /// <param name="End">Its parts follow it, up to here.</param>
    /// <param name="Share">The estimated share of the positions that pass.</param>
    /// <param name="Listed">The length of a list that holds all that pass; at least the segment's slots if there is none.</param>
    /// <param name="Condition">What it tests, if it is a condition.</param>
    private readonly record struct Node(Kind Kind, int End, double Share, long Listed, Condition? Condition = null);
}
