using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Pooling;

/// <summary>Every set's pooled vector, a row each, and the mean of GMP's loss over them.</summary>
internal sealed record PooledSets(IFeatureSets Sets, PoolingRule Rule, Matrix<float> Vectors, double MeanLoss)
{
    /// <summary>Streams the sets, holding one a thread.</summary>
    public static PooledSets Of(IFeatureSets sets, PoolingRule rule, Workers workers, IProgress<ProgressReport>? progress = null)
    {
        if ((long)sets.Count * rule.Dimension > Array.MaxLength)
        {
            throw new InvalidDataException($"too many sets: at most {Array.MaxLength / rule.Dimension} of this dimension can be trained on");
        }

        var vectors = new Matrix<float>(sets.Count, rule.Dimension);
        var losses = new double[sets.Count];
        Pooler[] poolers = [.. Enumerable.Range(0, workers.Count).Select(_ => new Pooler(rule))];
        string stage = rule.Joint is null ? "pooling" : "Φ-step";
        long done = 0;
        sets.ForEach([.. Enumerable.Range(0, sets.Count)], workers, (set, features, worker) =>
        {
            poolers[worker].Pool(features, vectors.Row(set));
            losses[set] = poolers[worker].LastLoss(features.Length / sets.Dimension);
            lock (losses)
            {
                progress?.Report(new ProgressReport(stage, ++done, sets.Count));
            }
        });
        return new PooledSets(sets, rule, vectors, losses.Sum() / sets.Count);
    }

    /// <summary>These sets, pooled by plain GMP, under the same rule with a joint term. After a finish that needs no pass over the features.</summary>
    public PooledSets Under(PoolingRule rule, Workers workers, IProgress<ProgressReport>? progress = null)
    {
        if (rule is not { Finish: not null, Joint: { } joint })
        {
            return Of(Sets, rule, workers, progress);
        }

        Matrix<float> vectors = Vectors.Clone();
        Regularizer regularizer = joint.RegularizerFor(rule.Mu);
        var scratch = new Matrix<float>(workers.Count, rule.Dimension);
        workers.For(vectors.Rows, (row, worker) => regularizer.DrawToCodes(vectors.Row(row), scratch.Row(worker)));
        return new PooledSets(Sets, rule, vectors, rule.Mu * Math.Pow(TensorPrimitives.Distance<float>(Vectors.Data, vectors.Data), 2) / vectors.Rows);
    }
}
