using System.Numerics;
using SahFast.LinearAlgebra;

namespace SahFast.Workloads;

/// <summary>Inputs for the kernels' benchmarks.</summary>
internal static class Matrices
{
    public static Matrix<T> Uniform<T>(int rows, int columns)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var random = new SeededRandom(rows);
        var matrix = new Matrix<T>(rows, columns);
        foreach (ref T value in matrix.Data.AsSpan())
        {
            value = T.CreateTruncating(random.NextDouble() - 0.5);
        }

        return matrix;
    }

    /// <summary>The scatter matrix of twice as many random rows as columns. Its eigenvalues are distinct, so little deflates.</summary>
    public static Matrix<T> PositiveDefinite<T>(int order)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var scatter = new Matrix<T>(order, order);
        Syrk.Update<T>(T.One, Uniform<T>(2 * order, order), Op.Transpose, T.Zero, scatter, new Workspace(1));
        Syrk.MirrorLower(scatter.Span);
        return scatter;
    }
}
