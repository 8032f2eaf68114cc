using SahFast.LinearAlgebra;
using SahFast.Pooling;

namespace SahFast.Hashing.Training;

/// <summary>Simultaneous Aggregating and Hashing, the paper's Algorithm 2.</summary>
internal static class Sah
{
    private const int DefaultRounds = 3;
    private const double PaperGamma = 10;

    /// <summary>γμ weighs φ's distance from GMP's against its reconstruction error, whatever the features' scale.</summary>
    private const double DefaultGammaMu = 3;

    /// <summary>The last round's Φ-step would change no weight, and is left out.</summary>
    public static (Autoencoder Trained, PoolingRule Rule) Train(PooledSets gmp, TrainingRun run)
    {
        TrainingOptions options = run.Options;
        PooledSets pooled = gmp;
        int rounds = options.Rounds ?? DefaultRounds;
        double gamma = options.Gamma ?? (options.Paper ? PaperGamma : DefaultGammaMu / pooled.Rule.Mu);
        LinearHasher? itq = null;
        LinearHasher? previous = null;
        for (int round = 1; ; round++)
        {
            Samples samples = run.Center(pooled.Vectors.Data, pooled.Vectors.Columns);
            Matrix<double> scatter = samples.Scatter(run.Workspace);
            LinearHasher start = previous is null || options.Paper ? itq = Itq.Start(samples, scatter, run) : previous;

            // An anchor that moved with the rounds would let their overfitting add up.
            RbaSettings settings = RbaSettings.For(HashMethod.Sah, samples, scatter, options) with { Itq = itq };
            Autoencoder trained = Rba.Train(samples, scatter, start, settings, run);
            run.Report("SAH", round, rounds, trained.Objective + (gamma / 2 * pooled.MeanLoss));

            PoolingRule rule = pooled.Rule with { Joint = ToJointTerm(trained.Encoder, trained.Decoder, gamma) };
            if (round == rounds)
            {
                return (trained, rule);
            }

            previous = trained.Encoder;
            pooled = gmp.Under(rule, run.Workers, run.Progress);
        }
    }

    public static JointTerm ToJointTerm(LinearHasher encoder, Decoder decoder, double gamma) =>
        new(encoder.Weights, encoder.Bias, decoder.Weights, decoder.Bias, gamma);
}
