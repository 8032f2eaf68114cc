using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Search.Segments.Postings;

namespace SahFast.Search.Segments;

/// <summary>
/// An immutable run of items in ascending order of id. An item's place in it is its slot. Sections that would say nothing
/// (consecutive ids, no names, stamps of zero) are empty.
/// </summary>
internal sealed record Segment(ItemShape Shape, int Slots, long FirstId, long LastId)
{
    private readonly SparseIds _sparseIds = new(Slots, FirstId, LastId);

    /// <summary>The same for all segments that have the same items in the same slots, whatever they have removed since.</summary>
    public object Identity { get; init; } = new();

    /// <summary>The codes, unless they lie in <see cref="Cells"/>.</summary>
    public Section Planes { get; init; } = Section.Empty;

    public CellBlocks? Cells { get; init; }

    /// <summary>Eight bytes each beside planes, and <see cref="SparseIds"/> beside cells.</summary>
    public required Section Ids { get; init; }

    public required Section Stamps { get; init; }

    /// <summary>In UTF-8.</summary>
    public required ByteRuns Names { get; init; }

    public required NameTable NameTable { get; init; }

    public required ByteRuns Data { get; init; }

    public VectorPages Vectors { get; init; } = VectorPages.None;

    /// <summary>In order of name. A field that is null throughout has none.</summary>
    public Column[] Columns { get; init; } = [];

    public SegmentWords Words { get; init; } = SegmentWords.None;

    /// <summary>The items, not counting removed ones, that have no vector.</summary>
    public int Vectorless { get; init; }

    public RemovedSlots Removed { get; init; } = RemovedSlots.None;

    public SubstringTables? Tables { get; init; }

    public int Count => Slots - Removed.Count;

    public int PlaneBytes => PlaneLayout.PlaneBytes(Slots);

    public long StoredBytes => Sections.Sum(section => (long)section.Length);

    /// <summary>About what a new file would take for its items.</summary>
    public long LiveBytes =>
        ((StoredBytes - Vectors.Pages.Sum(page => (long)page.Length)) * Count / Slots) + ((long)Count * Shape.VectorBytes);

    /// <summary>What a merge would have to copy.</summary>
    public long ItemBytes => ((long)Count * Shape.ItemBytes)
        + ((Data.Bytes.Length + FieldSections.Sum(section => (long)section.Length)) * Count / Slots);

    /// <summary>Those of removed items too.</summary>
    public IEnumerable<long> AllIds => Enumerable.Range(0, Slots).Select(IdAt);

    public IEnumerable<Section> Sections =>
    [
        .. Cells is null ? [Planes] : (Section[])[Cells.Blocks, Cells.Starts, Cells.Slots, Cells.Positions, Cells.Fine],
        Ids, Stamps, Names.Ends, Names.Bytes, .. Vectors.Pages, Vectors.Rows, NameTable.Known, Data.Ends, Data.Bytes,
        .. Removed.Pages, .. Tables?.Sections ?? [], .. FieldSections,
    ];

    /// <summary>Those that a search for a vector reads.</summary>
    public IEnumerable<Section> SearchedSections => Sections.Except([Data.Bytes, .. Shape.FineBytes > 0 ? Vectors.Pages : []]);

    /// <summary>Whether a file holds its codes.</summary>
    public bool IsSaved => (Cells?.Blocks ?? Planes).Home is not null;

    private IEnumerable<Section> FieldSections => Columns.SelectMany(column => column.Sections).Concat(Words.Sections);

    /// <summary>This segment with its items in new cells, and the columns that go with those.</summary>
    public Segment With(CellWriter writer, Column[] columns)
    {
        CellBlocks cells = writer.Close(hasFields: columns.Length > 0);
        return this with { Cells = cells, Columns = columns, Vectorless = Slots - cells.WithVectors };
    }

    /// <summary>Reads up to 512 codes from <paramref name="firstSlot"/>, a multiple of 512, on.</summary>
    public void ReadCodes(int firstSlot, Span<byte> codes) =>
        BitPlanes.Unpack(Shape.Layout, Planes.ReadAll()[(firstSlot / 8)..], PlaneBytes, codes);

