using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Training;

/// <summary>
/// Samples in the coordinates of their leading principal axes. L bits can use few directions beyond the first L, so RBA
/// on many wide samples finds nearly as good a model here, and each of its passes reads a fraction of the data.
/// </summary>
internal sealed class PrincipalSubspace
{
    /// <summary>More than the paper's 10. They are cheap here, and win back some of what the dropped directions cost.</summary>
    public const int Iterations = 16;

    private const int SamplesForAxes = 12_288;
    private readonly Samples _original;
    private readonly Matrix<double> _axes;

    private PrincipalSubspace(Samples original, int dimension, TrainingRun run)
    {
        _original = original;
        Matrix<double> scatter = original.Scatter(
            run.Workspace, new SeededRandom(0).Sample(original.Count, Math.Max(SamplesForAxes, 8 * dimension)));
        Matrix<float> axes = PrincipalAxes.Of(scatter, dimension, run.Workspace).Axes;
        _axes = axes.ToDouble();
        Samples = Samples.AsGiven(original.Project(axes, run.Workers));
    }

    public Samples Samples { get; }

    /// <summary>Null where it would save little, or cost more than a third of the input's memory.</summary>
    public static PrincipalSubspace? IfWorthwhile(Samples samples, TrainingRun run)
    {
        int dimension = run.Options.Bits + Math.Max(run.Options.Bits, 64);
        return !run.Options.Paper && samples.Count >= 2 * SamplesForAxes && samples.Dimension >= 3 * dimension
            ? new PrincipalSubspace(samples, dimension, run)
            : null;
    }

    /// <summary>The same encoder and decoder, for the original vectors.</summary>
    public (LinearHasher Encoder, Decoder Decoder) Lift(LinearHasher encoder, Decoder decoder, Workspace workspace) => (
        _original.ToHasher(
            Dense.Product(encoder.Weights.ToDouble(), Op.None, _axes, Op.None, workspace), encoder.Bias.ToDouble()),
        _original.ToDecoder(
            Dense.Product(_axes, Op.Transpose, decoder.Weights.ToDouble(), Op.None, workspace),
                _axes.TransposeTimes(decoder.Bias.ToDouble())));
}
