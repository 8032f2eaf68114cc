using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SahFast.Bits;

/// <summary>Turns real values into bits: 1 where the value is ≥ 0.</summary>
internal static class SignBits
{
    /// <summary>Bit i is the sign of value i, for up to 64 values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong ToWord(ReadOnlySpan<float> values)
    {
        ulong word = 0;
        int at = 0;
        for (; Vector256.IsHardwareAccelerated && at + 8 <= values.Length; at += 8)
        {
            word |= (ulong)Vector256.GreaterThanOrEqual(Vector256.Create(values.Slice(at, 8)), Vector256<float>.Zero)
                .ExtractMostSignificantBits() << at;
        }

        for (; Vector128.IsHardwareAccelerated && at + 4 <= values.Length; at += 4)
        {
            word |= (ulong)Vector128.GreaterThanOrEqual(Vector128.Create(values.Slice(at, 4)), Vector128<float>.Zero)
                .ExtractMostSignificantBits() << at;
        }

        for (; at < values.Length; at++)
        {
            word |= (values[at] >= 0 ? 1UL : 0) << at;
        }

        return word;
    }

    /// <summary>A code in <c>numpy.packbits</c> order, first value in the top bit, padded with zeros.</summary>
    public static void ToCode(ReadOnlySpan<float> values, Span<byte> code)
    {
        for (int first = 0; first < values.Length; first += 64)
        {
            int count = Math.Min(64, values.Length - first);
            ulong word = ToWord(values.Slice(first, count));
            word = ((word & 0x5555555555555555) << 1) | ((word >> 1) & 0x5555555555555555);
            word = ((word & 0x3333333333333333) << 2) | ((word >> 2) & 0x3333333333333333);
            word = ((word & 0x0F0F0F0F0F0F0F0F) << 4) | ((word >> 4) & 0x0F0F0F0F0F0F0F0F);
            for (int bit = 0; bit < count; bit += 8)
            {
                code[(first + bit) / 8] = (byte)(word >> bit);
            }
        }
    }

    /// <summary>Writes +1 for each set bit of <paramref name="word"/> and −1 for each clear one, for up to 64 values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void FromWord(ulong word, Span<float> signs)
    {
        int at = 0;

        // Where registers hold 128 bits, each operation becomes two.
        for (; Vector128.IsHardwareAccelerated && at + 8 <= signs.Length; at += 8)
        {
            Vector256<int> bits = Vector256.Create((int)(word >> at)) & Vector256.Create(1, 2, 4, 8, 16, 32, 64, 128);
            Vector256<float> clear = Vector256.Equals(bits, Vector256<int>.Zero).AsSingle();
            (Vector256<float>.One | (clear & Vector256.Create(-0f))).CopyTo(signs.Slice(at, 8));
        }

        for (; at < signs.Length; at++)
        {
            signs[at] = ((int)((word >> at) & 1) * 2) - 1;
        }
    }
}
