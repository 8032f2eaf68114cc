using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.Hashing;

namespace SahFast.Search.Segments;

/// <summary>
/// A segment's quantized items in order of cell and then slot. An item's place in that order is its position. Positions go in blocks
/// of 32, which may straddle cells, so that no room is lost. docs/kernels.md has a picture.
/// After the model's C cells come C more, with each one's strays, and then one with the items that have no vector.
/// </summary>
internal sealed class CellBlocks(ItemShape shape, int count, Section blocks, Section starts, Section slots)
{
    public const int BlockItems = 32;

    private readonly int _slotWidth = PackedNumbers.WidthBelow(count);
    private readonly int _storedCells = (starts.Length / sizeof(int)) - 1;
    private int[]? _inverted;

    public int BlockBytes { get; } = BlocksBytes(shape.Layout.CodeBytes, 1);

    /// <summary>For each block, a row of 32 bytes for each byte of the codes, and then the 32 items' terms.</summary>
    public Section Blocks => blocks;

    /// <summary>The first position of each cell, and the count. It ends after C cells if the others are empty.</summary>
    public Section Starts => starts;

    public Section Slots => slots;

    /// <summary>The position of each slot, where fields or items without a vector need it often; else empty.</summary>
    public Section Positions { get; init; } = Section.Empty;

    /// <summary>The finer codes, in order of position.</summary>
    public Section Fine { get; init; } = Section.Empty;

    /// <summary>The cells that may hold items: C, or 2C + 1.</summary>
    public int StoredCells => _storedCells;

    /// <summary>The number of items that the model codes badly, removed ones included.</summary>
    public int Strays => WithVectors - RangeOf(shape.Cells).First;

    /// <summary>The positions below this have vectors.</summary>
    public int WithVectors => RangeOf(shape.VectorlessCell).First;

    public static int BlocksBytes(int codeBytes, int count) =>
        (count + BlockItems - 1) / BlockItems * BlockItems * (codeBytes + sizeof(uint));

    /// <summary>The byte of a row that an item of a block has. The scan's sums then come out in order of position.</summary>
    public static int ColumnOf(int item) => (item % 8 * 4) + (item / 8);

    /// <summary>Where in its block an item's terms lie.</summary>
    public static int TermsAt(int codeBytes, int item) => (codeBytes * BlockItems) + (item * sizeof(uint));

    /// <summary>A bit for each position of the block at <paramref name="start"/> that lies in a range which meets the block.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint ItemsWithin(int start, int first, int end) =>
        (uint)((1UL << Math.Min(end - start, BlockItems)) - (1UL << Math.Max(first - start, 0)));

    /// <summary>The cell that a record gives.</summary>
    public static int CellOf(ReadOnlySpan<byte> record) => MemoryMarshal.Read<int>(record[^Quantizer.TrailerBytes..]);

    public static void SetCell(Span<byte> record, int cell) => MemoryMarshal.Write(record[^Quantizer.TrailerBytes..], cell);

    /// <summary>The positions of a cell's items.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int First, int End) RangeOf(int cell)
    {
        if (cell >= _storedCells)
        {
            return (count, count);
        }

        ReadOnlySpan<int> range = starts.Read<int>(cell, 2);
        return (uint)range[0] <= (uint)range[1] && (uint)range[1] <= (uint)count
            ? (range[0], range[1])
            : throw starts.Damage("a cell lies outside its segment");
    }

    /// <summary>The model's cell of an item, whether it is a stray or not.</summary>
    public int CellAt(int position) => StoredCellAt(position) % shape.Cells;

    public int StoredCellAt(int position)
    {
        ReadOnlySpan<int> all = starts.Read<int>(0, _storedCells);
        int cell = 0;
        for (int left = all.Length; left > 1; left -= left / 2)
        {
            cell += all[cell + (left / 2)] <= position ? left / 2 : 0;
        }

        return cell;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SlotAt(int position) => PackedNumbers.ReadBelow(slots, _slotWidth, position, count);

    public void PrefetchSlot(int position) => slots.Prefetch((int)((long)position * _slotWidth / 8), 1);

    /// <summary>Without <see cref="Positions"/>, the first call takes a pass over the slots, and four bytes for each.</summary>
    public int PositionOf(int slot) =>
        Positions.Length != 0 ? PackedNumbers.ReadBelow(Positions, _slotWidth, slot, count) : (_inverted ??= InvertSlots())[slot];

    public ReadOnlySpan<byte> BlockAt(int position) => BlocksOf(position, position + 1);

    /// <summary>The blocks that hold some positions.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> BlocksOf(int first, int end) =>
        blocks.Read(first / BlockItems * BlockBytes, (((end - 1) / BlockItems) + 1 - (first / BlockItems)) * BlockBytes);

    public ReadOnlySpan<byte> FineAt(int position) => Fine.Read(position * shape.FineBytes, shape.FineBytes);

    public void PrefetchFine(int position) => Fine.Prefetch(position * shape.FineBytes, shape.FineBytes);

    /// <summary>Copies an item's record as the model made it, or as much of its start as the code takes.</summary>
    public void Read(int slot, Span<byte> destination)
    {
        int position = PositionOf(slot);
        ReadAt(position, destination.Length > shape.Layout.CodeBytes ? CellAt(position) : 0, destination);
    }

    /// <summary>The same by position, with the cell to give.</summary>
    public void ReadAt(int position, int cell, Span<byte> destination)
    {
        int codeBytes = shape.Layout.CodeBytes;
        ReadOnlySpan<byte> block = BlockAt(position);
        for (int row = 0, at = ColumnOf(position % BlockItems); row < codeBytes; row++, at += BlockItems)
        {
            destination[row] = block[at];
        }

        if (destination.Length > codeBytes)
        {
            Span<byte> record = destination[..shape.RecordBytes];
            FineAt(position).CopyTo(record[codeBytes..]);
            SetCell(record, cell);
            block.Slice(TermsAt(codeBytes, position % BlockItems), sizeof(uint)).CopyTo(record[^sizeof(uint)..]);
        }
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
