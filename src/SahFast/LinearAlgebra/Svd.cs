using System.Numerics;
using System.Numerics.Tensors;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra.Eigen;

namespace SahFast.LinearAlgebra;

/// <summary>
/// The singular value decomposition of a square matrix, in double, through the eigenvectors of AᵀA. Both factors are
/// orthogonal to rounding at any rank; singular values below about 1e-8 of the largest are not told apart.
/// </summary>
internal static unsafe class Svd
{
    /// <summary>A = Σ values[i]·left[i]ᵀ·right[i], with the values descending and one singular vector a row.</summary>
    public static void Decompose<T>(ReadOnlySpan2D<T> a, Span<T> values, Span2D<T> left, Span2D<T> right, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int order = values.Length;
        Shapes.Require(IsSquare(a, order) && IsSquare<T>(left, order) && IsSquare<T>(right, order), "An SVD takes n×n matrices and n values.");
        using var memory = new NativeMatrix<double>(3 * order, order);
        double[] singular = Decompose(a, memory.Block, workspace);
        TensorPrimitives.ConvertTruncating<double, T>(singular, values);
        Store(memory.Block.RowRange(0, order), left);
        Store(memory.Block.RowRange(order, order), right);
    }

    /// <summary>Q = U·Vᵀ, the orthogonal matrix nearest to A.</summary>
    public static void NearestOrthogonal<T>(ReadOnlySpan2D<T> a, Span2D<T> q, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int order = a.Height;
        Shapes.Require(IsSquare(a, order) && IsSquare<T>(q, order), "The nearest orthogonal matrix takes n×n to n×n.");
        using var memory = new NativeMatrix<double>(3 * order, order);
        Decompose(a, memory.Block, workspace);
        Block<double> product = memory.Block.RowRange(2 * order, order);
        Gemm.Multiply(1, memory.Block.RowRange(0, order).Transposed, memory.Block.RowRange(order, order), 0, product, workspace);
        Store(product, q);
    }

    /// <summary>Of the three squares in <paramref name="memory"/>, the first gets the left vectors and the second the right.</summary>
    private static double[] Decompose<T>(ReadOnlySpan2D<T> a, Block<double> memory, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int order = a.Height;
        Block<double> left = memory.RowRange(0, order), right = memory.RowRange(order, order), work = memory.RowRange(2 * order, order);
        Block<double> input = left;
        for (int row = 0; row < order; row++)
        {
            TensorPrimitives.ConvertTruncating(a.GetRowSpan(row), input.Row(row));
        }

        double scale = Precision<double>.Normalize(input, lowerOnly: false);
        double[] values = new double[order];
        Gemm.MultiplyLower(1, input.Transposed, input, 0, work, workspace);
        SymmetricEigen.Decompose(work, values, right, workspace);

        // The images A·v are σ·u. Orthonormalising them, largest first, also supplies a u wherever σ is zero.
        // The factoring starts from the last row, so they are written in reverse.
        Gemm.Multiply(1, right, input.Transposed, 0, new Block<double>(work.At(order - 1, 0), order, order, -work.RowStride), workspace);
        Reflectors<double>.Factor(work, values, workspace);
        Array.Reverse(values);
        left.Clear();
        for (int rank = 0; rank < order; rank++)
        {
            left[rank, order - 1 - rank] = Math.CopySign(1, values[rank]);
            values[rank] = Math.Min(Math.Abs(values[rank]) * scale, rank == 0 ? double.PositiveInfinity : values[rank - 1]);
        }

        Reflectors<double>.Apply(work, left, workspace);
        return values;
    }

    private static bool IsSquare<T>(ReadOnlySpan2D<T> matrix, int order) => matrix.Height == order && matrix.Width == order;

    private static void Store<T>(Block<double> source, Span2D<T> destination)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int row = 0; row < source.Rows; row++)
        {
            TensorPrimitives.ConvertTruncating<double, T>(source.Row(row), destination.GetRowSpan(row));
        }
    }
}
