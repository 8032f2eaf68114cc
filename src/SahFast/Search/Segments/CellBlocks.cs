using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SahFast.Search.Segments;

/// <summary>
/// A segment's quantized items in order of cell and then slot. An item's place in that order is its position. Positions go in blocks
/// of 32, which may straddle cells, so that no room is lost. docs/kernels.md has a picture.
/// </summary>
internal sealed class CellBlocks(int codeBytes, int count, Section blocks, Section starts, Section slots)
{
    public const int BlockItems = 32;

    private readonly int _slotWidth = SlotWidth(count);
    private int[]? _positions;

    public int BlockBytes { get; } = BlocksBytes(codeBytes, 1);

    /// <summary>For each block, a row of 32 bytes for each byte of the codes, and then the 32 items' terms.</summary>
    public Section Blocks => blocks;

    public IEnumerable<Section> Sections => [blocks, starts, slots];

    public static int BlocksBytes(int codeBytes, int count) =>
        (count + BlockItems - 1) / BlockItems * BlockItems * (codeBytes + sizeof(uint));

    public static int StartsBytes(int cells) => (cells + 1) * sizeof(int);

    public static int SlotsBytes(int count) => PackedNumbers.Words(count, SlotWidth(count)) * sizeof(ulong);

    /// <summary>The byte of a row that an item of a block has. The scan's sums then come out in order of position.</summary>
    public static int ColumnOf(int item) => (item % 8 * 4) + (item / 8);

    /// <summary>Sorts records, given in order of slot, by their cells.</summary>
    public static CellBlocks Build(ItemShape shape, ReadOnlySpan<byte> records)
    {
        int codeBytes = shape.Layout.CodeBytes;
        int count = records.Length / shape.RecordBytes;
        var starts = MemorySection.Allocate(StartsBytes(shape.Cells));
        var blocks = MemorySection.Allocate(BlocksBytes(codeBytes, count));
        var slots = MemorySection.Allocate(SlotsBytes(count));

        // Each cell's entry starts as its end, and counts down to its start.
        Span<int> next = starts.As<int>();
        for (int slot = 0; slot < count; slot++)
        {
            next[MemoryMarshal.Read<int>(records[((slot * shape.RecordBytes) + codeBytes)..])]++;
        }

        for (int cell = 1; cell < next.Length; cell++)
        {
            next[cell] += next[cell - 1];
        }

        for (int slot = count - 1; slot >= 0; slot--)
        {
            ReadOnlySpan<byte> record = records.Slice(slot * shape.RecordBytes, shape.RecordBytes);
            int position = --next[MemoryMarshal.Read<int>(record[codeBytes..])];
            PackedNumbers.Write(slots.As<ulong>(), SlotWidth(count), position, (ulong)slot);
            WriteItem(record, codeBytes, blocks.Bytes[(position / BlockItems * BlocksBytes(codeBytes, 1))..], position % BlockItems);
        }

        return new CellBlocks(codeBytes, count, blocks, starts, slots);
    }

    /// <summary>The positions of a cell's items.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int First, int End) RangeOf(int cell)
    {
        ReadOnlySpan<int> range = starts.Read<int>(cell, 2);
        return (uint)range[0] <= (uint)range[1] && (uint)range[1] <= (uint)count
            ? (range[0], range[1])
            : throw starts.Damage("a cell lies outside its segment");
    }

    public int CellAt(int position)
    {
        ReadOnlySpan<int> all = starts.Read<int>(0, (starts.Length / sizeof(int)) - 1);
        int cell = 0;
        for (int left = all.Length; left > 1; left -= left / 2)
        {
            cell += all[cell + (left / 2)] <= position ? left / 2 : 0;
        }

        return cell;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotAt(int position) => PackedNumbers.Read(slots, _slotWidth, position) is var slot && slot < (ulong)count
        ? (int)slot
        : throw slots.Damage("an item lies outside its segment");

    public void PrefetchSlot(int position) => slots.Prefetch((int)((long)position * _slotWidth / 8), 1);

    /// <summary>The file holds only the other direction, so the first call takes a pass over the slots, and four bytes for each.</summary>
    public int PositionOf(int slot) => (_positions ??= InvertSlots())[slot];

    public ReadOnlySpan<byte> BlockAt(int position) => BlocksOf(position, position + 1);

    /// <summary>The blocks that hold some positions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> BlocksOf(int first, int end) =>
        blocks.Read(first / BlockItems * BlockBytes, (((end - 1) / BlockItems) + 1 - (first / BlockItems)) * BlockBytes);

    /// <summary>Copies an item's record, or as much of its start as the code takes.</summary>
    public void Read(int slot, Span<byte> destination)
    {
        int position = PositionOf(slot);
        ReadOnlySpan<byte> block = BlockAt(position);
        for (int row = 0, at = ColumnOf(position % BlockItems); row < codeBytes; row++, at += BlockItems)
        {
            destination[row] = block[at];
        }

        if (destination.Length > codeBytes)
        {
            MemoryMarshal.Write(destination[codeBytes..], CellAt(position));
            block.Slice(TermsAt(codeBytes, position % BlockItems), sizeof(uint)).CopyTo(destination[(codeBytes + sizeof(int))..]);
        }
    }

    /// <summary>Where in its block an item's terms lie.</summary>
    public static int TermsAt(int codeBytes, int item) => (codeBytes * BlockItems) + (item * sizeof(uint));

    private static int SlotWidth(int count) => PackedNumbers.WidthFor((ulong)count - 1);

    private static void WriteItem(ReadOnlySpan<byte> record, int codeBytes, Span<byte> block, int item)
    {
        for (int row = 0, at = ColumnOf(item); row < codeBytes; row++, at += BlockItems)
        {
            block[at] = record[row];
        }

        record[^sizeof(uint)..].CopyTo(block[TermsAt(codeBytes, item)..]);
    }

    private int[] InvertSlots()
    {
        var positions = new int[count];
        for (int position = 0; position < count; position++)
        {
            positions[SlotAt(position)] = position;
        }

        return positions;
    }
}
