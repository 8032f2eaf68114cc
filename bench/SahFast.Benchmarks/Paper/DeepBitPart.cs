using System.Text.Json;
using SahFast.Benchmarks.Quality;
using SahFast.Evaluation;
using SahFast.Experiments;
using SahFast.Formats;
using SahFast.LinearAlgebra;
using SahFast.Onnx;
using SahFast.Search;

namespace SahFast.Benchmarks.Paper;

/// <summary>One run of bench/peers/deepbit, and the mAP of its codes.</summary>
/// <param name="Start">How the binary layer began: "random" or "itq".</param>
/// <param name="Bits">The code length.</param>
/// <param name="Seconds">Processor time, with this run's share of the frozen layers'.</param>
/// <param name="PairsSeen">The pairs of an image and its rotation that went through the tuned blocks.</param>
/// <param name="PairsKept">Those behind the checkpoint that was chosen.</param>
/// <param name="TunedShare">Of the network's weights.</param>
/// <param name="Precision">The mAP.</param>
/// <param name="Untrained">The mAP of the start.</param>
internal sealed record DeepBitRow(
    string Start, int Bits, double Seconds, int PairsSeen, int PairsKept, double TunedShare, double Precision, double Untrained);

/// <summary>DeepBit under the protocol and the scoring of <see cref="CifarPart"/>.</summary>
internal sealed class DeepBitPart() : PaperPart<DeepBitRow>("deepbit", "DeepBit on CIFAR-10", ReportKind.Quality)
{
    protected override IEnumerable<DeepBitRow> Measure()
    {
        string folder = Path.Combine(PhotoFeatures.Cache, "deepbit"), summaryPath = Path.Combine(folder, "summary.json");
        if (!File.Exists(summaryPath))
        {
            string? python = Environment.GetEnvironmentVariable("DEEPBIT_PYTHON");
            BenchmarkException.ThrowUnless(
                File.Exists(python), "Set DEEPBIT_PYTHON to a Python that has conda-forge's pytorch-cpu, onnx and pillow.");
            ChildProcess.Run(
                python!, Path.Combine(Repository.Root, "bench", "peers", "deepbit", "deepbit.py"), DataSets.Find("cifar10-jpg.tar.gz"),
                Path.Combine(AppContext.BaseDirectory, CnnExtractor.BundledFile), folder);
        }

        var assessment = new Assessment(
            Protocols.Labels(ClassesOf(CifarPart.ItemsPerClass), ClassesOf(CifarPart.QueriesPerClass)), new Measures(CifarPart.Top));
        Summary summary = JsonSerializer.Deserialize<Summary>(File.ReadAllText(summaryPath), JsonSerializerOptions.Web)!;
        foreach (DeepBitRow row in summary.Rows)
        {
            string stem = Path.Combine(folder, $"{row.Start}-{row.Bits}");
            yield return row with
            {
                Seconds = row.Seconds + (summary.FrozenSeconds / summary.Rows.Length),
                TunedShare = summary.TunedWeights / summary.AllWeights,
                Precision = Score(stem, row.Bits, assessment),
                Untrained = Score($"{stem}-untrained", row.Bits, assessment),
            };
        }
    }

    // The codes come class by class.
    private static string[] ClassesOf(int perClass) => [.. Enumerable.Range(0, 10 * perClass).Select(row => $"{row / perClass}")];

    private static double Score(string stem, int bits, Assessment assessment)
    {
        using NumericArray items = ArrayFile.Open($"{stem}-train.npy"), queries = ArrayFile.Open($"{stem}-test.npy");
        using var index = new HashIndex(bits);
        index.Add(new ItemBatch { Codes = items.ReadAll<byte>() });
        var codes = new Matrix<byte>(queries.ReadAll<byte>(), (int)queries.Shape[0], index.CodeBytes);
        return IndexQuality.Evaluate(index, codes, assessment, new Workers(Environment.ProcessorCount)).MeanAveragePrecision;
    }

    private sealed record Summary(double FrozenSeconds, double TunedWeights, double AllWeights, DeepBitRow[] Rows);
}
