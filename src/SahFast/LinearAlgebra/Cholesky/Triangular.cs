using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SahFast.LinearAlgebra.Products;

namespace SahFast.LinearAlgebra;

/// <summary>Solves with a lower triangular L, one right-hand side a row. L's upper triangle is ignored.</summary>
internal static unsafe class Triangular<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int MaxPanelOrder = 128;
    private const int TaskRows = 128;

    /// <summary>Below this many right-hand sides, most lanes of a panel would idle.</summary>
    private const int MinPanelRows = 4;

    /// <summary>Each row r becomes the x with L·x = r.</summary>
    public static void SolveForward(Block<T> lower, Block<T> rows, Workspace workspace) => Solve(lower, rows, Op.None, workspace);

    /// <summary>Each row r becomes the x with Lᵀ·x = r.</summary>
    public static void SolveBackward(Block<T> lower, Block<T> rows, Workspace workspace) => Solve(lower, rows, Op.Transpose, workspace);

    private static void Solve(Block<T> lower, Block<T> rows, Op op, Workspace workspace)
    {
        if (rows.Rows < MinPanelRows)
        {
            SolveSingly(lower, rows, op);
            return;
        }

        if (lower.Rows <= MaxPanelOrder)
        {
            workspace.Run(Shapes.DivideUp(rows.Rows, TaskRows), new PanelSolve(lower, rows, op));
            return;
        }

        int head = Shapes.RoundUp(lower.Rows / 2, Microkernel<T>.Columns), tail = lower.Rows - head;
        Block<T> top = lower.Slice(0, 0, head, head), bottom = lower.Slice(head, head, tail, tail);
        Block<T> corner = lower.Slice(head, 0, tail, head);
        Block<T> left = rows.ColumnRange(0, head), right = rows.ColumnRange(head, tail);
        if (op == Op.None)
        {
            Solve(top, left, op, workspace);
            Gemm.Multiply(-T.One, left, corner.Transposed, T.One, right, workspace);
            Solve(bottom, right, op, workspace);
        }
        else
        {
            Solve(bottom, right, op, workspace);
            Gemm.Multiply(-T.One, right, corner, T.One, left, workspace);
            Solve(top, left, op, workspace);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void SolveSingly(in Block<T> lower, in Block<T> rows, Op op)
    {
        for (int row = 0; row < rows.Rows; row++)
        {
            T* x = rows.At(row, 0);
            for (int step = 0; step < lower.Rows; step++)
            {
                if (op == Op.None)
                {
                    x[step] = (x[step] - RowKernels.Dot(lower.At(step, 0), x, step)) / lower[step, step];
                }
                else
                {
                    int last = lower.Rows - 1 - step;
                    x[last] /= lower[last, last];
                    RowKernels.AddScaled(-x[last], lower.At(last, 0), x, last);
                }
            }
        }
    }

    /// <summary>Packs right-hand sides one to a lane, so that the microkernel does all but the 6×6 triangles on the diagonal.</summary>
    private readonly struct PanelSolve(Block<T> lower, Block<T> rows, Op op) : IKernelJob
    {
        [MethodImpl(Simd.Hot)]
        public void Run(int task, Workspace own)
        {
            int order = lower.Rows, width = Microkernel<T>.Columns, end = Math.Min(rows.Rows, (task + 1) * TaskRows);
            var panel = new Block<T>(own.PackingBuffer<T>(order * (width + order)), order, width, width);
            Block<T> triangle = lower;
            if (op == Op.Transpose)
            {
                triangle = new Block<T>(panel.At(order, 0), order, order, order);
                Packing<T>.Copy(lower.Transposed, triangle);
            }

            for (int first = task * TaskRows; first < end; first += width)
            {
                Block<T> sides = rows.RowRange(first, Math.Min(width, end - first));
                Packing<T>.PackPanels(sides.Transposed, panel.Origin);
                Substitute(triangle, panel, downwards: op == Op.None);
                Packing<T>.Copy(panel.ColumnRange(0, sides.Rows).Transposed, sides);
            }
        }

        [MethodImpl(Simd.Hot)]
        private static void Substitute(in Block<T> triangle, in Block<T> panel, bool downwards)
        {
            for (int solved = 0; solved < triangle.Rows; solved += Microkernel<T>.Rows)
            {
                int count = Math.Min(Microkernel<T>.Rows, triangle.Rows - solved);
                int first = downwards ? solved : triangle.Rows - solved - count, firstSolved = downwards ? 0 : first + count;
                Block<T> coefficients = triangle.Slice(first, firstSolved, count, solved);
                Microkernel<T>.Multiply(
                    -T.One, coefficients, panel.At(firstSolved, 0), panel.RowStride, T.One, panel.At(first, 0), panel.RowStride);
                for (int done = 0; done < count; done++)
                {
                    int row = downwards ? first + done : first + count - 1 - done, firstKnown = downwards ? first : row + 1;
                    Eliminate(triangle.At(row, firstKnown), panel.At(firstKnown, 0), done, triangle[row, row], panel.At(row, 0));
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Eliminate(T* coefficients, T* known, int count, T pivot, T* unknowns)
        {
            if (Kernels.UsesAvx512)
            {
                Eliminate<Vector512<T>, Vector512Reals<T>>(coefficients, (Vector512<T>*)known, count, pivot, (Vector512<T>*)unknowns);
            }
            else
            {
                Eliminate<Vector<T>, VectorReals<T>>(coefficients, (Vector<T>*)known, count, pivot, (Vector<T>*)unknowns);
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static void Eliminate<TVector, TLanes>(T* coefficients, TVector* known, int count, T pivot, TVector* unknowns)
            where TVector : unmanaged
            where TLanes : IRealLanes<TVector, T>
        {
            TVector left = unknowns[0], right = unknowns[1];
            for (int i = 0; i < count; i++, known += 2)
            {
                TVector factor = TLanes.Broadcast(-coefficients[i]);
                left = TLanes.MultiplyAdd(factor, known[0], left);
                right = TLanes.MultiplyAdd(factor, known[1], right);
            }

            TVector inverse = TLanes.Broadcast(T.One / pivot);
            unknowns[0] = TLanes.Multiply(left, inverse);
            unknowns[1] = TLanes.Multiply(right, inverse);
        }
    }
}
