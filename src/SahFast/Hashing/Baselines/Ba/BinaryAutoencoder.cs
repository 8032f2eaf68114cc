using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Ba;

/// <summary>
/// The Binary Autoencoder (Carreira-Perpiñán and Raziperchikolaei, 2015), with its authors' constants. For each of a rising
/// series of penalties μ it fits a decoder and an encoder to the codes, and then the codes to both.
/// </summary>
internal static class BinaryAutoencoder
{
    public const double FirstMu = 1e-5;

    // Doubling this often takes μ past any reconstruction error of samples in [0, 1], so the codes settle before the schedule ends.
    private const int DefaultSteps = 32;
    private const int ValidationQueries = 200;

    public static LinearHasher Train(Samples samples, TrainingRun run)
    {
        int steps = run.Options.Iterations ?? DefaultSteps;
        var data = new UnitRange(samples);
        var svms = new LinearSvms(data.Rows, run.Options.Bits, run.Workspace);
        var zStep = new ZStep(data.Rows, run.Workspace);
        var validation = new NeighbourValidation(data.Rows, ValidationQueries, run.Options.Seed, run.Workspace);
        Matrix<float> codes = ItqCodes(samples, run);
        Iterate? accepted = null;
        for (int step = 0; ; step++)
        {
            svms.Fit(codes);
            Matrix<float> encoded = svms.Encode();
            double precision = validation.Precision(encoded);
            if (accepted is null || precision >= accepted.Precision)
            {
                accepted = new Iterate(data.ToHasher(svms.Problems), FitDecoder(data.Rows, codes, run.Workspace), encoded, precision);
            }
            else
            {
                // Back to the last good encoder and decoder, and on to the next μ.
                step++;
            }

            run.Report("BA", Math.Min(step + 1, steps), steps);
            if (step + 1 >= steps)
            {
                return accepted.Encoder;
            }

            codes = zStep.Solve(accepted.Decoder, accepted.Encoded, Math.ScaleB(FirstMu, Math.Min(step, 2 * DefaultSteps)));
            if (codes.Data.AsSpan().SequenceEqual(accepted.Encoded.Data))
            {
                return accepted.Encoder;
            }
        }
    }

    /// <summary>The codes that BA starts from, a row of ±1 for each sample.</summary>
    public static Matrix<float> ItqCodes(Samples samples, TrainingRun run) =>
        Itq.Start(samples, samples.Scatter(run.Workspace), run).Signs(samples.Raw(0, samples.Count));

    /// <summary>Least squares with an intercept: a row for each bit, and the intercept last.</summary>
    public static Matrix<float> FitDecoder(Matrix<float> samples, Matrix<float> codes, Workspace workspace)
    {
        var inputs = new Matrix<float>(codes.Rows, codes.Columns + 1);
        Array.Fill(inputs.Data, 1);
        codes.Span.CopyTo(inputs.Span.Slice(0, 0, codes.Rows, codes.Columns));
        var gram = new Matrix<float>(inputs.Columns, inputs.Columns);
        var cross = new Matrix<float>(inputs.Columns, samples.Columns);
        Gemm.Multiply<float>(1, inputs, Op.Transpose, inputs, Op.None, 0, gram, workspace);
        Gemm.Multiply<float>(1, inputs, Op.Transpose, samples, Op.None, 0, cross, workspace);

        // Constant or repeated bits make the system singular.
        Matrix<double> weights = cross.Transposed().ToDouble();
        Cholesky.Solve<double>(Dense.FactorWithRidge(gram.ToDouble(), ridge: 0, rounding: 1e-6, workspace), weights, workspace);
        return weights.ToSingle().Transposed();
    }

    private sealed record Iterate(LinearHasher Encoder, Matrix<float> Decoder, Matrix<float> Encoded, double Precision);
}
