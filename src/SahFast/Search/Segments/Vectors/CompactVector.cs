using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SahFast.Search.Segments;

/// <summary>
/// A kept vector: a power of two, then 16-bit multiples of it. That is half the size of floats at any scale of data,
/// and exact for pixels and other small integers.
/// </summary>
internal static class CompactVector
{
    // That of the least float, so that no vector is kept as zero unless it is.
    private const int SmallestExponent = -149;

    public static int Bytes(int dimension) => sizeof(float) + (dimension * sizeof(short));

    public static void Write(ReadOnlySpan<float> vector, Span<byte> compact)
    {
        float largest = Math.Abs(TensorPrimitives.MaxMagnitude(vector));
        int exponent = largest == 0 ? 0 : Math.Max(SmallestExponent, MathF.ILogB(largest) - 14);
        MemoryMarshal.Write(compact, MathF.ScaleB(1, exponent));
        double inverse = Math.ScaleB(1, -exponent);
        Span<short> values = MemoryMarshal.Cast<byte, short>(compact[sizeof(float)..]);
        for (int at = 0; at < vector.Length; at++)
        {
            values[at] = Round(vector[at] * inverse);
        }
    }

    public static void Read(ReadOnlySpan<byte> compact, Span<float> vector)
    {
        ReadOnlySpan<short> values = MemoryMarshal.Cast<byte, short>(compact[sizeof(float)..]);
        vector = vector[..values.Length];
        TensorPrimitives.ConvertTruncating(values, vector);
        TensorPrimitives.Multiply(vector, MemoryMarshal.Read<float>(compact), vector);
    }

    /// <summary>Whether a vector at some distance is the one that was kept, which then lies only its rounding away.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsKeptFormOf(ReadOnlySpan<byte> compact, ReadOnlySpan<float> vector, float distance) =>
        distance <= MemoryMarshal.Read<float>(compact) * vector.Length && RoundsTo(compact, vector);

    /// <summary>The Euclidean distance. Sixteen partial sums, added in a fixed order, make it the same on every kernel tier.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float Distance(ReadOnlySpan<byte> compact, ReadOnlySpan<float> query)
    {
        float scale = MemoryMarshal.Read<float>(compact);
        ReadOnlySpan<short> values = MemoryMarshal.Cast<byte, short>(compact[sizeof(float)..]);
        ReadOnlySpan<Vector256<short>> stored = MemoryMarshal.Cast<short, Vector256<short>>(values);
        ReadOnlySpan<Vector256<float>> wanted = MemoryMarshal.Cast<float, Vector256<float>>(query[..values.Length]);
        Vector256<float> lowSums = default, highSums = default;
        int at = 0;
        if (Avx512F.IsSupported && Kernels.UsesAvx512)
        {
            ReadOnlySpan<Vector512<float>> wide = MemoryMarshal.Cast<float, Vector512<float>>(query)[..stored.Length];
            Vector512<float> sums = default;
            for (; at < stored.Length; at++)
            {
                Vector512<float> difference = Avx512F.FusedMultiplySubtract(
                    Vector512.ConvertToSingle(Avx512F.ConvertToVector512Int32(stored[at])), Vector512.Create(scale), wide[at]);
                sums += difference * difference;
            }

            (lowSums, highSums) = (sums.GetLower(), sums.GetUpper());
        }

        for (; at < stored.Length; at++)
        {
            ref Vector128<short> eight = ref Unsafe.As<Vector256<short>, Vector128<short>>(ref Unsafe.AsRef(in stored[at]));
            ref Vector256<float> part = ref Unsafe.AsRef(in wanted[2 * at]);
            Vector256<float> low = Difference(eight, scale, part);
            Vector256<float> high = Difference(Unsafe.Add(ref eight, 1), scale, Unsafe.Add(ref part, 1));
            lowSums += low * low;
            highSums += high * high;
        }

        float sum = Sum(lowSums + highSums);
        for (at = stored.Length * Vector256<short>.Count; at < values.Length; at++)
        {
            float difference = (values[at] * scale) - query[at];
            sum += difference * difference;
        }

        return float.IsNormal(sum) ? MathF.Sqrt(sum) : DistanceInDoubles(values, scale, query);
    }

