using System.Numerics.Tensors;

namespace SahFast.LinearAlgebra;

/// <summary>The leading eigenvectors of a scatter matrix, one a row, and their eigenvalues, descending and never negative.</summary>
internal sealed record PrincipalAxes(Matrix<float> Axes, double[] Spreads)
{
    /// <summary>Works in float, the precision that the scatter was gathered in.</summary>
    public static PrincipalAxes Of(Matrix<double> scatter, int count, Workspace workspace)
    {
        double unit = scatter.Trace() is > 0 and double trace ? trace : 1;
        using NativeMatrix<float> scaled = new(scatter.Rows, scatter.Rows), vectors = new(count, scatter.Rows);
        var wide = new double[scatter.Rows];
        for (int row = 0; row < scatter.Rows; row++)
        {
            TensorPrimitives.Divide(scatter.Row(row), unit, wide);
            TensorPrimitives.ConvertTruncating<double, float>(wide, scaled.Block.Row(row));
        }

        var values = new float[count];
        SymmetricEigen.Decompose(scaled.Block, values, vectors.Block, workspace);
        var axes = new Matrix<float>(count, scatter.Rows);
        for (int row = 0; row < count; row++)
        {
            vectors.Block.Row(row).CopyTo(axes.Row(row));
        }

        return new PrincipalAxes(axes, Array.ConvertAll(values, value => Math.Max(0, value) * unit));
    }
}
