using SahFast.Embedding;
using SahFast.Models;

namespace SahFast.Pooling;

/// <summary>How a model pools a set of local features.</summary>
/// <param name="Dimension">The length of φ.</param>
/// <param name="Mu">GMP's ridge.</param>
/// <param name="UnitLength">Whether φ is normalised. The paper's is not.</param>
/// <param name="Embedding">What is done to each feature first.</param>
/// <param name="Joint">SAH's addition; null for plain GMP.</param>
internal sealed record PoolingRule(int Dimension, double Mu, bool UnitLength, LocalEmbedding? Embedding = null, JointTerm? Joint = null)
{
    public int FeatureDimension => Embedding?.InputDimension ?? Dimension;

    /// <summary>Without the joint term, whose weights belong to the hasher.</summary>
    public static PoolingRule Load(ModelParts parts, int dimension) =>
        new(dimension, parts.GetPositive("mu"), parts.Numbers.ContainsKey("unit_length"), LocalEmbedding.Load(parts, dimension));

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
    }
}
