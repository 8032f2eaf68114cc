using SahFast.Hashing.Baselines;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>Learns a hash function and its decoder from vectors.</summary>
internal static class VectorTraining
{
    public static (Hasher Hasher, Decoder Decoder) Train(HashMethod method, Samples samples, TrainingRun run)
    {
        if (method == HashMethod.Rba)
        {
            Matrix<double> scatter = samples.Scatter(run.Workspace);
            LinearHasher start = Itq.Train(samples, scatter, Itq.DefaultIterations, run);
            Autoencoder trained = Rba.Train(samples, scatter, start, RbaDefaults.For(method, samples, run), run);
            return (trained.Encoder, trained.Decoder);
        }

        Hasher hasher = method == HashMethod.Itq
            ? Itq.Train(samples, samples.Scatter(run.Workspace), run.Options.Iterations ?? Itq.DefaultIterations, run)
            : BaselineHashers.Train(method, samples, run);
        return (hasher, LeastSquaresDecoder.Fit(samples, hasher, run.Workspace));
    }
}
