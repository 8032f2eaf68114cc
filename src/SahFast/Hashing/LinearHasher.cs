using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing;

/// <summary>The encoder W₁x + c₁ of ITQ, RBA, SAH and BA.</summary>
internal sealed class LinearHasher(Matrix<float> weights, float[] bias) : Hasher(weights.Rows, weights.Columns)
{
    private readonly AffineMap _map = new(weights, bias);

    /// <summary>W₁, L×D.</summary>
    public Matrix<float> Weights { get; } = weights;

    public float[] Bias { get; } = bias;

    public static LinearHasher Load(ModelParts parts, int bits, int dimension) =>
        new(parts.GetMatrix("W1", bits, dimension), parts.GetVector("c1", bits));

    public override void Project(ReadOnlySpan<float> vectors, Span<float> outputs, ref float[] scratch) => _map.Apply(vectors, outputs);

    /// <summary>The rows' codes as ±1.</summary>
    public Matrix<float> Signs(ReadOnlySpan<float> vectors)
    {
        var signs = new Matrix<float>(vectors.Length / Dimension, Bits);
        _map.Apply(vectors, signs.Data);
        return Dense.Signs(signs);
    }

    public override void Store(ModelParts parts)
    {
        parts.Arrays["W1"] = Weights;
        parts.SetVector("c1", Bias);
    }
}
