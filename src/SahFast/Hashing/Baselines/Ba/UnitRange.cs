using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Ba;

/// <summary>A copy of the samples as BA's constants expect them: less each column's minimum, over the widest column's range.</summary>
internal sealed class UnitRange
{
    private readonly float[] _minimum;
    private readonly float _range;

    public UnitRange(Samples samples)
    {
        _minimum = samples.Raw(0, 1).ToArray();
        float[] maximum = [.. _minimum];
        for (int row = 1; row < samples.Count; row++)
        {
            TensorPrimitives.Min(_minimum, samples.Raw(row, 1), _minimum);
            TensorPrimitives.Max(maximum, samples.Raw(row, 1), maximum);
        }

        TensorPrimitives.Subtract(maximum, _minimum, maximum);
        _range = TensorPrimitives.Max<float>(maximum) is > 0 and float widest ? widest : 1;
        Rows = new Matrix<float>(samples.Count, samples.Dimension + 1);
        for (int row = 0; row < samples.Count; row++)
        {
            Span<float> scaled = Rows.Row(row)[..^1];
            TensorPrimitives.Subtract(samples.Raw(row, 1), _minimum, scaled);
            TensorPrimitives.Divide(scaled, _range, scaled);
            Rows[row, samples.Dimension] = 1;
        }
    }

    /// <summary>The scaled samples, each with a last column of 1 for the SVMs' bias.</summary>
    public Matrix<float> Rows { get; }

    /// <summary>The SVMs, as they act on vectors in the original units.</summary>
    public LinearHasher ToHasher(IReadOnlyList<SvmProblem> svms)
    {
        var weights = new Matrix<float>(svms.Count, _minimum.Length);
        for (int bit = 0; bit < svms.Count; bit++)
        {
            TensorPrimitives.Divide(svms[bit].Weights.AsSpan(..^1), _range, weights.Row(bit));
        }

        double[] shift = weights.ToDouble().Times(_minimum.ToDouble());
        return new LinearHasher(weights, [.. svms.Select((svm, bit) => (float)(svm.Weights[^1] - shift[bit]))]);
    }
}
