using System.Numerics;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra.Products;

namespace SahFast.LinearAlgebra;

/// <summary>The general matrix product.</summary>
internal static unsafe class Gemm
{
    /// <summary>
    /// C = alpha·op(A)·op(B) + beta·C, where a beta of zero overwrites C. An element's value does not depend on the thread
    /// count, nor, unless A is transposed, on the other rows and columns in the call.
    /// </summary>
    public static void Multiply<T>(
        T alpha, ReadOnlySpan2D<T> a, Op opA, ReadOnlySpan2D<T> b, Op opB, T beta, Span2D<T> c, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        fixed (T* aOrigin = a, bOrigin = b, cOrigin = c)
        {
            Multiply(alpha, Block<T>.Of(a, aOrigin, opA), Block<T>.Of(b, bOrigin, opB), beta, Block<T>.Of(c, cOrigin), workspace);
        }
    }

    public static void Multiply<T>(T alpha, Block<T> a, Block<T> b, T beta, Block<T> c, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Shapes.Require(a.Rows == c.Rows && a.Columns == b.Rows && b.Columns == c.Columns, "A product takes m×k and k×n to m×n.");
        new BlockedProduct<T>(alpha, a, b, beta, c, lowerOnly: false).Compute(workspace);
    }

    /// <summary>The same for the lower triangle of a square C, whose upper triangle is left alone.</summary>
    public static void MultiplyLower<T>(T alpha, Block<T> a, Block<T> b, T beta, Block<T> c, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Shapes.Require(
            a.Rows == c.Rows && a.Columns == b.Rows && b.Columns == c.Columns && c.Rows == c.Columns,
            "A symmetric product takes n×k and k×n to n×n.");
        new BlockedProduct<T>(alpha, a, b, beta, c, lowerOnly: true).Compute(workspace);
    }
}
