namespace SahFast.LinearAlgebra;

/// <summary>The leading eigenvectors of a scatter matrix, one a row, and their eigenvalues, descending and never negative.</summary>
internal sealed record PrincipalAxes(Matrix<float> Axes, double[] Spreads)
{
    /// <summary>Works in float, the precision that the scatter was gathered in.</summary>
    public static PrincipalAxes Of(Matrix<double> scatter, int count, Workspace workspace)
    {
        double unit = scatter.Trace() is > 0 and double trace ? trace : 1;
        var scaled = new Matrix<float>(Array.ConvertAll(scatter.Data, value => (float)(value / unit)), scatter.Rows, scatter.Columns);
        var axes = new Matrix<float>(count, scatter.Rows);
        var values = new float[count];
        SymmetricEigen.Decompose<float>(scaled, values, axes, workspace);
        return new PrincipalAxes(axes, Array.ConvertAll(values, value => Math.Max(0, value) * unit));
    }
}
