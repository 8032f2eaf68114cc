namespace SahFast.Search.Segments;

/// <summary>Collects what a segment keeps in order of slot, but for codes and vectors, from items in ascending order of id.</summary>
internal sealed class SlotWriter(ItemShape shape, int capacity, Scratch? scratch)
{
    private readonly ByteRunWriter _names = new(scratch);
    private readonly ByteRunWriter _data = new(scratch);
    private readonly SectionBuilder _ids = new(scratch, (long)capacity * sizeof(long));
    private readonly SectionBuilder _stamps = new(scratch, (long)capacity * sizeof(long));
    private long _firstId;
    private long _lastId;

    public int Count { get; private set; }

    public bool IsFull => Count == capacity || _names.IsFull || _data.IsFull;

    public void Append(long id, ItemExtras extras)
    {
        _firstId = Count == 0 ? id : _firstId;
        _lastId = id;
        AppendUnlessImplied(_ids, id, _firstId, step: 1);
        AppendUnlessImplied(_stamps, extras.Stamp, 0, step: 0);
        _names.Append(extras.Name);
        _data.Append(extras.Data);
        Count++;
    }

    /// <summary>A segment that still lacks its codes.</summary>
    public Segment Close()
    {
        (ByteRuns names, Section ids) = (_names.Close(), _ids.Close());
        var segment = new Segment(shape, Count, _firstId, _lastId)
        {
            Ids = shape.Cells == 0 || ids.Length == 0 ? ids : SparseIds.Write(ids.Read<long>(0, Count)),
            Stamps = _stamps.Close(),
            Names = names,
            NameTable = new NameTable(names, Section.Empty),
            Data = _data.Close(),
        };
        GC.KeepAlive(ids);
        return segment;
    }

    // The section stays empty for as long as each number is first + step × slot.
    private void AppendUnlessImplied(SectionBuilder numbers, long value, long first, int step)
    {
        if (numbers.Length > 0 || value != first + (step * Count))
        {
            for (int slot = numbers.Length / sizeof(long); slot < Count; slot++)
            {
                numbers.Append(first + (step * slot));
            }

            numbers.Append(value);
        }
    }
}
