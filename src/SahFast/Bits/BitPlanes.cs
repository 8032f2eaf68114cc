using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Bits;

/// <summary>Turns rows of codes into a block of planes and back, 64 bits of 512 codes at a time.</summary>
internal static class BitPlanes
{
    private const int WordBits = 64;
    private const int PlaneWords = PlaneBytes / sizeof(ulong);

    /// <summary>Fills <paramref name="block"/> from up to 512 codes. The remaining lanes get the code of all zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack(PlaneLayout layout, ReadOnlySpan<byte> codes, Span<byte> block)
    {
        int codeBytes = layout.CodeBytes;
        int count = codes.Length / codeBytes;
        Span<ulong> words = stackalloc ulong[BlockCodes];
        Span<ulong> zeros = stackalloc ulong[BlockCodes];
        zeros.Fill((ulong)layout.Bits);
        for (int first = 0; first < layout.Bits; first += WordBits)
        {
            int wordBytes = Math.Min(sizeof(ulong), codeBytes - (first / 8));
            words.Clear();
            for (int lane = 0; lane < count; lane++)
            {
                ulong word = ReadWord(codes.Slice((lane * codeBytes) + (first / 8), wordBytes));
                words[Position(lane)] = word;
                zeros[Position(lane)] -= ulong.PopCount(word);
            }

            Transpose(words);
            for (int bit = first; bit < Math.Min(first + WordBits, layout.Bits); bit++)
            {
                PlaneOf(words, bit).CopyTo(block[(bit * PlaneBytes)..]);
            }
        }

        Transpose(zeros);
        MemoryMarshal.AsBytes(zeros)[..(layout.CountPlanes * PlaneBytes)].CopyTo(block[(layout.Bits * PlaneBytes)..]);
    }

    /// <summary>Reads as many of the block's first codes as <paramref name="codes"/> holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Unpack(PlaneLayout layout, ReadOnlySpan<byte> block, Span<byte> codes)
    {
        int codeBytes = layout.CodeBytes;
        int count = codes.Length / codeBytes;
        Span<ulong> words = stackalloc ulong[BlockCodes];
        for (int first = 0; first < layout.Bits; first += WordBits)
        {
            words.Clear();
            for (int bit = first; bit < Math.Min(first + WordBits, layout.Bits); bit++)
            {
                block.Slice(bit * PlaneBytes, PlaneBytes).CopyTo(PlaneOf(words, bit));
            }

            Transpose(words);
            int wordBytes = Math.Min(sizeof(ulong), codeBytes - (first / 8));
            for (int lane = 0; lane < count; lane++)
            {
                WriteWord(words[Position(lane)], codes.Slice((lane * codeBytes) + (first / 8), wordBytes));
            }
        }
    }

    public static void UnpackOne(PlaneLayout layout, ReadOnlySpan<byte> block, int lane, Span<byte> code)
    {
        code[..layout.CodeBytes].Clear();
        for (int bit = 0; bit < layout.Bits; bit++)
        {
            int value = (block[(bit * PlaneBytes) + (lane >> 3)] >> (lane & 7)) & 1;
            code[bit >> 3] |= (byte)(value << (~bit & 7));
        }
    }

    // Eight 64×64 bit matrices lie side by side, so that each row of the transpose is a whole plane.
    private static int Position(int lane) => ((lane & (WordBits - 1)) * PlaneWords) + (lane >> 6);

    // A byte's first bit is its highest, and a word's first byte is its lowest.
    private static Span<byte> PlaneOf(Span<ulong> words, int bit) =>
        MemoryMarshal.AsBytes(words.Slice(((bit & (WordBits - 1)) ^ 7) * PlaneWords, PlaneWords));

    // Swaps the off-diagonal quarters of the matrix, then those of each quarter, and so on.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(Span<ulong> words)
    {
        Span<Vector<ulong>> vectors = MemoryMarshal.Cast<ulong, Vector<ulong>>(words);
        ulong lowBits = uint.MaxValue;
        for (int shift = WordBits / 2; shift > 0; shift >>= 1, lowBits ^= lowBits << shift)
        {
            var mask = new Vector<ulong>(lowBits);
            int distance = shift * PlaneWords / Vector<ulong>.Count;
            for (int upper = 0; upper < vectors.Length; upper = (upper + distance + 1) & ~distance)
            {
                Vector<ulong> swapped = ((vectors[upper] >>> shift) ^ vectors[upper + distance]) & mask;
                vectors[upper] ^= swapped << shift;
                vectors[upper + distance] ^= swapped;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong ReadWord(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length == sizeof(ulong))
        {
            return MemoryMarshal.Read<ulong>(bytes);
        }

        ulong word = 0;
        for (int at = 0; at < bytes.Length; at++)
        {
            word |= (ulong)bytes[at] << (at * 8);
        }

        return word;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteWord(ulong word, Span<byte> bytes)
    {
        if (!MemoryMarshal.TryWrite(bytes, in word))
        {
            for (int at = 0; at < bytes.Length; at++)
            {
                bytes[at] = (byte)(word >> (at * 8));
            }
        }
    }
}
