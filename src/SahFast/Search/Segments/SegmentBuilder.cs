using System.Buffers;
using SahFast.Records;

namespace SahFast.Search.Segments;

/// <summary>Makes one segment from items given in ascending order of id.</summary>
internal sealed class SegmentBuilder
{
    private const int MaxItemFieldBytes = 16 << 20;

    private readonly ItemShape _shape;
    private readonly Scratch? _scratch;
    private readonly SlotWriter _slots;
    private readonly PlaneWriter? _planes;
    private readonly SectionBuilder _records;
    private readonly PageWriter _vectors;
    private readonly Dictionary<string, ColumnBuilder> _columns = [];
    private readonly ArrayBufferWriter<byte> _key = new();
    private long _fieldBytes;
    private long _fieldBytesBeforeItem;
    private long _id;

    /// <param name="shape">The items' sizes.</param>
    /// <param name="expected">Room is made for so many items, or for as many as a segment holds.</param>
    /// <param name="scratch">Where large sections go.</param>
    public SegmentBuilder(ItemShape shape, long expected, Scratch? scratch = null)
    {
        int capacity = (int)Math.Clamp(expected, 1, shape.SegmentCapacity);
        (_shape, _scratch) = (shape, scratch);
        _slots = new SlotWriter(shape, capacity, scratch);
        _planes = shape.Cells == 0 ? new PlaneWriter(shape.Layout, capacity) : null;
        _records = new SectionBuilder(scratch, (long)capacity * shape.RecordBytes);
        _vectors = new PageWriter(shape.VectorBytes, capacity, scratch);
    }

    public bool IsFull => _slots.IsFull || _fieldBytes >= ItemShape.SectionBytes;

    /// <summary>Appends an item, and returns the room for its kept vector, which is to be overwritten at once.</summary>
    public Span<byte> Append(long id, ReadOnlySpan<byte> record, ItemExtras extras)
    {
        (_id, _fieldBytesBeforeItem) = (id, _fieldBytes);
        _slots.Append(id, extras);
        _planes?.Append(record);
        _records.AppendBytes(_planes is null ? record : []);
        return _shape.VectorBytes == 0 ? [] : _vectors.Take();
    }

    /// <summary>Gives the last item a field, which the schema has been made to take.</summary>
    /// <exception cref="InvalidDataException">The value is not valid Unicode, or the item's fields are too long.</exception>
    public void SetField(FieldSchema schema, string name, FieldValue value)
    {
        if (value.IsNull)
        {
            return;
        }

        _key.ResetWrittenCount();
        if (!FieldKeys.TryWrite(schema.Types[name].Fit(value)!.Value, _key))
        {
            throw new InvalidDataException($"the field '{name}' of the item {_id} is not valid Unicode");
        }

        SetField(schema, name, _key.WrittenSpan);
    }

    /// <summary>The same for a value's key.</summary>
    public void SetField(FieldSchema schema, string name, ReadOnlySpan<byte> key)
    {
        if ((_fieldBytes += key.Length) - _fieldBytesBeforeItem > MaxItemFieldBytes)
        {
            throw new InvalidDataException($"the fields of the item {_id} take more than {MaxItemFieldBytes} bytes, which is the limit");
        }

        if (!_columns.TryGetValue(name, out ColumnBuilder? column))
        {
            _columns[name] = column = new ColumnBuilder(name, schema.HoldsLists(name));
        }

        column.Add(_slots.Count - 1, key);
    }

    public Segment Build()
    {
        Segment segment = _slots.Close() with { Vectors = new VectorPages(_shape.VectorBytes, _vectors.Close(), Section.Empty) };
        CellWriter? cells = _planes is null ? CellWriter.Sort(_shape, _records.Close(), _scratch) : null;
        Column[] columns =
        [
            .. _columns.OrderBy(column => column.Key, StringComparer.Ordinal)
                .Select(column => column.Value.Build(segment.Slots, cells?.Positions, _scratch)),
        ];
        return cells is null ? segment with { Planes = _planes!.Close(), Columns = columns } : segment.With(cells, columns);
    }
}
