using System.Buffers.Binary;
using System.Numerics;

namespace SahFast.Search.Segments.Postings;

/// <summary>An item that has a word, and how often.</summary>
internal readonly record struct Posting(int Slot, int Count) : IComparable<Posting>
{
    public int CompareTo(Posting other) => Slot.CompareTo(other.Slot);
}

/// <summary>
/// Up to 64 postings: a byte of widths, each slot's gap less one, and from the next whole byte each count less one. Numbers are packed
/// from the lowest bit up. The low five bits of the first byte are the gaps' width, and the rest choose the counts' width.
/// </summary>
internal static class PostingBlock
{
    public const int Capacity = 64;

    /// <summary>Bytes past a block that reading or writing it may touch.</summary>
    public const int Slack = sizeof(ulong);

    public const int MaxBytes = 1 + (Capacity * 2 * sizeof(int));

    private static ReadOnlySpan<byte> CountWidths => [0, 1, 2, 3, 4, 8, 16, 31];

    /// <summary>Returns the block's length. <paramref name="previous"/> is the slot before it, or -1.</summary>
    public static int Write(ReadOnlySpan<Posting> postings, int previous, Span<byte> destination)
    {
        Span<int> gaps = stackalloc int[postings.Length];
        Span<int> counts = stackalloc int[postings.Length];
        (int gapBits, int countBits) = (0, 0);
        for (int i = 0; i < postings.Length; previous = postings[i++].Slot)
        {
            gapBits |= gaps[i] = postings[i].Slot - previous - 1;
            countBits |= counts[i] = postings[i].Count - 1;
        }

        int choice = CountWidths.IndexOfAnyInRange((byte)WidthOf(countBits), byte.MaxValue);
        destination[0] = (byte)(WidthOf(gapBits) | (choice << 5));
        int length = 1 + Pack(gaps, WidthOf(gapBits), destination[1..]);
        return length + Pack(counts, CountWidths[choice], destination[length..]);
    }

    public static void ReadSlots(ReadOnlySpan<byte> block, int previous, Span<int> slots)
    {
        int width = block[0] & 31;
        for (int i = 0, bit = 8; i < slots.Length; i++, bit += width)
        {
            slots[i] = previous += 1 + Unpack(block, bit, width);
        }
    }

    /// <summary>One count of a block of so many <paramref name="postings"/>.</summary>
    public static int ReadCount(ReadOnlySpan<byte> block, int postings, int index)
    {
        int width = CountWidths[block[0] >> 5];
        return 1 + Unpack(block, (8 * (1 + Bytes(postings, block[0] & 31))) + (index * width), width);
    }

    private static int WidthOf(int bits) => 32 - BitOperations.LeadingZeroCount((uint)bits);

    private static int Bytes(int numbers, int width) => ((numbers * width) + 7) >> 3;

    private static int Unpack(ReadOnlySpan<byte> bytes, int bit, int width) =>
        (int)((BinaryPrimitives.ReadUInt64LittleEndian(bytes.Slice(bit >> 3, sizeof(ulong))) >> (bit & 7)) & ((1UL << width) - 1));

    private static int Pack(ReadOnlySpan<int> numbers, int width, Span<byte> destination)
    {
        ulong pending = 0;
        for (int i = 0, bit = 0; i < numbers.Length; i++, bit += width)
        {
            pending |= (ulong)numbers[i] << (bit & 7);
            BinaryPrimitives.WriteUInt64LittleEndian(destination[(bit >> 3)..], pending);
            pending >>= ((bit & 7) + width) & -8;
        }

        return Bytes(numbers.Length, width);
    }
}
