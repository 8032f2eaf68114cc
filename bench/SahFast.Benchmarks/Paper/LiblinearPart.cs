using System.Runtime.InteropServices;
using SahFast.Hashing;
using SahFast.Hashing.Baselines.Ba;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.Paper;

internal sealed record SvmRow(string DataSet, double Seconds, double PeerSeconds, double Objective, double PeerObjective);

/// <summary>Checks that BA is no straw man: its SVMs against LIBLINEAR's, which its authors use, on BA's first encoder step.</summary>
internal sealed partial class LiblinearPart() : PaperPart<SvmRow>("liblinear", "BA's SVMs against LIBLINEAR", ReportKind.Timing)
{
    public const int Images = 10_000;
    public const int Bits = 8;

    protected override IEnumerable<SvmRow> Measure()
    {
        yield return Compare("MNIST", DataSets.Find("mnist/t10k-images-idx3-ubyte.gz"));
        yield return Compare("Fashion-MNIST", DataSets.FashionMnist("t10k"));
    }

    private static SvmRow Compare(string dataSet, string path)
    {
        Matrix<float> images = IdxSpeedPart.Images(path, Images);
        var run = new TrainingRun(new TrainingOptions { Bits = Bits }, new Workspace(1));
        Samples samples = run.Center(images.Data, images.Columns);
        Matrix<float> rows = new UnitRange(samples).Rows, codes = BinaryAutoencoder.ItqCodes(samples, run), labels = codes.Transposed();
        var theirs = new Matrix<float>(Bits, rows.Columns);
        LinearSvms svms = null!;
        double Ours() => SpeedPart.ProcessorSeconds(() => (svms = new LinearSvms(rows, Bits, run.Workspace)).Fit(codes));

        Ours();
        Timing[] timings = Timing.AlternateSelfTimed(
            1, Ours, () => FitSvms(rows.Data, rows.Rows, rows.Columns, labels.Data, Bits, theirs.Data));
        Matrix<double> wide = rows.ToDouble();
        var row = new SvmRow(
            dataSet,
            timings[0].Seconds,
            timings[1].Seconds,
            Enumerable.Range(0, Bits).Average(bit => Objective(wide, labels.Row(bit).ToArray(), svms.Problems[bit].Weights)),
            Enumerable.Range(0, Bits).Average(bit => Objective(wide, labels.Row(bit).ToArray(), theirs.Row(bit).ToArray())));
        BenchmarkException.ThrowUnless(row.Objective <= 1.02 * row.PeerObjective, $"Our SVMs stop short of LIBLINEAR's: {row}.");
        return row;
    }

    private static double Objective(Matrix<double> rows, float[] labels, float[] weights) =>
        (weights.Sum(weight => (double)weight * weight) / 2)
        + (SvmProblem.Cost * rows.Times(weights.ToDouble()).Zip(labels, (output, label) => Math.Pow(Math.Max(0, 1 - (label * output)), 2))
            .Sum());

    [LibraryImport("liblinear_svm", EntryPoint = "fit_svms")]
    private static partial double FitSvms(
        ReadOnlySpan<float> samples, int count, int dimension, ReadOnlySpan<float> labels, int bits, Span<float> weights);
}
