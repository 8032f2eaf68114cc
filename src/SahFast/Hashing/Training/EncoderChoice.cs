using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>
/// RBA's objective is not retrieval. Its least-squares encoder stretches the weak directions, which on some data, such as SIFT,
/// loses neighbours. So, as BA does, training validates: RBA's encoder, the same without the stretch, and ITQ's.
/// </summary>
internal static class EncoderChoice
{
    // With fewer samples the validation is too noisy to judge by, and more would only cost time.
    private const int FewestSamples = 5000;
    private const int MostSamples = 12_288;

    /// <summary>Another encoder must beat RBA's by about twice the validation's own noise.</summary>
    private const double Margin = 1.04;

    /// <summary>A caller who has chosen the constants gets RBA's.</summary>
    public static LinearHasher Best(LinearHasher rba, LinearHasher itq, Samples samples, TrainingRun run)
    {
        if (samples.Count < FewestSamples || run.Options is not { Paper: false, Lambda: null, Beta: null })
        {
            return rba;
        }

        Matrix<float> rows = samples.Gather(new SeededRandom(run.Options.Seed).Sample(samples.Count, MostSamples), run.Workers);
        var validation = new NeighbourValidation(rows, run.Options.Seed, run.Workspace);
        LinearHasher[] candidates = [rba, samples.ToHasher(Orthonormal(rba.Weights.ToDouble(), run.Workspace), new double[rba.Bits]), itq];
        return candidates.MaxBy(
            candidate => (candidate == rba ? Margin : 1) * validation.MeanAveragePrecision(samples.OnCenteredRows(candidate)))!;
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
}
