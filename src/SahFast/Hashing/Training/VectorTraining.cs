using SahFast.Evaluation;
using SahFast.Hashing.Baselines;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>Learns a hash function and its decoder from vectors.</summary>
internal static class VectorTraining
{
    // With fewer samples the validation is too noisy to judge by, and more would only cost time.
    private const int FewestToValidate = 5000;
    private const int MostToValidate = 12_288;

    /// <summary>ITQ must win by about the validation's own noise.</summary>
    private const double ItqMargin = 1.02;

    public static (Hasher Hasher, Decoder Decoder) Train(HashMethod method, Samples samples, TrainingRun run)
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
        return RetrievesBetter(start, trained.Encoder, samples, run)
            ? (start, LeastSquaresDecoder.Fit(samples, start, run.Workspace))
            : (trained.Encoder, trained.Decoder);
    }

    /// <summary>
    /// RBA's objective is not retrieval, and on some data, such as SIFT, its codes find fewer neighbours than ITQ's. So,
    /// as BA does, training keeps its start where that validates better, unless the caller has chosen the constants.
    /// </summary>
    private static bool RetrievesBetter(LinearHasher itq, LinearHasher rba, Samples samples, TrainingRun run)
    {
        if (samples.Count < FewestToValidate || run.Options is not { Paper: false, Lambda: null, Beta: null })
        {
            return false;
        }

        int[] chosen = new SeededRandom(run.Options.Seed).Sample(samples.Count, MostToValidate);
        float[] values = RowSelection.Gather(samples.Raw(0, samples.Count), samples.Dimension, chosen);
        var rows = new Matrix<float>(values, chosen.Length, samples.Dimension);
        var validation = new NeighbourValidation(rows, run.Options.Seed, run.Workspace);
        return validation.Precision(itq.Signs(rows.Data)) > ItqMargin * validation.Precision(rba.Signs(rows.Data));
    }
}
