using System.Runtime.InteropServices;

namespace SahFast.Search.Segments;

/// <summary>Gives columns new positions, by their sorted keys alone and without decoding an item.</summary>
internal static class ColumnMerger
{
    /// <summary>The columns of a merged segment. A value that no item has any more is gone.</summary>
    /// <param name="items">The merge.</param>
    /// <param name="moves">For each position of each source, its position in the result or -1.</param>
    /// <param name="scratch">Where large sections go.</param>
    public static Column[] Merge(ItemMap items, int[][] moves, Scratch? scratch) =>
    [
        .. items.Sources.SelectMany((source, number) => source.Columns.Select(column => (Column: column, Moves: moves[number])))
            .GroupBy(part => part.Column.Name)
            .OrderBy(parts => parts.Key, StringComparer.Ordinal)
            .Select(parts => Column.Of(
                parts.Key,
                Merge([.. parts.Select(part => (part.Column.Values, part.Moves))], items, scratch),
                Merge([.. parts.Where(part => part.Column.Elements is not null).Select(part => (part.Column.Elements!, part.Moves))], items,
                    scratch),
                scratch))
            .Where(column => column.Values.Count > 0),
    ];

    /// <summary>The same items at other positions. The keys are shared, not copied.</summary>
    public static Column Move(Column column, int[] moves, Scratch? scratch) => Column.Of(
        column.Name, Move(column.Values, moves, scratch), column.Elements is { } elements ? Move(elements, moves, scratch) : null, scratch);

    private static ValueLists Move(ValueLists lists, int[] moves, Scratch? scratch)
    {
        var positions = new PackedWriter(PackedNumbers.WidthBelow(lists.Slots), scratch);
        int[] buffer = [];
        for (int key = 0; key < lists.Count; key++)
        {
            Span<int> list = lists.ListOf(key, ref buffer);
            foreach (ref int position in list)
            {
                position = moves[position];
            }

            list.Sort();
            positions.Append(list);
        }

        return lists with { Positions = positions.Close() };
    }

    private static ValueLists Merge((ValueLists Lists, int[] Moves)[] parts, ItemMap items, Scratch? scratch)
    {
        var writer = new ValueListWriter(items.Count, scratch);
        var waiting = new PriorityQueue<int, (ValueLists Lists, int Key)>(
            parts.Index().Select(part => (part.Index, (part.Item.Lists, 0))),
            Comparer<(ValueLists Lists, int Key)>.Create((x, y) => x.Lists.KeyAt(x.Key).SequenceCompareTo(y.Lists.KeyAt(y.Key))));
        List<int> joined = [];
        int[] buffer = [];
        while (waiting.TryDequeue(out int part, out (ValueLists Lists, int Key) at))
        {
            items.Cancellation.ThrowIfCancellationRequested();
            foreach (int position in at.Lists.ListOf(at.Key, ref buffer))
            {
                if (parts[part].Moves[position] is >= 0 and int moved)
                {
                    joined.Add(moved);
                }
            }

            ReadOnlySpan<byte> key = at.Lists.KeyAt(at.Key);
            if (joined.Count > 0
                && !(waiting.TryPeek(out _, out (ValueLists Lists, int Key) next) && next.Lists.KeyAt(next.Key).SequenceEqual(key)))
            {
                joined.Sort();
                writer.Append(key, CollectionsMarshal.AsSpan(joined));
                joined.Clear();
            }

            if (at.Key + 1 < at.Lists.Count)
            {
                waiting.Enqueue(part, (at.Lists, at.Key + 1));
            }
        }

        return writer.Close();
    }
}
