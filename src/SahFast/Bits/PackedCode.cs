using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SahFast.Bits;

/// <summary>Codes as rows of bytes, first bit highest, as <c>numpy.packbits</c> writes them.</summary>
internal static class PackedCode
{
    /// <summary>Bit <paramref name="bit"/>, as 0 or 1.</summary>
    public static int Bit(ReadOnlySpan<byte> code, int bit) => (code[bit >> 3] >> (~bit & 7)) & 1;

    /// <summary>Up to 24 bits from <paramref name="first"/> on, as a number.</summary>
    public static int Substring(ReadOnlySpan<byte> code, int first, int width)
    {
        int last = first + width - 1;
        uint window = 0;
        for (int at = first >> 3; at <= last >> 3; at++)
        {
            window = (window << 8) | code[at];
        }

        return (int)(window >> (~last & 7)) & ((1 << width) - 1);
    }

    /// <summary>The Hamming distance, by POPCNT.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Distance(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        int distance = 0;
        int at = 0;
        for (; at + sizeof(ulong) <= left.Length; at += sizeof(ulong))
        {
            distance += BitOperations.PopCount(MemoryMarshal.Read<ulong>(left[at..]) ^ MemoryMarshal.Read<ulong>(right[at..]));
        }

        for (; at < left.Length; at++)
        {
            distance += BitOperations.PopCount((uint)(left[at] ^ right[at]));
        }

        return distance;
    }

    public static int CountOnes(ReadOnlySpan<byte> code)
    {
        int ones = 0;
        foreach (byte value in code)
        {
            ones += BitOperations.PopCount(value);
        }

        return ones;
    }

    /// <summary>Refuses a one past the end of a code: the sign of another length or another bit order.</summary>
    public static void RequireZeroPadding(ReadOnlySpan<byte> codes, int bits)
    {
        int codeBytes = (bits + 7) / 8;
        int padding = (1 << (-bits & 7)) - 1;
        for (int row = 0; padding != 0 && row < codes.Length / codeBytes; row++)
        {
            if ((codes[(row * codeBytes) + codeBytes - 1] & padding) != 0)
            {
                throw new InvalidDataException($"code {row} (counted from 0) has a one in the padding after its {bits} bits");
            }
        }
    }
}
