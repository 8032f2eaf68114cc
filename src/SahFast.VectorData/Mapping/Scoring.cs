using Microsoft.Extensions.VectorData;
using Microsoft.Extensions.VectorData.ProviderServices;

namespace SahFast.VectorData.Mapping;

/// <summary>A distance function: the engine's metric for it, and the score that it gives to the engine's distance.</summary>
internal sealed record Scoring(Metric Metric, Func<double, double> Score, bool HigherIsNearer = false)
{
    /// <summary>Of a hybrid search, which has no metric of its own.</summary>
    public static Scoring Fused { get; } = new(default, distance => 0 - distance, HigherIsNearer: true);

    public static Scoring Of(VectorPropertyModel property) => property.DistanceFunction switch
    {
        null or DistanceFunction.CosineSimilarity => new(Metric.Cosine, distance => 1 - distance, HigherIsNearer: true),
        DistanceFunction.CosineDistance => new(Metric.Cosine, distance => distance),
        DistanceFunction.DotProductSimilarity => new(Metric.Dot, distance => 0 - distance, HigherIsNearer: true),
        DistanceFunction.NegativeDotProductSimilarity => new(Metric.Dot, distance => distance),
        DistanceFunction.EuclideanDistance => new(Metric.Euclidean, distance => distance),
        DistanceFunction.EuclideanSquaredDistance => new(Metric.Euclidean, distance => distance * distance),
        string other => throw new NotSupportedException(
            $"The vector '{property.ModelName}' has the distance function {other}. SahFast has cosine, dot product and Euclidean."),
    };

    public bool Reaches(double score, double? threshold) => threshold is null || (HigherIsNearer ? score >= threshold : score <= threshold);
}
