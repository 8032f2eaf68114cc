using System.Numerics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;

namespace SahFast.LinearAlgebra;

/// <summary>Products of a matrix and a vector. Four rows go together, so that they share each load of the vector.</summary>
internal static unsafe class Gemv
{
    /// <summary>y = A·x.</summary>
    public static void Multiply<T>(ReadOnlySpan2D<T> a, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Shapes.Require(x.Length == a.Width && y.Length == a.Height, "An m×n matrix takes n values to m.");
        fixed (T* origin = a, input = x, output = y)
        {
            Multiply(Block<T>.Of(a, origin), input, output);
        }
    }

    /// <summary>y = Aᵀ·x.</summary>
    public static void MultiplyTransposed<T>(ReadOnlySpan2D<T> a, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Shapes.Require(x.Length == a.Height && y.Length == a.Width, "The transpose of an m×n matrix takes m values to n.");
        y.Clear();
        fixed (T* origin = a, input = x, output = y)
        {
            AddTransposed(T.One, Block<T>.Of(a, origin), input, output);
        }
    }

    /// <summary>y = A·x.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Multiply<T>(in Block<T> a, T* x, T* y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int row = 0, columns = a.Columns, vectorPart = Simd.VectorPart<T>(columns);
        for (; row + 4 <= a.Rows; row += 4)
        {
            T* row0 = a.At(row, 0), row1 = row0 + a.RowStride, row2 = row1 + a.RowStride, row3 = row2 + a.RowStride;
            Vector<T> sums0 = default, sums1 = default, sums2 = default, sums3 = default;
            nint i = 0;
            for (; i < vectorPart; i += Vector<T>.Count)
            {
                Vector<T> values = Vector.Load(x + i);
                sums0 = Simd.MultiplyAdd(Vector.Load(row0 + i), values, sums0);
                sums1 = Simd.MultiplyAdd(Vector.Load(row1 + i), values, sums1);
                sums2 = Simd.MultiplyAdd(Vector.Load(row2 + i), values, sums2);
                sums3 = Simd.MultiplyAdd(Vector.Load(row3 + i), values, sums3);
            }

            T sum0 = Vector.Sum(sums0), sum1 = Vector.Sum(sums1), sum2 = Vector.Sum(sums2), sum3 = Vector.Sum(sums3);
            for (; i < columns; i++)
            {
                sum0 += row0[i] * x[i];
                sum1 += row1[i] * x[i];
                sum2 += row2[i] * x[i];
                sum3 += row3[i] * x[i];
            }

            (y[row], y[row + 1], y[row + 2], y[row + 3]) = (sum0, sum1, sum2, sum3);
        }

        for (; row < a.Rows; row++)
        {
            y[row] = RowKernels.Dot(a.At(row, 0), x, columns);
        }
    }

    /// <summary>y += alpha·Aᵀ·x.</summary>
    [MethodImpl(Simd.Hot)]
    public static void AddTransposed<T>(T alpha, in Block<T> a, T* x, T* y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int row = 0, columns = a.Columns, vectorPart = Simd.VectorPart<T>(columns);
        for (; row + 4 <= a.Rows; row += 4)
        {
            T* row0 = a.At(row, 0), row1 = row0 + a.RowStride, row2 = row1 + a.RowStride, row3 = row2 + a.RowStride;
            T x0 = alpha * x[row], x1 = alpha * x[row + 1], x2 = alpha * x[row + 2], x3 = alpha * x[row + 3];
            Vector<T> factor0 = new(x0), factor1 = new(x1), factor2 = new(x2), factor3 = new(x3);
            nint i = 0;
            for (; i < vectorPart; i += Vector<T>.Count)
            {
                Vector<T> sums = Simd.MultiplyAdd(Vector.Load(row0 + i), factor0, Vector.Load(y + i));
                sums = Simd.MultiplyAdd(Vector.Load(row1 + i), factor1, sums);
                sums = Simd.MultiplyAdd(Vector.Load(row2 + i), factor2, sums);
                Simd.MultiplyAdd(Vector.Load(row3 + i), factor3, sums).Store(y + i);
            }

            for (; i < columns; i++)
            {
                y[i] += (row0[i] * x0) + (row1[i] * x1) + (row2[i] * x2) + (row3[i] * x3);
            }
        }

        for (; row < a.Rows; row++)
        {
            RowKernels.AddScaled(alpha * x[row], a.At(row, 0), y, columns);
        }
    }
}
