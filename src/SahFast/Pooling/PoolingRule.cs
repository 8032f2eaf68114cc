using SahFast.Embedding;
using SahFast.Models;

namespace SahFast.Pooling;

/// <summary>How a model pools a set of local features.</summary>
/// <param name="Dimension">The length of φ.</param>
/// <param name="Mu">GMP's ridge.</param>
/// <param name="UnitLength">Whether φ is normalised. The paper's is not.</param>
/// <param name="Embedding">What is done to each feature first.</param>
/// <param name="Finish">The power normalisation and whitening of GMP's vector.</param>
/// <param name="Joint">
/// SAH's addition; null for plain GMP. A finished vector g has left the features' space, so there the Φ-step's
/// pooling term is μ‖φ − g‖², its limit for large μ.
/// </param>
internal sealed record PoolingRule(
    int Dimension, double Mu, bool UnitLength, TriangulationEmbedding? Embedding = null, RootProjection? Finish = null,
    JointTerm? Joint = null)
{
    public int FeatureDimension => Embedding?.InputDimension ?? Dimension;

    /// <summary>The length of φ for features of length <paramref name="featureDimension"/>.</summary>
    public static int DimensionFor(FeatureEmbedding embedding, int featureDimension) =>
        embedding == FeatureEmbedding.Triangulation ? TriangulationEmbedding.DimensionFor(featureDimension) : featureDimension;

    /// <summary>Without the joint term, whose weights belong to the hasher.</summary>
    public static PoolingRule Load(ModelParts parts, int dimension) => new(
        dimension,
        parts.GetPositive("mu"),
        parts.Numbers.ContainsKey("unit_length"),
        TriangulationEmbedding.Load(parts, dimension),
        parts.Arrays.ContainsKey("finish_weights") ? RootProjection.Load(parts, "finish", dimension, dimension) : null);

    public void Store(ModelParts parts)
    {
        parts.Numbers["mu"] = Mu;
        if (UnitLength)
        {
            parts.Numbers["unit_length"] = 1;
        }

        if (Joint is not null)
        {
            parts.Numbers["gamma"] = Joint.Gamma;
        }

        Embedding?.Store(parts);
        Finish?.Store(parts, "finish");
    }
}