    /// <summary>Fills a span that is as long as a code, or as a record.</summary>
    public void ReadRecord(int slot, Span<byte> code)
    {
        if (Cells is not null)
        {
            Cells.Read(slot, code);
            return;
        }

        code[..Shape.Layout.CodeBytes].Clear();
        for (int bit = 0; bit < Shape.Layout.Bits; bit++)
        {
            int value = (Planes.Read((bit * PlaneBytes) + (slot >> 3), 1)[0] >> (slot & 7)) & 1;
            code[bit >> 3] |= (byte)(value << (~bit & 7));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long IdAt(int slot) => Ids.Length == 0 ? FirstId + slot : StoredId(slot);

    public long IdAtPosition(int position) => IdAt(Cells!.SlotAt(position));

    /// <summary>Whether a slot's item is still there, and passes a filter.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Admits(int slot, Predicate<long>? filter) => !Removed.Contains(slot) && filter?.Invoke(IdAt(slot)) != false;

    public long StampAt(int slot) => Stamps.Length == 0 ? 0 : Stamps.Read<long>(slot, 1)[0];

    /// <summary>An item's place in the order of the scan and of the columns.</summary>
    public int PositionOf(int slot) => Cells?.PositionOf(slot) ?? slot;

    public int SlotAt(int position) => Cells?.SlotAt(position) ?? position;

    /// <summary>For an item that has not been removed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool HasVector(int slot) => Vectorless == 0 || Cells!.PositionOf(slot) < Cells.WithVectors;

    /// <summary>Whether a search by vector can find a slot's item.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsSearched(int slot) => !Removed.Contains(slot) && HasVector(slot);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public KeptVector VectorAt(int slot) => new(Vectors.Read(slot), Shape.ExactVectors);

    /// <summary>The kept vector, or else what the item's two codes stand for under the segment's model.</summary>
    public void ReadVector(int slot, Span<float> vector, IndexModel? model)
    {
        if (Shape.VectorBytes > 0)
        {
            VectorAt(slot).CopyTo(vector);
        }
        else
        {
            Decode(slot, vector, model!.Value.Quantizer!);
        }
    }

    /// <summary>The same in new memory, if it must be decoded.</summary>
    public KeptVector VectorOrDecoded(int slot, Quantizer? quantizer)
    {
        if (Shape.VectorBytes > 0)
        {
            return VectorAt(slot);
        }

        var vector = new float[Shape.VectorDimension];
        Decode(slot, vector, quantizer!);
        return new KeptVector(MemoryMarshal.AsBytes(vector.AsSpan()), isExact: true);
    }

    public void PrefetchVector(int slot) => Vectors.Prefetch(slot, Shape.VectorBytes);

    public Column? ColumnOf(string name)
    {
        for (int low = 0, high = Columns.Length; low < high;)
        {
            int middle = (low + high) / 2;
            int order = string.CompareOrdinal(Columns[middle].Name, name);
            if (order == 0)
            {
                return Columns[middle];
            }

            (low, high) = order < 0 ? (middle + 1, high) : (low, middle);
        }

        return null;
    }

    /// <summary>At most what an item adds to the values of a merged column.</summary>
    public int LongValueBytes(int slot)
    {
        // Looking up each item's value is slow, and it takes long values to fill a section.
        const int ShortBytes = 32;
        int most = 0;
        foreach (Column column in Columns)
        {
            if (column.Values.Keys.Bytes.Length > (long)ShortBytes * Count && column.CodeAt(PositionOf(slot)) is > 0 and int code)
            {
                most = Math.Max(most, column.Values.KeyAt(code - 1).Length);
            }
        }

        return most;
    }

    public string? NameAt(int slot) => Names[slot] is { IsEmpty: false } name ? Encoding.UTF8.GetString(name) : null;

    public ItemExtras ExtrasAt(int slot) => new() { Name = Names[slot], Data = Data[slot], Stamp = StampAt(slot) };

    /// <summary>Finds an item that has not been removed.</summary>
    public bool TryFind(long id, out int slot) => TryFindSlot(id, out slot) && !Removed.Contains(slot);

    /// <summary>Finds an item, removed or not.</summary>
    public bool TryFindSlot(long id, out int slot)
    {
        slot = 0;
        if (id < FirstId || id > LastId)
        {
            return false;
        }

        slot = Ids.Length == 0 ? (int)(id - FirstId) : FirstSlotFrom(id);
        return IdAt(slot) == id;
    }

    /// <summary>This segment with the items removed whose ids fail a test.</summary>
    public Segment Where(Predicate<long> keeps)
    {
        List<int> failing = [.. Enumerable.Range(0, Slots).Where(slot => !Removed.Contains(slot) && !keeps(IdAt(slot)))];
        return failing.Count == 0 ? this : Without(failing);
    }

    /// <summary>This segment with the items removed that are in some distinct slots.</summary>
    public Segment Without(List<int> slots) =>
        this with { Removed = Removed.With(slots, Slots), Vectorless = Vectorless - slots.Count(slot => !HasVector(slot)) };

    /// <summary>The first slot whose id is at least this, or the last slot.</summary>
    public int FirstSlotFrom(long id)
    {
        int low = 0;
        for (int high = Slots - 1; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = IdAt(middle) < id ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private void Decode(int slot, Span<float> vector, Quantizer quantizer)
    {
        byte[] record = ArrayPool<byte>.Shared.Rent(Shape.RecordBytes);
        ReadRecord(slot, record.AsSpan(0, Shape.RecordBytes));
        quantizer.Decode(record.AsSpan(0, Shape.RecordBytes), vector);
        ArrayPool<byte>.Shared.Return(record);
    }

    private long StoredId(int slot) => Cells is null ? Ids.Read<long>(slot, 1)[0] : _sparseIds.Read(Ids, slot);
}
