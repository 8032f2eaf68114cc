namespace SahFast.Search.Segments;

/// <summary>Makes one segment from items given in ascending order of id.</summary>
internal sealed class SegmentBuilder
{
    private readonly ItemShape _shape;
    private readonly int _capacity;
    private readonly PlaneWriter? _planes;
    private readonly byte[] _records;
    private readonly ByteRunWriter _names;
    private readonly ByteRunWriter _data;
    private MemorySection? _ids;
    private MemorySection? _stamps;
    private int _count;
    private long _firstId;
    private long _lastId;

    /// <param name="shape">The items' sizes.</param>
    /// <param name="expected">Room is made for so many items, or for as many as a segment holds.</param>
    /// <param name="vectors">An earlier builder's room for at least as many vectors, to overwrite.</param>
    public SegmentBuilder(ItemShape shape, long expected, MemorySection? vectors = null)
    {
        _shape = shape;
        _capacity = (int)Math.Clamp(expected, 1, shape.SegmentCapacity);
        _planes = shape.Cells == 0 ? new PlaneWriter(shape.Layout, _capacity) : null;
        _records = shape.Cells == 0 ? [] : GC.AllocateUninitializedArray<byte>(_capacity * shape.RecordBytes);
        _names = new ByteRunWriter(_capacity);
        _data = new ByteRunWriter(_capacity);
        Vectors = vectors ?? MemorySection.Allocate(_capacity * shape.VectorBytes);
    }

    public MemorySection Vectors { get; }

    public bool IsFull => _count == _capacity || _names.IsFull || _data.IsFull;

    /// <summary>Appends the item that a cursor is at.</summary>
    public void Append(ItemCursor cursor)
    {
        (Segment source, int slot) = (cursor.Segment, cursor.Slot);
        ReadOnlySpan<byte> vector = source.Vectors.Length == 0 ? [] : source.VectorAt(slot);
        Append(cursor.Id, cursor.Record, vector, source.ExtrasAt(slot));
    }

    public void Append(long id, ReadOnlySpan<byte> record, ReadOnlySpan<byte> vector, ItemExtras extras)
    {
        AppendId(id);
        if (_planes is null)
        {
            record.CopyTo(_records.AsSpan(_count * record.Length));
        }
        else
        {
            _planes.Append(record);
        }

        if (!vector.IsEmpty)
        {
            vector.CopyTo(Vectors.Bytes[(_count * vector.Length)..]);
        }

        if (extras.Stamp != 0)
        {
            (_stamps ??= MemorySection.Allocate(_capacity * sizeof(long))).As<long>()[_count] = extras.Stamp;
        }

        _names.Append(extras.Name);
        _data.Append(extras.Data);
        _count++;
    }

    public Segment Build()
    {
        ByteRuns names = _names.Close();
        return new Segment(_shape, _count, _firstId, _lastId)
        {
            Planes = _planes?.Close() ?? Section.Empty,
            Cells = _planes is null ? CellBlocks.Build(_shape, _records.AsSpan(0, _count * _shape.RecordBytes)) : null,
            Ids = CloseIds(),
            Stamps = _stamps?.Prefix(_count * sizeof(long)) ?? Section.Empty,
            Names = names,
            NameTable = new NameTable(names, Section.Empty),
            Data = _data.Close(),
            Vectors = Vectors.Prefix(_count * _shape.VectorBytes),
        };
    }

    private void AppendId(long id)
    {
        if (_count == 0)
        {
            _firstId = id;
        }
        else if (_ids is null && id != _lastId + 1)
        {
            _ids = MemorySection.Allocate(_capacity * sizeof(long));
            Span<long> ids = _ids.As<long>();
            for (int slot = 0; slot < _count; slot++)
            {
                ids[slot] = _firstId + slot;
            }
        }

        _lastId = id;
        if (_ids is not null)
        {
            _ids.As<long>()[_count] = id;
        }
    }

    private Section CloseIds()
    {
        if (_ids is null)
        {
            return Section.Empty;
        }

        return _planes is null ? SparseIds.Write(_ids.As<long>()[.._count]) : _ids.Prefix(_count * sizeof(long));
    }
}
