using System.Numerics;
using CommunityToolkit.HighPerformance;
using SahFast.LinearAlgebra.Eigen;

namespace SahFast.LinearAlgebra;

/// <summary>Eigenvalues and eigenvectors of a symmetric matrix: reduce to tridiagonal form, divide and conquer, reflect back.</summary>
internal static unsafe class SymmetricEigen
{
    /// <summary>
    /// Finds as many of the largest eigenvalues as <paramref name="values"/> holds, descending, with one unit eigenvector a row.
    /// Reads the lower triangle of <paramref name="a"/>, and destroys all of it.
    /// </summary>
    /// <exception cref="InvalidDataException">The matrix holds NaN or infinity.</exception>
    public static void Decompose<T>(Span2D<T> a, Span<T> values, Span2D<T> vectors, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Shapes.Require(
            a.Height == a.Width && values.Length <= a.Width && vectors.Height == values.Length && vectors.Width == a.Width,
            "An n×n matrix has up to n eigenvalues, each with a row of n values.");
        fixed (T* aOrigin = a, vectorsOrigin = vectors)
        {
            Decompose(Block<T>.Of(a, aOrigin), values, Block<T>.Of(vectors, vectorsOrigin), workspace);
        }
    }

    public static void Decompose<T>(Block<T> a, Span<T> values, Block<T> vectors, Workspace workspace)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (values.IsEmpty)
        {
            return;
        }

        int order = a.Rows;
        T scale = Precision<T>.Normalize(a, lowerOnly: true);
        double[] diagonal = new double[order], offDiagonal = new double[order - 1];
        Tridiagonal<T>.Reduce(a, diagonal, offDiagonal, workspace);
        using (var solver = new DivideAndConquer<T>(order, workspace))
        {
            solver.Solve(diagonal, offDiagonal, values, vectors);
        }

        Reflectors<T>.Apply(a.Slice(1, 0, order - 1, order - 1), vectors, workspace);
        foreach (ref T value in values)
        {
            value *= scale;
        }
    }
}
