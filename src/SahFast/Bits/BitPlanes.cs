using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Bits;

/// <summary>Turns rows of codes into a line of each plane and back, 64 bits of 512 codes at a time.</summary>
internal static class BitPlanes
{
    private const int WordBits = 64;
    private const int LineWords = LineBytes / sizeof(ulong);

    /// <summary>Fills the first line of each plane from up to 512 codes. The remaining lanes get the code of all zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Pack(PlaneLayout layout, ReadOnlySpan<byte> codes, Span<byte> planes, int stride)
    {
        int codeBytes = layout.CodeBytes;
        int count = codes.Length / codeBytes;
        Span<ulong> words = stackalloc ulong[LineCodes];
        Span<ulong> zeros = stackalloc ulong[LineCodes];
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
                LineOf(words, bit ^ 7).CopyTo(planes[(bit * stride)..]);
            }
        }

        Transpose(zeros);
        for (int level = 0; level < layout.CountPlanes; level++)
        {
            LineOf(zeros, level).CopyTo(planes[((layout.Bits + level) * stride)..]);
        }
    }

    /// <summary>Reads as many of the first line's codes as <paramref name="codes"/> holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Unpack(PlaneLayout layout, ReadOnlySpan<byte> planes, int stride, Span<byte> codes)
    {
        int codeBytes = layout.CodeBytes;
        int count = codes.Length / codeBytes;
        Span<ulong> words = stackalloc ulong[LineCodes];
        for (int first = 0; first < layout.Bits; first += WordBits)
        {
            words.Clear();
            for (int bit = first; bit < Math.Min(first + WordBits, layout.Bits); bit++)
            {
                planes.Slice(bit * stride, LineBytes).CopyTo(LineOf(words, bit ^ 7));
            }

            Transpose(words);
            int wordBytes = Math.Min(sizeof(ulong), codeBytes - (first / 8));
            for (int lane = 0; lane < count; lane++)
            {
                WriteWord(words[Position(lane)], codes.Slice((lane * codeBytes) + (first / 8), wordBytes));
            }
        }
    }

    // Eight 64×64 bit matrices lie side by side, so that each row of the transpose is a whole line.
    private static int Position(int lane) => ((lane & (WordBits - 1)) * LineWords) + (lane >> 6);

    // A byte's first bit is its highest, so bit i of a code is bit i ^ 7 of its word.
    private static Span<byte> LineOf(Span<ulong> words, int bit) =>
        MemoryMarshal.AsBytes(words.Slice((bit & (WordBits - 1)) * LineWords, LineWords));

    // Swaps the off-diagonal quarters of the matrix, then those of each quarter, and so on.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(Span<ulong> words)
    {
        Span<Vector<ulong>> vectors = MemoryMarshal.Cast<ulong, Vector<ulong>>(words);
        ulong lowBits = uint.MaxValue;
        for (int shift = WordBits / 2; shift > 0; shift >>= 1, lowBits ^= lowBits << shift)
        {
            var mask = new Vector<ulong>(lowBits);
            int distance = shift * LineWords / Vector<ulong>.Count;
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
