using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Embedding;

/// <summary>Takes a vector's signed square roots, centres and maps them, and scales the result to unit length.</summary>
internal sealed class RootProjection(Matrix<float> weights, float[] bias)
{
    private readonly AffineMap _map = new(weights, bias);

    public int Inputs => _map.Inputs;

    public int Outputs => _map.Outputs;

    /// <summary>
    /// Projects on the leading principal axes of <paramref name="vectors"/>' roots, each weighed by a function of its share of the
    /// variance.
    /// </summary>
    public static RootProjection Learn(Matrix<float> vectors, int outputs, Func<double, double> weigh, Workspace workspace)
    {
        Matrix<float> roots = vectors.Clone();
        for (int row = 0; row < roots.Rows; row++)
        {
            Normalization.ToUnitRoots(roots.Row(row));
        }

        var samples = Samples.Center(roots.Data, roots.Columns, rmsNorm: 1, workspace.Workers);
        (Matrix<float> axes, double[] spreads) = PrincipalAxes.Of(samples.Scatter(workspace), outputs, workspace);
        axes.ScaleRows(Array.ConvertAll(spreads, spread => weigh(spread / samples.Count)));
        return new RootProjection(axes, Dense.Scaled(-1, axes.ToDouble().Times(samples.Mean.ToDouble())).ToSingle());
    }

    public static RootProjection Load(ModelParts parts, string name, int? outputs, int? inputs)
    {
        Matrix<float> weights = parts.GetMatrix($"{name}_weights", outputs, inputs);
        return new RootProjection(weights, parts.GetVector($"{name}_bias", weights.Rows));
    }

    /// <summary>Maps each row. <paramref name="results"/> may be the same memory as <paramref name="rows"/>.</summary>
    public void Apply(ReadOnlySpan<float> rows, Span<float> results, ref float[] scratch)
    {
        Span<float> roots = Buffers.Take(ref scratch, rows.Length);
        rows.CopyTo(roots);
        int count = rows.Length / Inputs;
        for (int row = 0; row < count; row++)
        {
            Normalization.ToUnitRoots(roots.Slice(row * Inputs, Inputs));
        }

        _map.Apply(roots, results);
        for (int row = 0; row < count; row++)
        {
            Normalization.ToUnitLength(results.Slice(row * Outputs, Outputs));
        }
    }

    public void Store(ModelParts parts, string name)
    {
        parts.Arrays[$"{name}_weights"] = weights;
        parts.SetVector($"{name}_bias", bias);
    }
}
