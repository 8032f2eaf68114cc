using System.Runtime.CompilerServices;
using System.Text;
using SahFast.Bits;

namespace SahFast.Search.Segments;

/// <summary>
/// An immutable run of items in ascending order of id. An item's place in it is its slot. Sections that would say nothing
/// (consecutive ids, no names, stamps of zero) are empty.
/// </summary>
internal sealed record Segment(ItemShape Shape, int Slots, long FirstId, long LastId)
{
    private readonly SparseIds _sparseIds = new(Slots, FirstId, LastId);

    /// <summary>The codes, unless they lie in <see cref="Cells"/>.</summary>
    public required Section Planes { get; init; }

    public CellBlocks? Cells { get; init; }

    /// <summary>Eight bytes each beside planes, and <see cref="SparseIds"/> beside cells.</summary>
    public required Section Ids { get; init; }

    public required Section Stamps { get; init; }

    /// <summary>In UTF-8.</summary>
    public required ByteRuns Names { get; init; }

    public required NameTable NameTable { get; init; }

    public required ByteRuns Data { get; init; }

    public required Section Vectors { get; init; }

    public RemovedSlots Removed { get; init; } = RemovedSlots.None;

    public SubstringTables? Tables { get; init; }

    public int Count => Slots - Removed.Count;

    public int PlaneBytes => PlaneLayout.PlaneBytes(Slots);

    public long StoredBytes => Sections.Sum(section => (long)section.Length);

    /// <summary>What a merge would have to copy.</summary>
    public long ItemBytes => ((long)Count * Shape.ItemBytes) + ((long)Data.Bytes.Length * Count / Slots);

    /// <summary>Those of removed items too.</summary>
    public IEnumerable<long> AllIds => Enumerable.Range(0, Slots).Select(IdAt);

    public IEnumerable<Section> Sections => SectionsWith([NameTable.Known, Data.Ends, Data.Bytes]);

    /// <summary>In the order of a format's manifest.</summary>
    public IEnumerable<Section> SectionsOf(int version) => SectionsWith(version == 1 ? [] : [NameTable.Entries, Data.Ends, Data.Bytes]);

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

    public ReadOnlySpan<byte> VectorAt(int slot) => Vectors.Read(slot * Shape.VectorBytes, Shape.VectorBytes);

    public void PrefetchVector(int slot) => Vectors.Prefetch(slot * Shape.VectorBytes, Shape.VectorBytes);

    public string? NameAt(int slot) => Names[slot] is { IsEmpty: false } name ? Encoding.UTF8.GetString(name) : null;

    public ItemExtras ExtrasAt(int slot) => new() { Name = Names[slot], Data = Data[slot], Stamp = StampAt(slot) };

    /// <summary>Finds an item that has not been removed.</summary>
    public bool TryFind(long id, out int slot)
    {
        slot = 0;
        if (id < FirstId || id > LastId)
        {
            return false;
        }

        slot = Ids.Length == 0 ? (int)(id - FirstId) : FirstSlotFrom(id);
        return IdAt(slot) == id && !Removed.Contains(slot);
    }

    /// <summary>This segment with the items removed whose ids fail a test.</summary>
    public Segment Where(Predicate<long> keeps)
    {
        List<int> failing = [.. Enumerable.Range(0, Slots).Where(slot => !Removed.Contains(slot) && !keeps(IdAt(slot)))];
        return failing.Count == 0 ? this : this with { Removed = Removed.With(failing, Slots) };
    }

    private IEnumerable<Section> SectionsWith(Section[] ofVersion2) =>
    [
        .. Cells?.Sections ?? [Planes], Ids, Stamps, Names.Ends, Names.Bytes, Vectors,
        .. ofVersion2, .. Removed.Pages, .. Tables?.Sections ?? [],
    ];

    private long StoredId(int slot) => Cells is null ? Ids.Read<long>(slot, 1)[0] : _sparseIds.Read(Ids, slot);

    private int FirstSlotFrom(long id)
    {
        int low = 0;
        for (int high = Slots - 1; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = IdAt(middle) < id ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
