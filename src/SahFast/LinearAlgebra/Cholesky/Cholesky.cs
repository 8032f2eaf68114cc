using System.Numerics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;

namespace SahFast.LinearAlgebra;

/// <summary>A = L·Lᵀ for a symmetric positive definite A. Upper triangles are ignored and left alone.</summary>
internal static unsafe class Cholesky
{
    private const int LeafOrder = 16;
    private const int MaxStep = 128;
    private const int MinShareRows = 16;

    /// <summary>Replaces A by L. Returns false, with A spoilt, if a pivot is not positive and finite.</summary>
    public static bool TryFactor<T>(Span2D<T> a, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Shapes.Require(a.Height == a.Width, "Only a square matrix has a Cholesky factor.");
        fixed (T* origin = a)
        {
            return TryFactorBlocks(Block<T>.Of(a, origin), workspace);
        }
    }

    /// <summary>Each row r becomes r·A⁻¹.</summary>
    public static void Solve<T>(ReadOnlySpan2D<T> factor, Span2D<T> rows, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Shapes.Require(factor.Height == factor.Width && rows.Width == factor.Width, "An n×n factor solves for rows of n values.");
        fixed (T* factorOrigin = factor, rowsOrigin = rows)
        {
            Block<T> lower = Block<T>.Of(factor, factorOrigin), sides = Block<T>.Of(rows, rowsOrigin);
            int shares = Math.Clamp(sides.Rows / MinShareRows, 1, workspace.Workers.Count);
            workspace.Run(shares, new SharedSolve<T>(lower, sides, shares));
        }
    }

    private static bool TryFactorBlocks<T>(Block<T> a, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        while (a.Rows > LeafOrder)
        {
            int head = Math.Min(MaxStep, Shapes.RoundUp(a.Rows / 2, LeafOrder)), tail = a.Rows - head;
            Block<T> top = a.Slice(0, 0, head, head), corner = a.Slice(head, 0, tail, head);
            if (!TryFactorBlocks(top, workspace))
            {
                return false;
            }

            a = a.Slice(head, head, tail, tail);
            Triangular<T>.SolveForward(top, corner, workspace);
            Gemm.MultiplyLower(-T.One, corner, corner.Transposed, T.One, a, workspace);
        }

        return TryFactorLeaf(a);
    }

    [MethodImpl(Simd.Hot)]
    private static bool TryFactorLeaf<T>(in Block<T> a)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int column = 0; column < a.Rows; column++)
        {
            T* pivotRow = a.At(column, 0);
            for (int row = column; row < a.Rows; row++)
            {
                T* values = a.At(row, 0);
                T rest = values[column];
                for (int i = 0; i < column; i++)
                {
                    rest -= values[i] * pivotRow[i];
                }

                values[column] = row == column ? T.Sqrt(rest) : rest / pivotRow[column];
            }

            if (!(pivotRow[column] > T.Zero && T.IsFinite(pivotRow[column])))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Right-hand sides are independent, so each thread takes its share through both triangles.</summary>
    private readonly struct SharedSolve<T>(Block<T> lower, Block<T> sides, int shares) : IKernelJob
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        public void Run(int task, Workspace own)
        {
            int first = (int)((long)sides.Rows * task / shares), end = (int)(sides.Rows * (task + 1L) / shares);
            Triangular<T>.SolveForward(lower, sides.RowRange(first, end - first), own);
            Triangular<T>.SolveBackward(lower, sides.RowRange(first, end - first), own);
        }
    }
}
