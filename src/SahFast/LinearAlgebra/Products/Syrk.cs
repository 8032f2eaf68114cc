using System.Numerics;
using System.Runtime.CompilerServices;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra.Products;

namespace SahFast.LinearAlgebra;

/// <summary>The product of a matrix with its own transpose, at half the cost of a general one.</summary>
internal static unsafe class Syrk
{
    private const int MirrorRows = 16;

    /// <summary>The lower triangle of C = alpha·op(A)·op(A)ᵀ + beta·C. The upper triangle is left alone.</summary>
    public static void Update<T>(T alpha, ReadOnlySpan2D<T> a, Op op, T beta, Span2D<T> c, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* aOrigin = a, cOrigin = c)
        {
            var factor = Block<T>.Of(a, aOrigin, op);
            Gemm.MultiplyLower(alpha, factor, factor.Transposed, beta, Block<T>.Of(c, cOrigin), workspace);
        }
    }

    /// <summary>Copies the lower triangle over the upper.</summary>
    [MethodImpl(Simd.Hot)]
    public static void MirrorLower<T>(Span2D<T> c)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Shapes.Require(c.Height == c.Width, "Only a square matrix can be mirrored.");
        fixed (T* origin = c)
        {
            var matrix = Block<T>.Of(c, origin);
            for (int first = 0; first < matrix.Rows; first += MirrorRows)
            {
                int count = Math.Min(MirrorRows, matrix.Rows - first);
                Packing<T>.Copy(matrix.Slice(first, 0, count, first).Transposed, matrix.Slice(0, first, first, count));
                for (int row = first; row < first + count; row++)
                {
                    for (int column = first; column < row; column++)
                    {
                        matrix[column, row] = matrix[row, column];
                    }
                }
            }
        }
    }
}
