using SahFast.Records;

namespace SahFast.Search.Segments;

/// <summary>Reads the fields of several items step by step, so that their reads from memory overlap.</summary>
internal static class FieldReader
{
    private const int GroupItems = 32;

    /// <summary>Writes a row of values for each hit, and says whether all of them are there.</summary>
    public static bool Read(Snapshot state, ReadOnlySpan<Hit> hits, ReadOnlySpan<string> names, Span<FieldValue> values)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(values.Length, (long)hits.Length * names.Length, nameof(values));
        Span<(int Segment, int Position)> places = stackalloc (int, int)[Math.Min(GroupItems, hits.Length)];
        bool areThere = true;
        for (int first = 0; first < hits.Length; first += GroupItems)
        {
            places = places[..Math.Min(GroupItems, hits.Length - first)];
            for (int at = 0; at < places.Length; at++)
            {
                int segment = state.IndexOfSegment(hits[first + at].Id, out int slot);
                places[at] =
                    (segment, segment < 0 || state.Segments[segment].Columns.Length == 0 ? 0 : state.Segments[segment].PositionOf(slot));
                areThere &= segment >= 0;
            }

            for (int field = 0; field < names.Length; field++)
            {
                ReadField(state, places, names[field], values[((first * names.Length) + field)..], names.Length);
            }
        }

        return areThere;
    }

    private static void ReadField(
        Snapshot state, ReadOnlySpan<(int Segment, int Position)> places, string name, Span<FieldValue> values, int stride)
    {
        FieldType type = state.Schema.Types.GetValueOrDefault(name);
        Span<int> codes = stackalloc int[GroupItems];
        (int known, Column? column) = (-1, null);
        for (int at = 0; at < places.Length; at++)
        {
            codes[at] = ColumnOf(places[at].Segment)?.CodeAt(places[at].Position) ?? 0;
        }

        for (int at = 0; at < places.Length; at++)
        {
            if (codes[at] > 0)
            {
                ColumnOf(places[at].Segment)!.Values.PrefetchKey(codes[at] - 1);
            }
        }

        for (int at = 0; at < places.Length; at++)
        {
            values[at * stride] = codes[at] == 0 ? default : ColumnOf(places[at].Segment)!.ValueOf(codes[at], type);
        }

        Column? ColumnOf(int segment) =>
            segment == known ? column : column = (known = segment) < 0 ? null : state.Segments[segment].ColumnOf(name);
    }
}
