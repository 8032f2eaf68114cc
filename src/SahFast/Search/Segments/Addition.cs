using System.Text;
using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Records;

namespace SahFast.Search.Segments;

/// <summary>Checks a caller's batch and turns it into segments for an index.</summary>
internal readonly ref struct Addition
{
    public const int MaxNameBytes = 1 << 16;

    private const int MaxDataBytes = 16 << 20;

    private readonly Snapshot _state;
    private readonly ItemBatch _items;
    private readonly int _count;

    public Addition(Snapshot state, ItemBatch items, ParallelEncoder? encoder = null)
    {
        encoder ??= state.Model?.Encoder;
        HashModel? model = encoder?.Model;
        if (state.Shape.Cells > 0 && !items.Codes.IsEmpty)
        {
            throw new ArgumentException("An rbq index takes vectors, not codes: a code means nothing without its cell.", nameof(items));
        }

        ArgumentOutOfRangeException.ThrowIfNegative(items.Threads);
        ReadOnlySpan<byte> codes = items.Codes;
        items = items.Records.IsEmpty ? items with { Records = codes } : items;
        _state = state;
        _count = CountRows(state.Shape, items, model);
        if (items.Ids.IsEmpty && state.NextId > long.MaxValue - _count)
        {
            throw new ArgumentException("No ids are left above the largest one used; give the items ids.", nameof(items));
        }

        PackedCode.RequireZeroPadding(codes, state.Shape.Layout.Bits);
        Schema = state.Schema.With(items.Fields);
        _items = items;
        if (items.Records.IsEmpty && _count > 0)
        {
            var records = new byte[checked(_count * state.Shape.RecordBytes)];
            Encode(encoder!, records);
            _items = items with { Records = records };
        }
        else
        {
            Finite.Require(items.Vectors, model?.PooledDimension ?? 1);
        }
    }

    /// <summary>The index's schema with the batch's fields.</summary>
    public FieldSchema Schema { get; }

    /// <summary>Where large sections go.</summary>
    public Scratch? Scratch { get; init; }

    /// <summary>Whether each id is above the one before it.</summary>
    public static bool Ascend(ReadOnlySpan<long> ids)
    {
        int ascending = 1;
        while (ascending < ids.Length && ids[ascending - 1] < ids[ascending])
        {
            ascending++;
        }

        return ascending >= ids.Length;
    }

    public static void RequireValues(ReadOnlySpan<FieldColumn> fields, int rows)
    {
        foreach (FieldColumn field in fields)
        {
            if (field.Values.Length != rows)
            {
                throw new ArgumentException($"The field '{field.Name}' has {field.Values.Length} values, for {rows} items.");
            }
        }
    }

    /// <summary>The batch, whose ids must be distinct and new.</summary>
    public List<Segment> ToNewSegments()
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

        return BuildSegments(rows);
    }

    /// <summary>The batch. Where an id repeats, its last row counts.</summary>
    public List<Segment> ToSegments() => BuildSegments(RowsInOrderOfId() is { } rows ? LastRowOfEachId(rows) : null);

    private static int CountRows(ItemShape shape, ItemBatch items, HashModel? model)
    {
        if (model is null && !items.Vectors.IsEmpty)
        {
            throw new ArgumentException("An index without a model takes codes, not vectors.", nameof(items));
        }

        int dimension = model?.PooledDimension ?? 1;
        int count = items.Records.IsEmpty ? items.Vectors.Length / dimension : items.Records.Length / shape.RecordBytes;
        RequireRows(nameof(items.Codes), items.Records.Length, count, shape.RecordBytes);
        RequireRows(nameof(items.Vectors), items.Vectors.Length, count, dimension);
        RequireRows(nameof(items.Ids), items.Ids.Length, count, 1);
        RequireRows(nameof(items.Names), items.Names.Length, count, 1);
        RequireRows(nameof(items.Stamps), items.Stamps.Length, count, 1);
        RequireRows(nameof(items.Data), items.Data.Length, count, 1);
        RequireRows(nameof(items.Vectorless), items.Vectorless.Length, count, 1);
        RequireValues(items.Fields, count);
        if (shape.Cells == 0 && items.Vectorless.Contains(true))
        {
            throw new ArgumentException("Only an index with cells, such as one for a recall, takes items without a vector.", nameof(items));
        }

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

    private bool IsVectorless(int row) => !_items.Vectorless.IsEmpty && _items.Vectorless[row];

    private void Encode(ParallelEncoder encoder, Span<byte> records)
    {
        (int dimension, int recordBytes) = (encoder.Model.PooledDimension, _state.Shape.RecordBytes);
        for (int first = 0, end; first < _count; first = end + 1)
        {
            int run = _items.Vectorless.IsEmpty ? -1 : _items.Vectorless[first..].IndexOf(true);
            end = run < 0 ? _count : first + run;
            ReadOnlySpan<float> vectors = _items.Vectors[(first * dimension)..(end * dimension)];
            encoder.Encode(vectors, records[(first * recordBytes)..], first, Math.Max(1, _items.Threads), _state.StrayError);
            if (end < _count)
            {
                _state.Shape.WriteVectorless(records.Slice(end * recordBytes, recordBytes));
            }
        }
    }

    // Null where the rows already are in that order, without repeats.
    private int[]? RowsInOrderOfId()
    {
        ReadOnlySpan<long> ids = _items.Ids;
        if (Ascend(ids))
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
        byte[] name = [];
        for (int at = 0, count = rows?.Length ?? _count; at < count;)
        {
            var builder = new SegmentBuilder(_state.Shape, count - at, Scratch);
            for (; at < count && !builder.IsFull; at++)
            {
                AppendRow(builder, rows?[at] ?? at, ref name);
            }

            segments.Add(builder.Build());
        }

        return segments;
    }

    private void AppendRow(SegmentBuilder builder, int row, ref byte[] nameBuffer)
    {
        (int recordBytes, int dimension) = (_state.Shape.RecordBytes, _state.Shape.VectorDimension);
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
        var extras = new ItemExtras { Name = name, Data = DataOf(row), Stamp = _items.Stamps.IsEmpty ? 0 : _items.Stamps[row] };
        Span<byte> vector = builder.Append(id, _items.Records.Slice(row * recordBytes, recordBytes), extras);
        if (vector.IsEmpty || IsVectorless(row))
        {
            vector.Clear();
        }
        else
        {
            KeptVector.Write(_items.Vectors.Slice(row * dimension, dimension), _state.Shape.ExactVectors, vector);
        }

        foreach (FieldColumn field in _items.Fields)
        {
            builder.SetField(Schema, field.Name, field.Values.Span[row]);
        }
    }

    private ReadOnlySpan<byte> DataOf(int row)
    {
        ReadOnlySpan<byte> data = _items.Data.IsEmpty ? [] : _items.Data[row].Span;
        return data.Length <= MaxDataBytes
            ? data
            : throw new InvalidDataException($"data {row} (counted from 0) takes {data.Length} bytes; the limit is {MaxDataBytes}");
    }
}
