using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.LinearAlgebra.Products;

/// <summary>
/// Updates one tile of six rows by two vectors. Its twelve sums, two vectors of B and a broadcast of A fill fifteen of
/// AVX2's sixteen registers, and twelve independent multiply-adds a step hide their latency.
/// </summary>
internal static unsafe class Microkernel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public const int Rows = 6;

    public static int Columns
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => 2 * Vector<T>.Count;
    }

    /// <summary>
    /// C = alpha·A·B + beta·C, for an A of up to six rows, read in place, and a B and C of <see cref="Columns"/> columns.
    /// </summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static void Multiply(T alpha, in Block<T> a, T* b, nint bStride, T beta, T* c, nint cStride)
    {
        if (!Vector.IsHardwareAccelerated)
        {
            MultiplyScalar(alpha, a, b, bStride, beta, c, cStride);
            return;
        }

        // A short tile repeats its last row, which keeps every read inside A.
        nint stride = a.RowStride, step = a.ColumnStride, rows = a.Rows;
        nint row1 = rows > 1 ? stride : 0;
        nint row2 = rows > 2 ? row1 + stride : row1;
        nint row3 = rows > 3 ? row2 + stride : row2;
        nint row4 = rows > 4 ? row3 + stride : row3;
        nint row5 = rows > 5 ? row4 + stride : row4;
        RowSums sums0 = default, sums1 = default, sums2 = default, sums3 = default, sums4 = default, sums5 = default;
        T* column = a.Origin;
        for (int remaining = a.Columns; remaining > 0; remaining--)
        {
            Vector<T> left = Vector.Load(b), right = Vector.Load(b + Vector<T>.Count);
            sums0.Add(new Vector<T>(*column), left, right);
            sums1.Add(new Vector<T>(column[row1]), left, right);
            sums2.Add(new Vector<T>(column[row2]), left, right);
            sums3.Add(new Vector<T>(column[row3]), left, right);
            sums4.Add(new Vector<T>(column[row4]), left, right);
            sums5.Add(new Vector<T>(column[row5]), left, right);
            column += step;
            b += bStride;
        }

        sums0.Store(alpha, beta, c, true);
        sums1.Store(alpha, beta, c += cStride, rows > 1);
        sums2.Store(alpha, beta, c += cStride, rows > 2);
        sums3.Store(alpha, beta, c += cStride, rows > 3);
        sums4.Store(alpha, beta, c += cStride, rows > 4);
        sums5.Store(alpha, beta, c + cStride, rows > 5);
    }

    [MethodImpl(Simd.Hot)]
    private static void MultiplyScalar(T alpha, in Block<T> a, T* b, nint bStride, T beta, T* c, nint cStride)
    {
        for (int row = 0; row < a.Rows; row++, c += cStride)
        {
            for (int column = 0; column < Columns; column += 2)
            {
                T left = T.Zero, right = T.Zero;
                T* factor = a.At(row, 0), pair = b + column;
                for (int remaining = a.Columns; remaining > 0; remaining--, factor += a.ColumnStride, pair += bStride)
                {
                    left += *factor * pair[0];
                    right += *factor * pair[1];
                }

                c[column] = (alpha * left) + (beta == T.Zero ? T.Zero : beta * c[column]);
                c[column + 1] = (alpha * right) + (beta == T.Zero ? T.Zero : beta * c[column + 1]);
            }
        }
    }

    private struct RowSums
    {
        private Vector<T> _left;
        private Vector<T> _right;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector<T> factor, Vector<T> left, Vector<T> right)
        {
            _left = Simd.MultiplyAdd(factor, left, _left);
            _right = Simd.MultiplyAdd(factor, right, _right);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(T alpha, T beta, T* row, bool exists)
        {
            if (!exists)
            {
                return;
            }

            Vector<T> left = _left * alpha, right = _right * alpha;
            if (beta != T.Zero)
            {
                left = Simd.MultiplyAdd(Vector.Load(row), new Vector<T>(beta), left);
                right = Simd.MultiplyAdd(Vector.Load(row + Vector<T>.Count), new Vector<T>(beta), right);
            }

            left.Store(row);
            right.Store(row + Vector<T>.Count);
        }
    }
}
