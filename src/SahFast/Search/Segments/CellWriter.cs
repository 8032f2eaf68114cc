using System.Runtime.InteropServices;
using static SahFast.Search.Segments.CellBlocks;

namespace SahFast.Search.Segments;

/// <summary>Makes <see cref="CellBlocks"/> of records that come in order of position.</summary>
internal sealed class CellWriter(ItemShape shape, int count, Scratch? scratch)
{
    private readonly SectionBuilder _blocks = new(scratch, BlocksBytes(shape.Layout.CodeBytes, count));
    private readonly SectionBuilder _fine = new(scratch, (long)count * shape.FineBytes);
    private readonly PackedWriter _slots = new(PackedNumbers.WidthBelow(count), scratch);
    private readonly byte[] _block = new byte[BlocksBytes(shape.Layout.CodeBytes, 1)];
    private readonly List<int> _starts = [];

    /// <summary>The position of each slot so far.</summary>
    public int[] Positions { get; } = new int[count];

    /// <summary>The number of records so far, which is the next one's position.</summary>
    public int Count { get; private set; }

    /// <summary>Sorts records, given in order of slot, by their cells.</summary>
    public static CellWriter Sort(ItemShape shape, Section records, Scratch? scratch)
    {
        (int recordBytes, int count) = (shape.RecordBytes, records.Length / shape.RecordBytes);
        ReadOnlySpan<byte> all = records.ReadAll();
        var next = new int[shape.VectorlessCell + 2];
        for (int slot = 0; slot < count; slot++)
        {
            next[CellOf(all.Slice(slot * recordBytes, recordBytes)) + 1]++;
        }

        for (int cell = 1; cell < next.Length; cell++)
        {
            next[cell] += next[cell - 1];
        }

        var slots = new int[count];
        for (int slot = 0; slot < count; slot++)
        {
            slots[next[CellOf(all.Slice(slot * recordBytes, recordBytes))]++] = slot;
        }

        var writer = new CellWriter(shape, count, scratch);
        foreach (int slot in slots)
        {
            writer.Append(slot, all.Slice(slot * recordBytes, recordBytes));
        }

        GC.KeepAlive(records);
        return writer;
    }

    public void Append(int slot, ReadOnlySpan<byte> record)
    {
        (int codeBytes, int item) = (shape.Layout.CodeBytes, Count % BlockItems);
        StartCellsUpTo(CellOf(record));
        Span<byte> block = _block;
        for (int row = 0, at = ColumnOf(item); row < codeBytes; row++, at += BlockItems)
        {
            block[at] = record[row];
        }

        record[^sizeof(uint)..].CopyTo(block[TermsAt(codeBytes, item)..]);
        _fine.AppendBytes(record.Slice(codeBytes, shape.FineBytes));
        _slots.Append(slot);
        Positions[slot] = Count++;
        if (item == BlockItems - 1 || Count == count)
        {
            _blocks.AppendBytes(block);
            block.Clear();
        }
    }

    public CellBlocks Close(bool hasFields)
    {
        bool hasVectorless = _starts.Count > shape.VectorlessCell;
        StartCellsUpTo(_starts.Count > shape.Cells ? shape.VectorlessCell + 1 : shape.Cells);
        var starts = MemorySection.Wrap(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_starts)).ToArray());
        return new CellBlocks(shape, count, _blocks.Close(), starts, _slots.Close())
        {
            Positions =
                hasFields || hasVectorless ? PackedWriter.Write(Positions, PackedNumbers.WidthBelow(count), scratch) : Section.Empty,
            Fine = _fine.Close(),
        };
    }

    private void StartCellsUpTo(int cell)
    {
        while (_starts.Count <= cell)
        {
            _starts.Add(Count);
        }
    }
}
