using SahFast.Embedding;
using SahFast.LinearAlgebra;

namespace SahFast.Pooling;

/// <summary>Learns the part of pooling that does not depend on the codes: the embedding, μ and the whitening.</summary>
internal static class PoolingTraining
{
    private const double PaperMu = 100;
    private const int SetsForScale = 128;

    /// <summary>Embedded descriptors have unit length on average, so this needs no scaling.</summary>
    private const double TriangulationMu = 20;

    public static PooledSets Pool(
        IFeatureSets sets, FeatureEmbedding kind, double? mu, bool paper, Workspace workspace, IProgress<ProgressReport>? progress)
    {
        TriangulationEmbedding? embedding = kind == FeatureEmbedding.Triangulation ? TriangulationEmbedding.Learn(sets, workspace) : null;
        mu ??= paper ? PaperMu : embedding is null ? MeanTrace(sets, workspace.Workers) / 2 : TriangulationMu;
        var rule = new PoolingRule(PoolingRule.DimensionFor(kind, sets.Dimension), mu.Value, UnitLength: !paper, embedding);
        var pooled = PooledSets.Of(sets, rule, workspace.Workers, progress);
        if (paper || kind == FeatureEmbedding.None)
        {
            return pooled;
        }

        var finish = RootProjection.Learn(pooled.Vectors, rule.Dimension, share => Whiten(share * rule.Dimension), workspace);
        float[] scratch = [];
        finish.Apply(pooled.Vectors.Data, pooled.Vectors.Data, ref scratch);
        return pooled with { Rule = rule with { Finish = finish } };
    }

    /// <summary>
    /// The weight of a component whose variance is <paramref name="relative"/> times the mean. Strong ones are evened out; weak ones, being
    /// mostly noise, are not raised.
    /// </summary>
    private static double Whiten(double relative) => 1 / Math.Sqrt(relative + 3);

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
