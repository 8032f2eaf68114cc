using System.Numerics;
using System.Numerics.Tensors;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra.Eigen;

namespace SahFast.LinearAlgebra;

/// <summary>
/// ITQ's singular value decomposition, in double, through the eigenvectors of AᵀA. Both factors are orthogonal to rounding
/// at any rank; singular values below about 1e-8 of the largest are not told apart.
/// </summary>
internal static unsafe class Svd
{
    /// <summary>Q = U·Vᵀ, the orthogonal matrix nearest to A = U·Σ·Vᵀ.</summary>
    /// <exception cref="InvalidDataException">The matrix holds NaN or infinity.</exception>
    public static void NearestOrthogonal<T>(ReadOnlySpan2D<T> a, Span2D<T> q, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int order = a.Height;
        Shapes.Require(a.Width == order && q.Height == order && q.Width == order, "The nearest orthogonal matrix takes n×n to n×n.");
        using NativeMatrix<double> left = new(order, order), right = new(order, order), work = new(order, order);
        for (int row = 0; row < order; row++)
        {
            TensorPrimitives.ConvertTruncating(a.GetRowSpan(row), left.Block.Row(row));
        }

        Decompose(left.Block, right.Block, work.Block, workspace);
        Gemm.Multiply(1, left.Block.Transposed, right.Block, 0, work.Block, workspace);
        for (int row = 0; row < order; row++)
        {
            TensorPrimitives.ConvertTruncating<double, T>(work.Block.Row(row), q.GetRowSpan(row));
        }
    }

    /// <summary>Replaces A by its left singular vectors, and writes the right ones. Both are one a row, largest first.</summary>
    private static void Decompose(Block<double> a, Block<double> right, Block<double> work, Workspace workspace)
    {
        int order = a.Rows;
        double[] values = new double[order];
        Precision<double>.Normalize(a, lowerOnly: false);
        Gemm.MultiplyLower(1, a.Transposed, a, 0, work, workspace);
        SymmetricEigen.Decompose(work, values, right, workspace);

        // The images A·v are σ·u. Orthonormalising them, largest first, also supplies a u wherever σ is zero.
        // The factoring starts from the last row, so they are written in reverse.
        Gemm.Multiply(1, right, a.Transposed, 0, new Block<double>(work.At(order - 1, 0), order, order, -work.RowStride), workspace);
        Reflectors<double>.Factor(work, values, workspace);
        a.Clear();
        for (int axis = 0; axis < order; axis++)
        {
            a[order - 1 - axis, axis] = Math.CopySign(1, values[axis]);
        }

        Reflectors<double>.Apply(work, a, workspace);
    }
}
