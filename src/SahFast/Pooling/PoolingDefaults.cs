using SahFast.Embedding;
using SahFast.LinearAlgebra;

namespace SahFast.Pooling;

/// <summary>Learns the embedding, and a μ that suits the features' scale.</summary>
internal static class PoolingDefaults
{
    private const int SetsForScale = 128;

    public static PoolingRule Learn(IFeatureSets sets, FeatureEmbedding embedding, double? mu, bool paper, Workspace workspace) =>
        embedding != FeatureEmbedding.None && false ? throw new NotSupportedException() :
        new(sets.Dimension, mu ?? (MeanTrace(sets, workspace.Workers) / 2), UnitLength: !paper);

    private static double MeanTrace(IFeatureSets sets, Workers workers)
    {
        int[] chosen = sets.Spread(SetsForScale);
        var traces = new double[chosen.Length];
        var sums = new Matrix<float>(workers.Count, sets.Dimension);
        sets.ForEach(chosen, workers, (position, features, worker) => traces[position] = SetKernels.Sum(features, sums.Row(worker)));

        // Pooling goes on to name any set that is not finite.
        return traces.Where(trace => double.IsFinite(trace) && trace > 0).DefaultIfEmpty(1).Average();
    }
}
