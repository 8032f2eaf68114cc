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
        if (run.Options.Quantizes)
        {
            (Quantizer quantizer, int samples) = QuantizerTraining.Train(vectors.Span, dimension, run);
            return HashModel.Trained(new ModelOrigin(HashMethod.Rbq, samples, run.Options.FeatureSource), quantizer, pooling);
        }

        HashMethod method = run.Options.Method ?? HashMethod.Rba;
        (Hasher hasher, Decoder decoder) = Train(method, run.Center(vectors, dimension), run);
        return HashModel.Trained(new ModelOrigin(method, vectors.Length / dimension, run.Options.FeatureSource), hasher, decoder, pooling);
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
