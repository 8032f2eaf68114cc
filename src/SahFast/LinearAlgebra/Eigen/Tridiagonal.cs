using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.LinearAlgebra.Eigen;

/// <summary>Householder reduction of a symmetric matrix to tridiagonal form, from the last row up.</summary>
internal static unsafe class Tridiagonal<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int PanelRows = 16;

    /// <summary>
    /// Reads the lower triangle, and leaves the <see cref="Reflectors{T}"/> below the diagonal. A reflection subtracts v·wᵀ + w·vᵀ
    /// from A; a panel's worth are held back as rows (v, w, …) and (w, v, …), and then subtracted in one product.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Reduce(Block<T> a, Span<double> diagonal, Span<double> offDiagonal, Workspace workspace)
    {
        using var scratch = new NativeMatrix<T>((4 * PanelRows) + SymmetricProduct<T>.MaxParts, a.Rows);
        Block<T> pairs = scratch.Block.RowRange(0, 2 * PanelRows), swapped = scratch.Block.RowRange(2 * PanelRows, 2 * PanelRows);
        Block<T> product = scratch.Block.RowRange(4 * PanelRows, SymmetricProduct<T>.MaxParts);
        T* weights = stackalloc T[2 * PanelRows];
        for (int row = a.Rows - 1, held = 0; row >= 0; row--)
        {
            T* v = a.At(row, 0), w = product.Origin;
            for (int i = 0; i < held; i++)
            {
                weights[i] = swapped[i, row];
            }

            Gemv.AddTransposed(-T.One, pairs.Slice(0, 0, held, row + 1), weights, v);
            diagonal[row] = double.CreateTruncating(v[row]);
            if (row == 0)
            {
                break;
            }

            Block<T> rest = a.Slice(0, 0, row, row);
            offDiagonal[row - 1] = double.CreateTruncating(Reflectors<T>.Make(v, row));
            SymmetricProduct<T>.Multiply(rest, v, product, workspace);
            Gemv.Multiply(swapped.Slice(0, 0, held, row), v, weights);
            Gemv.AddTransposed(-T.One, pairs.Slice(0, 0, held, row), weights, w);
            RowKernels.AddScaled(-RowKernels.Dot(w, v, row) / (T.One + T.One), v, w, row);
            Hold(new Span<T>(v, row), pairs.Row(held), swapped.Row(held + 1));
            Hold(new Span<T>(w, row), pairs.Row(held + 1), swapped.Row(held));
            held += 2;
            if (held == pairs.Rows)
            {
                Gemm.MultiplyLower(-T.One, pairs.ColumnRange(0, row).Transposed, swapped.ColumnRange(0, row), T.One, rest, workspace);
                held = 0;
            }
        }
    }

    private static void Hold(Span<T> values, Span<T> inPairs, Span<T> inSwapped)
    {
        values.CopyTo(inPairs);
        values.CopyTo(inSwapped);
    }
}
