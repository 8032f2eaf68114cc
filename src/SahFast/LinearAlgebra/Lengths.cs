using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace SahFast.LinearAlgebra;

/// <summary>Lengths and products of single vectors, whose rounding does not depend on where in memory a vector lies.</summary>
internal static class Lengths
{
    public static unsafe float Dot(ReadOnlySpan<float> x, ReadOnlySpan<float> y)
    {
        fixed (float* left = x, right = y[..x.Length])
        {
            return RowKernels.Dot(left, right, x.Length);
        }
    }

    [MethodImpl(Simd.Hot)]
    public static float SquaredDistance(ReadOnlySpan<float> x, ReadOnlySpan<float> y)
    {
        Vector<float> sums = default;
        int at = 0;
        for (; at < Simd.VectorPart<float>(x.Length); at += Vector<float>.Count)
        {
            Vector<float> differences = Vector.Create(x[at..]) - Vector.Create(y[at..]);
            sums += differences * differences;
        }

        float sum = Vector.Sum(sums);
        for (; at < x.Length; at++)
        {
            sum += (x[at] - y[at]) * (x[at] - y[at]);
        }

        return sum;
    }

    /// <summary>Writes the vector at unit length, whatever its magnitude. Zero stays zero.</summary>
    public static void Normalize(ReadOnlySpan<float> vector, Span<float> unit)
    {
        float squares = Dot(vector, vector);
        if (squares is > 1e-30f and < float.PositiveInfinity)
        {
            TensorPrimitives.Multiply(vector, 1 / MathF.Sqrt(squares), unit);
            return;
        }

        double wide = 0;
        foreach (double value in vector)
        {
            wide += value * value;
        }

        double factor = wide > 0 ? 1 / Math.Sqrt(wide) : 0;
        for (int at = 0; at < vector.Length; at++)
        {
            unit[at] = (float)(vector[at] * factor);
        }
    }

    /// <summary>Throws <see cref="InvalidDataException"/> naming the first zero row, counted from <paramref name="firstRow"/>.</summary>
    public static void RequireNonZero(ReadOnlySpan<float> rows, int dimension, long firstRow)
    {
        for (int row = 0; row < rows.Length / dimension; row++)
        {
            if (!rows.Slice(row * dimension, dimension).ContainsAnyExcept(0f))
            {
                throw new InvalidDataException($"row {firstRow + row} (counted from 0) is a zero vector, which has no cosine with another");
            }
        }
    }
}
