using System.Buffers;
using SahFast.Records;
using SahFast.Search.Segments;

namespace SahFast.Search.Filtering;

/// <summary>Finds the codes that a condition's values have in a column.</summary>
internal sealed class ConditionKeys
{
    // No UTF-8 has this byte, so it sorts after every text with a prefix.
    private const byte AfterText = 0xFF;

    private readonly ArrayBufferWriter<byte> _key = new();

    public void AddCodes(Filter filter, FieldValue[] values, ValueLists lists, Condition condition)
    {
        if (filter.Kind is FilterKind.In or FilterKind.Contains)
        {
            foreach (FieldValue value in values)
            {
                (int equal, int above) = Find(value, filter, lists);
                condition.Add(equal, above);
            }

            return;
        }

        (int first, int end) = Find(values[0], filter, lists);
        (first, end) = filter.Kind switch
        {
            FilterKind.Less => (1, first),
            FilterKind.LessOrEqual => (1, end),
            FilterKind.Greater => (end, lists.Count + 1),
            FilterKind.GreaterOrEqual => (first, lists.Count + 1),
            FilterKind.Between => (first, Find(values[1], filter, lists).End),
            _ => (first, AfterPrefix(lists)),
        };
        condition.Add(first, end);
    }

    private int AfterPrefix(ValueLists lists)
    {
        _key.Write([AfterText]);
        return lists.Below(_key.WrittenSpan) + 1;
    }

    // The codes that equal a value: one, or none.
    private (int First, int End) Find(FieldValue value, Filter filter, ValueLists lists)
    {
        _key.ResetWrittenCount();
        if (!FieldKeys.TryWrite(value, _key))
        {
            throw new FilterException($"the text for '{filter.Field}' is not valid Unicode", filter.Place);
        }

        int below = lists.Below(_key.WrittenSpan);
        return (below + 1, below + (below < lists.Count && lists.KeyAt(below).SequenceEqual(_key.WrittenSpan) ? 2 : 1));
    }
}
