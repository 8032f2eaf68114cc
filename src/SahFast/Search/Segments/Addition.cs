using System.Text;
using SahFast.Bits;
using SahFast.Hashing;

namespace SahFast.Search.Segments;

/// <summary>Checks a caller's batch and turns it into the next state of an index.</summary>
internal readonly ref struct Addition
{
    private const int MaxNameBytes = 1 << 16;

    private readonly Snapshot _state;
    private readonly ItemBatch _items;
    private readonly int _count;

    public Addition(Snapshot state, ItemBatch items, HashModel? model, ref HashEncoder? encoder)
    {
        PlaneLayout layout = state.Shape.Layout;
        _state = state;
        _count = CountRows(state.Shape, items, model);
        if (items.Ids.IsEmpty && state.NextId > long.MaxValue - _count)
        {
            throw new ArgumentException("No ids are left above the largest one used; give the items ids.", nameof(items));
        }

        PackedCode.RequireZeroPadding(items.Codes, layout.Bits);
        _items = items;
        if (items.Codes.IsEmpty && _count > 0)
        {
            var codes = new byte[checked(_count * layout.CodeBytes)];
            (encoder ??= model!.CreateEncoder()).Encode(items.Vectors, codes);
            _items = items with { Codes = codes };
        }
        else
        {
            Finite.Require(items.Vectors, model?.PooledDimension ?? 1);
        }
    }

    public Snapshot Add()
    {
        int[]? rows = RowsInOrderOfId();
        for (int at = 0; at < _items.Ids.Length; at++)
        {
            long id = _items.Ids[rows?[at] ?? at];
            if (at > 0 && rows is not null && id == _items.Ids[rows[at - 1]])
            {
                throw new ArgumentException($"The id {id} is given to more than one item.");
            }

            if (id <= _state.NextId && _state.TryFind(id, out _, out _))
            {
                throw new ArgumentException($"The id {id} is already in the index.");
            }
        }

        return _state.With(BuildSegments(rows));
    }

    public Snapshot Upsert()
    {
        int[]? rows = RowsInOrderOfId();
        return _state.Without(_items.Ids).With(BuildSegments(rows is null ? null : LastRowOfEachId(rows)));
    }

    private static int CountRows(ItemShape shape, ItemBatch items, HashModel? model)
    {
        if (model is null && !items.Vectors.IsEmpty)
        {
            throw new ArgumentException("An index without a model takes codes, not vectors.", nameof(items));
        }

        int dimension = model?.PooledDimension ?? 1;
        int count = items.Codes.IsEmpty ? items.Vectors.Length / dimension : items.Codes.Length / shape.Layout.CodeBytes;
        RequireRows(nameof(items.Codes), items.Codes.Length, count, shape.Layout.CodeBytes);
        RequireRows(nameof(items.Vectors), items.Vectors.Length, count, dimension);
        RequireRows(nameof(items.Ids), items.Ids.Length, count, 1);
        RequireRows(nameof(items.Names), items.Names.Length, count, 1);
        RequireRows(nameof(items.Stamps), items.Stamps.Length, count, 1);
        return shape.VectorDimension == 0 || count == 0 || !items.Vectors.IsEmpty
            ? count
            : throw new ArgumentException("This index keeps vectors, so each item needs one.", nameof(items));
    }

    private static void RequireRows(string name, int length, int rows, int rowLength)
    {
        if (length != 0 && length != (long)rows * rowLength)
        {
            throw new ArgumentException($"{name} has a length of {length}, which is not {rows} rows of {rowLength}.");
        }
    }

    // Null where the rows already are in that order, without repeats.
    private int[]? RowsInOrderOfId()
    {
        ReadOnlySpan<long> ids = _items.Ids;
        int ascending = 1;
        while (ascending < ids.Length && ids[ascending - 1] < ids[ascending])
        {
            ascending++;
        }

        if (ascending >= ids.Length)
        {
            return null;
        }

        int[] rows = [.. Enumerable.Range(0, _count)];
        Array.Sort(ids.ToArray(), rows);
        return rows;
    }

    private int[] LastRowOfEachId(int[] rows)
    {
        int last = 0;
        foreach (int row in rows.AsSpan(1))
        {
            if (_items.Ids[row] != _items.Ids[rows[last]])
            {
                rows[++last] = row;
            }

            rows[last] = Math.Max(rows[last], row);
        }

        return rows[..(last + 1)];
    }

    private List<Segment> BuildSegments(int[]? rows)
    {
        List<Segment> segments = [];
        var vector = new byte[_state.Shape.VectorBytes];
        byte[] name = [];
        for (int at = 0, count = rows?.Length ?? _count; at < count;)
        {
            var builder = new SegmentBuilder(_state.Shape, count - at);
            for (; at < count && !builder.IsFull; at++)
            {
                AppendRow(builder, rows?[at] ?? at, vector, ref name);
            }

            segments.Add(builder.Build());
        }

        return segments;
    }

    private void AppendRow(SegmentBuilder builder, int row, Span<byte> vector, ref byte[] nameBuffer)
    {
        (int codeBytes, int dimension) = (_state.Shape.Layout.CodeBytes, _state.Shape.VectorDimension);
        if (dimension > 0)
        {
            CompactVector.Write(_items.Vectors.Slice(row * dimension, dimension), vector);
        }

        scoped Span<byte> name = [];
        if (!_items.Names.IsEmpty && _items.Names[row] is { } text)
        {
            int length = Encoding.UTF8.GetByteCount(text);
            name = length <= MaxNameBytes
                ? Buffers.Take(ref nameBuffer, length)
                : throw new InvalidDataException($"name {row} (counted from 0) takes {length} bytes; the limit is {MaxNameBytes}");
            Encoding.UTF8.GetBytes(text, name);
        }

        long id = _items.Ids.IsEmpty ? _state.NextId + row : _items.Ids[row];
        builder.Append(id, _items.Codes.Slice(row * codeBytes, codeBytes), vector, name, _items.Stamps.IsEmpty ? 0 : _items.Stamps[row]);
    }
}
