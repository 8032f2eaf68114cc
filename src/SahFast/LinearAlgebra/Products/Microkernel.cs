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

    /// <summary>C = alpha·A·B + beta·C, for up to six rows of A, read in place, and one packed panel of B.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static void Multiply(T alpha, in Block<T> a, T* b, T beta, T* c, nint cStride)
    {
        if (!Vector.IsHardwareAccelerated)
        {
            MultiplyScalar(alpha, a, b, beta, c, cStride);
            return;
        }

        for (int row = 0; row < a.Rows; row++)
        {
            Simd.Prefetch(c + (row * cStride) + Columns - 1);
        }

        var tile = new Tile(a);
        nint k = 0, depth = a.Columns;
        for (nint unrolled = depth & -4; k < unrolled; k += 4, b += 4 * Columns)
        {
            tile.Step(k, 0, b);
            tile.Step(k, 1, b);
            tile.Step(k, 2, b);
            tile.Step(k, 3, b);
        }

        for (; k < depth; k++, b += Columns)
        {
            tile.Step(k, 0, b);
        }

        tile.Store(alpha, beta, c, cStride, a.Rows);
    }

    [MethodImpl(Simd.Hot)]
    private static void MultiplyScalar(T alpha, in Block<T> a, T* b, T beta, T* c, nint cStride)
    {
        for (int row = 0; row < a.Rows; row++, c += cStride)
        {
            for (int column = 0; column < Columns; column += 2)
            {
                T left = T.Zero, right = T.Zero;
                T* pair = b + column;
                foreach (T factor in a.Row(row))
                {
                    left += factor * pair[0];
                    right += factor * pair[1];
                    pair += Columns;
                }

                c[column] = (alpha * left) + (beta == T.Zero ? T.Zero : beta * c[column]);
                c[column + 1] = (alpha * right) + (beta == T.Zero ? T.Zero : beta * c[column + 1]);
            }
        }
    }

    /// <summary>Every member is inlined, so that the fields live in registers.</summary>
    private struct Tile
    {
        private readonly T* _row0, _row1, _row2, _row3, _row4, _row5;
        private RowSums _sums0, _sums1, _sums2, _sums3, _sums4, _sums5;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Tile(in Block<T> a)
        {
            // A short tile repeats its last row, which keeps every read inside A.
            _row0 = a.Origin;
            _row1 = a.Rows > 1 ? _row0 + a.RowStride : _row0;
            _row2 = a.Rows > 2 ? _row1 + a.RowStride : _row1;
            _row3 = a.Rows > 3 ? _row2 + a.RowStride : _row2;
            _row4 = a.Rows > 4 ? _row3 + a.RowStride : _row3;
            _row5 = a.Rows > 5 ? _row4 + a.RowStride : _row4;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Step(nint k, nint ahead, T* b)
        {
            Vector<T> left = Vector.Load(b + (ahead * Columns)), right = Vector.Load(b + (ahead * Columns) + Vector<T>.Count);
            _sums0.Add(new Vector<T>(_row0[k + ahead]), left, right);
            _sums1.Add(new Vector<T>(_row1[k + ahead]), left, right);
            _sums2.Add(new Vector<T>(_row2[k + ahead]), left, right);
            _sums3.Add(new Vector<T>(_row3[k + ahead]), left, right);
            _sums4.Add(new Vector<T>(_row4[k + ahead]), left, right);
            _sums5.Add(new Vector<T>(_row5[k + ahead]), left, right);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(T alpha, T beta, T* c, nint stride, int rows)
        {
            _sums0.Store(alpha, beta, c, true);
            _sums1.Store(alpha, beta, c += stride, rows > 1);
            _sums2.Store(alpha, beta, c += stride, rows > 2);
            _sums3.Store(alpha, beta, c += stride, rows > 3);
            _sums4.Store(alpha, beta, c += stride, rows > 4);
            _sums5.Store(alpha, beta, c + stride, rows > 5);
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
