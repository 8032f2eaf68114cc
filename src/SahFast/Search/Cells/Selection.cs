using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.LinearAlgebra;

namespace SahFast.Search.Cells;

/// <summary>Finds where to cut unordered values by counting with vectors, which moves nothing and mispredicts little.</summary>
internal static class Selection
{
    /// <summary>
    /// A threshold that from <paramref name="least"/> to <paramref name="most"/> of the values are within; or, where ties forbid that,
    /// the lowest that more are within. There must be at least <paramref name="least"/> finite values, and none above
    /// <paramref name="ceiling"/> but infinity.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static (float Threshold, int Count) Threshold(ReadOnlySpan<float> values, int least, int most, float floor, float ceiling)
    {
        (float low, int lowCount) = (MathF.BitDecrement(floor), 0);
        (float high, int highCount) = (ceiling, values.Length);
        while (highCount > most)
        {
            // Interpolating is quick on even values, and the limits keep it from crawling on others.
            float share = (((least + most) / 2f) - lowCount) / (highCount - lowCount);
            share = float.MinNative(float.MaxNative(share, 0.2f), 0.8f);
            float middle = (low * (1 - share)) + (high * share);
            if (!(middle > low && middle < high))
            {
                middle = MathF.BitIncrement(low);
                if (!(middle < high))
                {
                    break;
                }
            }

            int count = CountWithin(values, middle);
            if (count < least)
            {
                (low, lowCount) = (middle, count);
            }
            else
            {
                (high, highCount) = (middle, count);
            }
        }

        return (high, highCount);
    }

    [MethodImpl(Simd.Hot)]
    public static (float Least, float Greatest) Extremes(ReadOnlySpan<float> values)
    {
        float least = float.MaxValue;
        float greatest = float.MinValue;
        int whole = Simd.VectorPart<float>(values.Length);
        if (whole > 0)
        {
            var lows = new Vector<float>(least);
            var highs = new Vector<float>(greatest);
            foreach (Vector<float> part in MemoryMarshal.Cast<float, Vector<float>>(values))
            {
                lows = Vector.MinNative(part, lows);
                highs = Vector.MaxNative(part, highs);
            }

            for (int lane = 0; lane < Vector<float>.Count; lane++)
            {
                least = float.MinNative(least, lows[lane]);
                greatest = float.MaxNative(greatest, highs[lane]);
            }
        }

        foreach (float value in values[whole..])
        {
            least = float.MinNative(value, least);
            greatest = float.MaxNative(value, greatest);
        }

        return (least, greatest);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int CountWithin(ReadOnlySpan<float> values, float threshold)
    {
        int whole = Simd.VectorPart<float>(values.Length);
        ReadOnlySpan<Vector<float>> parts = MemoryMarshal.Cast<float, Vector<float>>(values[..whole]);
        var limit = new Vector<float>(threshold);
        Vector<int> even = default, odd = default;
        int at = 0;
        for (; at + 1 < parts.Length; at += 2)
        {
            even -= Vector.LessThanOrEqual(parts[at], limit);
            odd -= Vector.LessThanOrEqual(parts[at + 1], limit);
        }

        int count = Vector.Sum(even + odd);
        foreach (float value in values[(at * Vector<float>.Count)..])
        {
            count += Unsafe.BitCast<bool, byte>(value <= threshold);
        }

        return count;
    }
}
