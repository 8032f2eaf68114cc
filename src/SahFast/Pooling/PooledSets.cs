using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Pooling;

/// <summary>Every set's pooled vector.</summary>
/// <param name="Sets">What was pooled.</param>
/// <param name="Rule">How.</param>
/// <param name="Vectors">A row a set.</param>
/// <param name="MeanLoss">The pooling term of SAH's objective: GMP's loss, or for unit vectors μ‖φ − g‖², where g is GMP's vector.</param>
internal sealed record PooledSets(IFeatureSets Sets, PoolingRule Rule, Matrix<float> Vectors, double MeanLoss = 0)
{
    private GmpScale[] Scales { get; init; } = [];

    /// <summary>Streams the sets, holding one a thread.</summary>
    public static PooledSets Of(IFeatureSets sets, PoolingRule rule, Workers workers, IProgress<ProgressReport>? progress = null) =>
        Pool(sets, rule, gmp: null, workers, progress);

    /// <summary>
    /// These sets, pooled by plain GMP, under the same rule with a joint term. After a finish that needs no pass over the features.
    /// </summary>
    public PooledSets Under(PoolingRule rule, Workers workers, IProgress<ProgressReport>? progress = null)
    {
        PooledSets joint = rule.Finish is null ? Pool(Sets, rule, this, workers, progress) : DrawToCodes(rule, workers);
        double moved = TensorPrimitives.Distance<float>(Vectors.Data, joint.Vectors.Data);
        return rule.UnitLength ? joint with { MeanLoss = rule.Mu * moved * moved / Vectors.Rows } : joint;
    }

    private static PooledSets Pool(
        IFeatureSets sets, PoolingRule rule, PooledSets? gmp, Workers workers, IProgress<ProgressReport>? progress)
    {
        if ((long)sets.Count * rule.Dimension > Array.MaxLength)
        {
            throw new InvalidDataException(
                $"too many sets: at most {Array.MaxLength / rule.Dimension} of this dimension can be trained on");
        }

        var vectors = new Matrix<float>(sets.Count, rule.Dimension);
        var losses = new double[sets.Count];
        var scales = new GmpScale[sets.Count];
        Pooler[] poolers = [.. Enumerable.Range(0, workers.Count).Select(_ => new Pooler(rule))];
        string stage = rule.Joint is null ? "pooling" : "Φ-step";
        long done = 0;
        sets.ForEach([.. Enumerable.Range(0, sets.Count)], workers, (set, features, worker) =>
        {
            if (gmp is null)
            {
                poolers[worker].Pool(features, vectors.Row(set));
                scales[set] = poolers[worker].LastScale;
            }
            else
            {
                poolers[worker].PoolFrom(gmp.Vectors.Row(set), gmp.Scales[set], features, vectors.Row(set));
            }

            losses[set] = rule.UnitLength ? 0 : poolers[worker].LastLoss(features.Length / sets.Dimension);
            lock (losses)
            {
                progress?.Report(new ProgressReport(stage, ++done, sets.Count));
            }
        });
        return new PooledSets(sets, rule, vectors, losses.Sum() / sets.Count) { Scales = scales };
    }

    private PooledSets DrawToCodes(PoolingRule rule, Workers workers)
    {
        Matrix<float> vectors = Vectors.Clone();
        Regularizer regularizer = rule.Joint!.RegularizerFor(rule.Mu);
        var scratch = new Matrix<float>(workers.Count, rule.Dimension);
        workers.For(vectors.Rows, (row, worker) => regularizer.DrawToCodes(vectors.Row(row), scratch.Row(worker)));
        return new PooledSets(Sets, rule, vectors);
    }
}
