using SahFast.Pooling;

namespace SahFast.Hashing.Training;

/// <summary>Learns from sets of local features: Generalized Max Pooling first, then SAH or a method for vectors.</summary>
internal static class SetTraining
{
    /// <summary>The stage that no method, code length or seed changes, so that experiments can share it.</summary>
    public static PooledSets Pool(IFeatureSets sets, TrainingRun run) =>
        PoolingTraining.Pool(sets, run.Options.Embedding, run.Options.Mu, run.Options.Paper, run.Workspace, run.Progress);

    public static HashModel Train(PooledSets pooled, TrainingRun run)
    {
        HashMethod method = run.Options.Method ?? HashMethod.Sah;
        var origin = new ModelOrigin(method, pooled.Vectors.Rows, run.Options.FeatureSource);
        if (method == HashMethod.Sah)
        {
            (Autoencoder trained, PoolingRule rule) = Sah.Train(pooled, run);
            return HashModel.Trained(origin, trained.Encoder, trained.Decoder, rule);
        }

        (Hasher hasher, Decoder decoder) = VectorTraining.Train(method, run.Center(pooled.Vectors.Data, pooled.Vectors.Columns), run);
        return HashModel.Trained(origin, hasher, decoder, pooled.Rule);
    }
}
