using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace SahFast.LinearAlgebra.Products;

/// <summary>
/// Updates one tile of six rows by two vectors. Its twelve sums, two vectors of B and a broadcast of A fill fifteen of
/// AVX2's sixteen registers, and twelve independent multiply-adds a step hide their latency.
/// </summary>
internal static unsafe class Microkernel<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public const int Rows = 6;

    /// <summary>A tile of up to this many rows skips the others' arithmetic. Fewer sums would not hide a multiply-add's latency.</summary>
    public const int ShortRows = 4;

    public static int Columns
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => 2 * (Kernels.UsesAvx512 ? Vector512<T>.Count : Vector<T>.Count);
    }

    /// <summary>C = alpha·A·B + beta·C, for up to six rows of A, read in place, and one panel of B.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Multiply(T alpha, in Block<T> a, T* b, nint bStride, T beta, T* c, nint cStride)
    {
        if (Kernels.UsesAvx512)
        {
            Multiply<Vector512<T>, Vector512Reals<T>>(alpha, a, b, bStride, beta, c, cStride);
        }
        else if (Vector.IsHardwareAccelerated)
        {
            Multiply<Vector<T>, VectorReals<T>>(alpha, a, b, bStride, beta, c, cStride);
        }
        else
        {
            MultiplyScalar(alpha, a, b, bStride, beta, c, cStride);
        }
    }

    /// <summary>The same on given lanes, with a panel that is two of their vectors wide.</summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static void Multiply<TVector, TLanes>(T alpha, in Block<T> a, T* b, nint bStride, T beta, T* c, nint cStride)
        where TVector : unmanaged
        where TLanes : IRealLanes<TVector, T>
    {
        for (int row = 0; row < a.Rows; row++)
        {
            byte* last = (byte*)(c + (row * cStride)) + (2 * sizeof(TVector)) - 1;
            Simd.Prefetch(last);
            if (2 * sizeof(TVector) > Simd.CacheLine)
            {
                Simd.Prefetch(last - Simd.CacheLine);
            }
        }

        var tile = new Tile<TVector, TLanes>(a);
        nint k = 0, depth = a.Columns;
        if (a.Rows <= ShortRows)
        {
            for (; k < depth; k++, b += bStride)
            {
                tile.Step(k, 0, b, isShort: true);
            }
        }

        for (nint unrolled = depth & -4; k < unrolled; k += 4, b += 2 * bStride)
        {
            tile.Step(k, 0, b);
            tile.Step(k, 1, b + bStride);
            b += 2 * bStride;
            tile.Step(k, 2, b);
            tile.Step(k, 3, b + bStride);
        }

        for (; k < depth; k++, b += bStride)
        {
            tile.Step(k, 0, b);
        }

        tile.Store(alpha, beta, c, cStride, a.Rows);
    }

    [MethodImpl(Simd.Hot)]
    private static void MultiplyScalar(T alpha, in Block<T> a, T* b, nint bStride, T beta, T* c, nint cStride)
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
                    pair += bStride;
                }

                c[column] = (alpha * left) + (beta == T.Zero ? T.Zero : beta * c[column]);
                c[column + 1] = (alpha * right) + (beta == T.Zero ? T.Zero : beta * c[column + 1]);
            }
        }
    }

    /// <summary>Every member is inlined, so that the fields live in registers.</summary>
    private struct Tile<TVector, TLanes>
        where TVector : unmanaged
        where TLanes : IRealLanes<TVector, T>
    {
        private readonly T* _row0, _row1, _row2, _row3, _row4, _row5;
        private RowSums<TVector, TLanes> _sums0, _sums1, _sums2, _sums3, _sums4, _sums5;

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
        public void Step(nint k, nint ahead, T* b, bool isShort = false)
        {
            TVector left = ((TVector*)b)[0], right = ((TVector*)b)[1];
            _sums0.Add(TLanes.Broadcast(_row0[k + ahead]), left, right);
            _sums1.Add(TLanes.Broadcast(_row1[k + ahead]), left, right);
            _sums2.Add(TLanes.Broadcast(_row2[k + ahead]), left, right);
            _sums3.Add(TLanes.Broadcast(_row3[k + ahead]), left, right);
            if (!isShort)
            {
                _sums4.Add(TLanes.Broadcast(_row4[k + ahead]), left, right);
                _sums5.Add(TLanes.Broadcast(_row5[k + ahead]), left, right);
            }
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

    private struct RowSums<TVector, TLanes>
        where TVector : unmanaged
        where TLanes : IRealLanes<TVector, T>
    {
        private TVector _left;
        private TVector _right;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(TVector factor, TVector left, TVector right)
        {
            _left = TLanes.MultiplyAdd(factor, left, _left);
            _right = TLanes.MultiplyAdd(factor, right, _right);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(T alpha, T beta, T* row, bool exists)
        {
            if (!exists)
            {
                return;
            }

            var vectors = (TVector*)row;
            TVector left = TLanes.Multiply(_left, TLanes.Broadcast(alpha)), right = TLanes.Multiply(_right, TLanes.Broadcast(alpha));
            if (beta != T.Zero)
            {
                left = TLanes.MultiplyAdd(vectors[0], TLanes.Broadcast(beta), left);
                right = TLanes.MultiplyAdd(vectors[1], TLanes.Broadcast(beta), right);
            }

            vectors[0] = left;
            vectors[1] = right;
        }
    }
}
