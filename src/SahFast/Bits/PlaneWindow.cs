using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SahFast.Bits;

/// <summary>The same run of bytes in each of several planes, in memory that its maker keeps fixed.</summary>
internal readonly unsafe struct PlaneWindow(byte* start, int stride, int bytes)
{
    /// <summary>The length of the run, in whole lines.</summary>
    public int Bytes => bytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Plane(int plane) => start + ((nint)plane * stride);

    public Span<byte> Span(int plane) => new(Plane(plane), bytes);

    /// <summary>
    /// Copies the first <paramref name="planes"/> runs close together. A line between them spreads them over the cache's sets.
    /// </summary>
    public PlaneWindow PackInto(byte* destination, int planes)
    {
        var packed = new PlaneWindow(destination, bytes + PlaneLayout.LineBytes, bytes);
        for (int plane = 0; plane < planes; plane++)
        {
            Span(plane).CopyTo(packed.Span(plane));
        }

        return packed;
    }

    /// <summary>For the code at bit <paramref name="column"/> of each 32-bit word of a strip, the sum of the weights of its ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SumColumn(int strip, int column, ReadOnlySpan<int> weights, Span<int> sums)
    {
        if (Kernels.UsesAvx512)
        {
            SumWideColumn(strip, column, weights).CopyTo(sums);
            return;
        }

        byte* plane = start + strip;
        nint step = stride;
        if (Vector.IsHardwareAccelerated)
        {
            var lane = new Vector<int>(1 << column);
            Vector<int> sum = Vector<int>.Zero;
            for (int bit = 0; bit < weights.Length; bit++, plane += step)
            {
                sum += Vector.Equals(Vector.Load((int*)plane) & lane, lane) & new Vector<int>(weights[bit]);
            }

            sum.CopyTo(sums);
            return;
        }

        (sums[0], sums[1]) = (0, 0);
        for (int bit = 0; bit < weights.Length; bit++, plane += step)
        {
            sums[0] += -((((int*)plane)[0] >> column) & 1) & weights[bit];
            sums[1] += -((((int*)plane)[1] >> column) & 1) & weights[bit];
        }
    }

    /// <summary>The same for a strip of 512 codes, where a test and a masked addition take each plane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector512<int> SumWideColumn(int strip, int column, ReadOnlySpan<int> weights)
    {
        byte* plane = start + strip;
        nint step = stride;
        var lane = Vector512.Create(1 << column);
        Vector512<int> sum = Vector512<int>.Zero;
        for (int bit = 0; bit < weights.Length; bit++, plane += step)
        {
            Vector512<int> ones = ~Vector512.Equals(Vector512.Load((int*)plane) & lane, Vector512<int>.Zero);
            sum = Vector512.ConditionalSelect(ones, sum + Vector512.Create(weights[bit]), sum);
        }

        return sum;
    }
}
