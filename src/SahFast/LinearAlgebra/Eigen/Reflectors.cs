using System.Numerics;

namespace SahFast.LinearAlgebra.Eigen;

/// <summary>
/// Householder reflections I − v·vᵀ, with |v|² = 2. A sequence of them is stored as a lower triangle: row i holds the i + 1
/// leading entries of its v, and the rest of v is zero.
/// </summary>
internal static unsafe class Reflectors<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private const int GroupSize = 48;

    /// <summary>
    /// Replaces x by the v that reflects it onto its last axis, and returns where on that axis it lands.
    /// x is part of a normalised matrix, so a tiny x counts as zero.
    /// </summary>
    public static T Make(T* x, int length)
    {
        T norm = T.Sqrt(RowKernels.Dot(x, x, length)), last = x[length - 1];
        if (double.CreateTruncating(norm) < Precision<T>.Roundoff * Precision<T>.Roundoff)
        {
            new Span<T>(x, length).Clear();
            x[length - 1] = T.Sqrt(T.One + T.One);
            return T.Zero;
        }

        T image = -T.CopySign(norm, last);
        x[length - 1] = last - image;
        RowKernels.Scale(T.One / T.Sqrt(norm * (norm + T.Abs(last))), x, length);
        return image;
    }

    /// <summary>Factors a square A as R·H₀·H₁⋯, with R upper triangular. Keeps the reflections, in A, and the diagonal of R.</summary>
    public static void Factor(Block<T> a, Span<T> diagonal, Workspace workspace)
    {
        using var scratch = new NativeMatrix<T>(GroupSize + a.Rows, GroupSize);
        for (int end = a.Rows; end > 0; end -= GroupSize)
        {
            int first = Math.Max(0, end - GroupSize);
            for (int row = end - 1; row >= first; row--)
            {
                T* reflector = a.At(row, 0);
                diagonal[row] = Make(reflector, row + 1);
                Block<T> above = a.Slice(first, 0, row - first, row + 1);
                Gemv.Multiply(above, reflector, scratch.Block.Origin);
                for (int other = 0; other < above.Rows; other++)
                {
                    RowKernels.AddScaled(-scratch.Block.Origin[other], reflector, above.At(other, 0), row + 1);
                }
            }

            ApplyGroup(a.Slice(first, 0, end - first, end), Op.Transpose, a.Slice(0, 0, first, end), scratch.Block, workspace);
        }
    }

    /// <summary>Each row r becomes r·H₀·H₁⋯. The upper triangle of <paramref name="reflectors"/> is overwritten.</summary>
    public static void Apply(Block<T> reflectors, Block<T> rows, Workspace workspace)
    {
        using var scratch = new NativeMatrix<T>(GroupSize + rows.Rows, GroupSize);
        for (int first = 0; first < reflectors.Rows; first += GroupSize)
        {
            int end = Math.Min(reflectors.Rows, first + GroupSize);
            ApplyGroup(reflectors.Slice(first, 0, end - first, end), Op.None, rows.ColumnRange(0, end), scratch.Block, workspace);
        }
    }

    // The product of a group V is I − Vᵀ·L⁻ᵀ·V, where L is the lower triangle of V·Vᵀ with its diagonal halved (the UT transform).
    private static void ApplyGroup(Block<T> group, Op op, Block<T> rows, Block<T> scratch, Workspace workspace)
    {
        int count = group.Rows;
        for (int row = 0; row < count; row++)
        {
            group.Row(row)[(group.Columns - count + row + 1)..].Clear();
        }

        Block<T> coupling = scratch.Slice(0, 0, count, count), weights = scratch.Slice(count, 0, rows.Rows, count);
        Gemm.MultiplyLower(T.One, group, group.Transposed, T.Zero, coupling, workspace);
        for (int row = 0; row < count; row++)
        {
            coupling[row, row] /= T.One + T.One;
        }

        Gemm.Multiply(T.One, rows, group.Transposed, T.Zero, weights, workspace);
        if (op == Op.None)
        {
            Triangular<T>.SolveForward(coupling, weights, workspace);
        }
        else
        {
            Triangular<T>.SolveBackward(coupling, weights, workspace);
        }

        Gemm.Multiply(-T.One, weights, group, T.One, rows, workspace);
    }
}
