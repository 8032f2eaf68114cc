using System.Runtime.InteropServices;

namespace SahFast.Search.Segments.Postings;

/// <summary>Reads one word's postings, a block at a time and in any order. It can be opened again on another word.</summary>
internal sealed class ListReader
{
    private readonly int[] _slots = new int[PostingBlock.Capacity];
    private Section _section = Section.Empty;
    private PostingList _list;
    private int _unpacked;
    private int _unpackedOffset;
    private int _unpackedBytes;

    public int Count => _list.Count;

    public int Blocks { get; private set; }

    /// <summary>Empty for a list of one block.</summary>
    public ReadOnlySpan<BlockSummary> Summaries => Blocks == 1 ? [] : MemoryMarshal.Cast<byte, BlockSummary>(
        _section.Read(_list.Offset + _list.Bytes - (Blocks * BlockSummary.Bytes), Blocks * BlockSummary.Bytes));

    public void Open(Section section, PostingList list) =>
        (_section, _list, _unpacked, Blocks) = (section, list, -1, (list.Count + PostingBlock.Capacity - 1) / PostingBlock.Capacity);

    /// <summary>The result is good until another block is read.</summary>
    public UnpackedBlock Read(int block, ReadOnlySpan<BlockSummary> summaries)
    {
        Span<int> slots = _slots.AsSpan(0, Math.Min(PostingBlock.Capacity, _list.Count - (block * PostingBlock.Capacity)));
        if (block == _unpacked)
        {
            return new UnpackedBlock(slots, _section.Read(_unpackedOffset, _unpackedBytes));
        }

        int start = block == 0 ? 0 : summaries[block].Offset;
        int end = block + 1 < Blocks ? summaries[block + 1].Offset : _list.Bytes - (summaries.Length * BlockSummary.Bytes);
        (_unpackedOffset, _unpackedBytes, _unpacked) = (_list.Offset + start, end - start + PostingBlock.Slack, block);
        ReadOnlySpan<byte> bytes = _section.Read(_unpackedOffset, _unpackedBytes);
        PostingBlock.ReadSlots(bytes, block == 0 ? -1 : summaries[block - 1].LastSlot, slots);
        return new UnpackedBlock(slots, bytes);
    }
}

/// <summary>A block's slots. Its counts stay packed, since few are asked for.</summary>
internal readonly ref struct UnpackedBlock(ReadOnlySpan<int> slots, ReadOnlySpan<byte> bytes)
{
    private readonly ReadOnlySpan<byte> _bytes = bytes;

    public ReadOnlySpan<int> Slots { get; } = slots;

    public int CountAt(int index) => PostingBlock.ReadCount(_bytes, Slots.Length, index);
}