    /// <summary>The dot product with a query, and the vector's own squared length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Product, double SquaredLength) Products(ReadOnlySpan<byte> compact, ReadOnlySpan<float> query)
    {
        double scale = MemoryMarshal.Read<float>(compact);
        ReadOnlySpan<short> values = MemoryMarshal.Cast<byte, short>(compact[sizeof(float)..]);
        ReadOnlySpan<Vector256<short>> stored = MemoryMarshal.Cast<short, Vector256<short>>(values);
        ReadOnlySpan<Vector256<float>> wanted = MemoryMarshal.Cast<float, Vector256<float>>(query);
        Vector256<float> lowProducts = default, highProducts = default, lowSquares = default, highSquares = default;
        for (int at = 0; at < stored.Length; at++)
        {
            Vector256<float> low = Vector256.ConvertToSingle(Vector256.WidenLower(stored[at]));
            Vector256<float> high = Vector256.ConvertToSingle(Vector256.WidenUpper(stored[at]));
            lowProducts += low * wanted[2 * at];
            highProducts += high * wanted[(2 * at) + 1];
            lowSquares += low * low;
            highSquares += high * high;
        }

        double product = Sum(lowProducts + highProducts);
        double squares = Sum(lowSquares + highSquares);
        int done = stored.Length * Vector256<short>.Count;

        // Products that overflow or vanish in floats are taken again in doubles.
        if (!float.IsNormal((float)product))
        {
            (product, squares, done) = (0, 0, 0);
        }

        for (int at = done; at < values.Length; at++)
        {
            product += values[at] * (double)query[at];
            squares += values[at] * values[at];
        }

        return (product * scale, squares * scale * scale);
    }

    private static short Round(double value) => (short)Math.Clamp((int)Math.Round(value), -short.MaxValue, short.MaxValue);

    private static bool RoundsTo(ReadOnlySpan<byte> compact, ReadOnlySpan<float> vector)
    {
        double inverse = 1.0 / MemoryMarshal.Read<float>(compact);
        ReadOnlySpan<short> values = MemoryMarshal.Cast<byte, short>(compact[sizeof(float)..]);
        for (int at = 0; at < values.Length; at++)
        {
            if (Math.Abs(vector[at] * inverse) > short.MaxValue + 1 || Round(vector[at] * inverse) != values[at])
            {
                return false;
            }
        }

        // A zero vector's scale says nothing of its rounding.
        return values.ContainsAnyExcept((short)0);
    }

    // The scale is a power of two, so fusing its product changes nothing.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Difference(Vector128<short> values, float scale, Vector256<float> query) =>
        Avx2.IsSupported && Fma.IsSupported
            ? Fma.MultiplySubtract(Vector256.ConvertToSingle(Avx2.ConvertToVector256Int32(values)), Vector256.Create(scale), query)
            : (Vector256.ConvertToSingle(Vector256.Create(Vector128.WidenLower(values), Vector128.WidenUpper(values))) * scale) - query;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Sum(Vector256<float> parts)
    {
        Vector128<float> sums = parts.GetLower() + parts.GetUpper();
        return sums[0] + sums[1] + (sums[2] + sums[3]);
    }

    // For data whose squares overflow or vanish in floats.
    private static float DistanceInDoubles(ReadOnlySpan<short> values, double scale, ReadOnlySpan<float> query)
    {
        double sum = 0;
        for (int at = 0; at < values.Length; at++)
        {
            double difference = (values[at] * scale) - query[at];
            sum += difference * difference;
        }

        return (float)Math.Sqrt(sum);
    }
}
