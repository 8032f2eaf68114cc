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
            var subspace = PrincipalSubspace.IfWorthwhile(samples, run);
            Autoencoder trained = subspace is null
                ? TrainRba(samples, run)
                : TrainRba(subspace.Samples,
                    run with { Options = run.Options with { Iterations = run.Options.Iterations ?? PrincipalSubspace.Iterations } });
            return subspace?.Lift(trained, run.Workspace) ?? (trained.Encoder, trained.Decoder);
        }

        Hasher hasher = method == HashMethod.Itq
            ? Itq.Train(samples, run)
            : BaselineHashers.Train(method, samples, run);
        return (hasher, LeastSquaresDecoder.Fit(samples, hasher, run.Workspace));
    }

    private static Autoencoder TrainRba(Samples samples, TrainingRun run)
    {
        Matrix<double> scatter = samples.Scatter(run.Workspace);
        LinearHasher start = Itq.Start(samples, scatter, run);
        return Rba.Train(samples, scatter, start, RbaSettings.For(HashMethod.Rba, samples, scatter, run.Options), run);
    }
}
