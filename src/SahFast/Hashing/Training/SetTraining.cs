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
        if (run.Options.Quantizes || run.Options.Method is not (null or HashMethod.Sah))
        {
            return VectorTraining.Train(pooled.Vectors.Data, pooled.Vectors.Columns, pooled.Rule, run);
        }

        (Autoencoder trained, PoolingRule rule) = Sah.Train(pooled, run);
        var origin = new ModelOrigin(HashMethod.Sah, pooled.Vectors.Rows, run.Options.FeatureSource)
        {
            Warnings = CodeVariety.Check(trained.Encoder, pooled.Vectors.Data, run.Options.Paper),
        };
        return HashModel.Trained(origin, trained.Encoder, trained.Decoder, rule);
    }
}
