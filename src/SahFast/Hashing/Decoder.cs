using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing;

/// <summary>W₂b + c₂, which rebuilds a vector from its code b of ±1. W₂ is D×L.</summary>
internal sealed record Decoder(Matrix<float> Weights, float[] Bias)
{
    public static Decoder Load(ModelParts parts)
    {
        Matrix<float> weights = parts.GetMatrix("W2", rows: null, columns: null);
        return new Decoder(weights, parts.GetVector("c2", weights.Rows));
    }

    public void Store(ModelParts parts)
    {
        parts.Arrays["W2"] = Weights;
        parts.SetVector("c2", Bias);
    }
}
