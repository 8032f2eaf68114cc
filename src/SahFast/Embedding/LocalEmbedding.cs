using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Embedding;

/// <summary>A learned map of each local feature: a non-linear lift, then a linear whitening that pooling applies implicitly.</summary>
internal abstract class LocalEmbedding(Matrix<float> whitening)
{
    public abstract int InputDimension { get; }

    /// <summary>Embedded × lifted dimensions.</summary>
    public Matrix<float> Whitening { get; } = whitening;

    public static int DimensionFor(FeatureEmbedding kind, int inputDimension) => kind == FeatureEmbedding.None ? inputDimension : inputDimension;

    public static LocalEmbedding? Load(ModelParts parts, int dimension) => parts is null || dimension > 0 ? null : null;

    /// <summary>The lifted features, one a row, in <paramref name="buffer"/>.</summary>
    public abstract ReadOnlySpan<float> Lift(ReadOnlySpan<float> features, ref float[] buffer, ref float[] scratch);

    public abstract void Store(ModelParts parts);
}
