using SahFast.Bits;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>
/// RBA's objective is not retrieval, and which encoder finds the most neighbours depends on the data. So, as BA does, training
/// validates: RBA's own, that one fitted to the signs of its codes, that one with orthonormal rows, and ITQ's.
/// </summary>
internal static class EncoderChoice
{
    // With fewer samples the validation is too noisy to judge by, and more would only cost time.
    private const int FewestSamples = 5000;
    private const int MostSamples = 12_288;

    // The encoders differ by a few percent, which BA's 200 queries cannot tell from noise.
    private const int SamplesPerQuery = 20;

    /// <summary>A caller who has chosen the constants gets RBA's own.</summary>
    public static (LinearHasher Encoder, Decoder Decoder) Best(
        Autoencoder rba, LinearHasher itq, Samples samples, Matrix<double> scatter, TrainingRun run)
    {
        if (samples.Count < FewestSamples || run.Options is not { Paper: false, Lambda: null, Beta: null })
        {
            return (rba.Encoder, rba.Decoder);
        }

        int[] chosen = new SeededRandom(run.Options.Seed).Sample(samples.Count, MostSamples);
        Matrix<float> rows = samples.Gather(chosen, run.Workers);
        List<LinearHasher> ofRbaCodes = [rba.Encoder];
        if (rows.Rows == MostSamples && rows.Rows >= MarginFit.SamplesPerDimension * rows.Columns)
        {
            (Matrix<double> weights, double[] bias) = MarginFit.Refine(
                samples.OnCenteredRows(rba.Encoder), rows, Signs(rba.Codes, chosen, run.Workers),
                Dense.Scaled(1.0 / samples.Count, scatter), run.Workspace);
            ofRbaCodes.Add(samples.ToHasher(weights, bias));
        }

        LinearHasher orthonormal = samples.ToHasher(Orthonormal(rba.Encoder.Weights.ToDouble(), run.Workspace), new double[itq.Bits]);
        var validation = new NeighbourValidation(rows, rows.Rows / SamplesPerQuery, run.Options.Seed, run.Workspace);
        LinearHasher best = ofRbaCodes.Concat([orthonormal, itq])
            .MaxBy(encoder => validation.MeanAveragePrecision(samples.OnCenteredRows(encoder)))!;
        return (best, ofRbaCodes.Contains(best) ? rba.Decoder : LeastSquaresDecoder.Fit(samples, best, run.Workspace));
    }

    /// <summary>(WWᵀ)^−½·W, the nearest matrix with orthonormal rows. A direction that W lacks stays out.</summary>
    public static Matrix<double> Orthonormal(Matrix<double> weights, Workspace workspace)
    {
        var values = new double[weights.Rows];
        var axes = new Matrix<double>(weights.Rows, weights.Rows);
        SymmetricEigen.Decompose<double>(Dense.Product(weights, Op.None, weights, Op.Transpose, workspace), values, axes, workspace);
        Matrix<double> along = Dense.Product(axes, Op.None, weights, Op.None, workspace);
        along.ScaleRows(Array.ConvertAll(values, value => value > 1e-12 * values[0] ? 1 / Math.Sqrt(value) : 0));
        return Dense.Product(axes, Op.Transpose, along, Op.None, workspace);
    }

    private static Matrix<float> Signs(BitMatrix codes, int[] chosen, Workers workers)
    {
        var signs = Matrix<float>.Uninitialized(codes.Rows, chosen.Length);
        workers.For(codes.Rows, (bit, _) =>
        {
            for (int at = 0; at < chosen.Length; at++)
            {
                signs[bit, at] = (2 * (codes[bit, chosen[at]] ? 1 : 0)) - 1;
            }
        });
        return signs;
    }
}
