using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.Bits;

/// <summary>A strip is the part of a block whose planes fill one register each. Strips are numbered through consecutive blocks.</summary>
internal static class Strips
{
    public static int Bytes => Vector.IsHardwareAccelerated ? Vector<byte>.Count : sizeof(long);

    public static int Words => Bytes / sizeof(uint);

    public static int Codes => Bytes * 8;

    public static int PerBlock => PlaneLayout.PlaneBytes / Bytes;

    /// <summary>Where a strip's first plane starts.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Offset(int strip, int blockBytes) =>
        ((int)((uint)strip / (uint)PerBlock) * blockBytes) + ((strip & (PerBlock - 1)) * Bytes);

    /// <summary>
    /// For the code at bit <paramref name="column"/> of each of the strip's 32-bit words, the sum of the weights of its ones.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SumColumn(ReadOnlySpan<byte> strip, int column, ReadOnlySpan<int> weights, Span<int> sums)
    {
        _ = strip[((weights.Length - 1) * PlaneLayout.PlaneBytes) + Bytes - 1];
        ref byte planes = ref Unsafe.AsRef(in strip[0]);
        if (Vector.IsHardwareAccelerated)
        {
            var lane = new Vector<int>(1 << column);
            Vector<int> sum = Vector<int>.Zero;
            for (int bit = 0; bit < weights.Length; bit++)
            {
                var plane = Unsafe.ReadUnaligned<Vector<int>>(ref Unsafe.Add(ref planes, bit * PlaneLayout.PlaneBytes));
                sum += Vector.Equals(plane & lane, lane) & new Vector<int>(weights[bit]);
            }

            sum.CopyTo(sums);
            return;
        }

        (sums[0], sums[1]) = (0, 0);
        for (int bit = 0; bit < weights.Length; bit++)
        {
            long plane = Unsafe.ReadUnaligned<long>(ref Unsafe.Add(ref planes, bit * PlaneLayout.PlaneBytes)) >> column;
            sums[0] += -((int)plane & 1) & weights[bit];
            sums[1] += -((int)(plane >> 32) & 1) & weights[bit];
        }
    }
}
