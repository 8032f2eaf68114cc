using SahFast.Hashing.Baselines;
using SahFast.Hashing.Quantizing;
using SahFast.LinearAlgebra;
using SahFast.Pooling;

namespace SahFast.Hashing.Training;

/// <summary>Learns a hash function and its decoder from vectors.</summary>
internal static class VectorTraining
{
    public static HashModel Train(ReadOnlyMemory<float> vectors, int dimension, PoolingRule? pooling, TrainingRun run)
    {
        TrainingOptions options = run.Options;
        string[] warnings = options.Metric == Metric.Cosine ? [] : SetOutliersAside(ref vectors, dimension, run);
        if (options.Quantizes)
        {
            (Quantizer quantizer, int samples) = QuantizerTraining.Train(vectors.Span, dimension, run);
            return HashModel.Trained(
                new ModelOrigin(HashMethod.Rbq, samples, options.FeatureSource) { Warnings = warnings }, quantizer, pooling);
        }

        HashMethod method = options.Method ?? HashMethod.Rba;
        (Hasher hasher, Decoder decoder) = Train(method, run.Center(vectors, dimension), run);
        var origin = new ModelOrigin(method, vectors.Length / dimension, options.FeatureSource)
        {
            Warnings = [.. warnings, .. CodeVariety.Check(hasher, vectors.Span, options.Paper)],
        };
        return HashModel.Trained(origin, hasher, decoder, pooling);
    }

    /// <summary>Returns a warning that names them. The paper's method keeps them, as does one that has no rows to spare.</summary>
    private static string[] SetOutliersAside(ref ReadOnlyMemory<float> vectors, int dimension, TrainingRun run)
    {
        int count = vectors.Length / dimension;
        int[] outliers = Outliers.Find(vectors, dimension, run.Workers);
        if (outliers.Length == 0)
        {
            return [];
        }

        Finite.Require(vectors.Span, dimension);
        bool leftOut = run.Options.Quantizes || (!run.Options.Paper && count - outliers.Length > run.Options.Bits);
        vectors = leftOut ? Outliers.Without(vectors.Span, dimension, outliers) : vectors;
        return [Outliers.Describe(Array.ConvertAll(outliers, row => run.Options.SourceRows?[row] ?? row), leftOut)];
    }

    private static (Hasher Hasher, Decoder Decoder) Train(HashMethod method, Samples samples, TrainingRun run)
    {
        if (method != HashMethod.Rba)
        {
            Hasher hasher = method == HashMethod.Itq ? Itq.Train(samples, run) : BaselineHashers.Train(method, samples, run);
            return (hasher, LeastSquaresDecoder.Fit(samples, hasher, run.Workspace));
        }

        if (PrincipalSubspace.IfWorthwhile(samples, run) is not { } subspace)
        {
            return TrainRba(samples, run);
        }

        TrainingOptions options = run.Options with { Iterations = run.Options.Iterations ?? PrincipalSubspace.Iterations };
        (LinearHasher encoder, Decoder decoder) = TrainRba(subspace.Samples, run with { Options = options });
        return subspace.Lift(encoder, decoder, run.Workspace);
    }

    private static (LinearHasher, Decoder) TrainRba(Samples samples, TrainingRun run)
    {
        Matrix<double> scatter = samples.Scatter(run.Workspace);
        LinearHasher start = Itq.Start(samples, scatter, run);
        Autoencoder trained = Rba.Train(samples, scatter, start, RbaSettings.For(HashMethod.Rba, samples, scatter, run.Options), run);
        return EncoderChoice.Best(trained, start, samples, scatter, run);
    }
}
