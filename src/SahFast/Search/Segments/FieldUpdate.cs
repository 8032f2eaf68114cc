using SahFast.Records;

namespace SahFast.Search.Segments;

/// <summary>Copies items with some of their fields changed. Nothing is encoded again.</summary>
internal static class FieldUpdate
{
    /// <summary>The items that are to replace those with these ids. Where an id repeats, its last row counts.</summary>
    /// <param name="state">The index, whose schema takes the values.</param>
    /// <param name="ids">The items.</param>
    /// <param name="fields">A value for each id.</param>
    /// <param name="scratch">Where large sections go.</param>
    /// <exception cref="KeyNotFoundException">An id is not in the index.</exception>
    public static List<Segment> ToSegments(Snapshot state, ReadOnlySpan<long> ids, ReadOnlySpan<FieldColumn> fields, Scratch? scratch)
    {
        SortedDictionary<long, int> rows = [];
        for (int row = 0; row < ids.Length; row++)
        {
            rows[ids[row]] = row;
        }

        HashSet<string> changed = [.. fields.ToArray().Select(field => field.Name)];
        List<Segment> segments = [];
        SegmentBuilder? builder = null;
        var record = new byte[state.Shape.RecordBytes];
        int left = rows.Count;
        foreach ((long id, int row) in rows)
        {
            builder ??= new SegmentBuilder(state.Shape, left, scratch);
            Copy(state, id, record, changed, builder);
            foreach (FieldColumn field in fields)
            {
                builder.SetField(state.Schema, field.Name, field.Values.Span[row]);
            }

            if (--left == 0 || builder.IsFull)
            {
                segments.Add(builder.Build());
                builder = null;
            }
        }

        return segments;
    }

    private static void Copy(Snapshot state, long id, byte[] record, HashSet<string> changed, SegmentBuilder builder)
    {
        if (!state.TryFind(id, out Segment? segment, out int slot))
        {
            throw new KeyNotFoundException($"No item has the id {id}.");
        }

        int position = segment.PositionOf(slot);
        if (segment.Cells is { } cells)
        {
            cells.ReadAt(position, cells.StoredCellAt(position), record);
        }
        else
        {
            segment.ReadRecord(slot, record);
        }

        Span<byte> vector = builder.Append(id, record, segment.ExtrasAt(slot));
        (vector.IsEmpty ? [] : segment.Vectors.Read(slot)).CopyTo(vector);
        foreach (Column column in segment.Columns)
        {
            if (!changed.Contains(column.Name) && column.CodeAt(position) is > 0 and int code)
            {
                builder.SetField(state.Schema, column.Name, column.Values.KeyAt(code - 1));
            }
        }
    }
}
