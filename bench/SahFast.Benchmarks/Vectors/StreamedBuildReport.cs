using System.Numerics.Tensors;
using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

internal sealed class StreamedBuildReport()
    : Report("vector-memory", "Building, retraining and rewriting under a heap limit", ReportKind.Quality)
{
    private const long HeapLimit = 512L << 20;
    private const int Parts = 2;
    private const int Count = 700_000;

    public override void Run(ReportPage page)
    {
        VectorSet source = VectorSets.Named(VectorSets.Wordnet);
        using var folder = new ScratchFolder();
        (string input, string index, string table) = (folder["vectors.npy"], folder["index.sahx"], folder["table.csv"]);
        Generate(input, source, Count);
        File.WriteAllLines(
            table, ["id,title,year", .. Enumerable.Range(0, Count).Select(row => $"{row},Title {row},{1900 + (row % 125)}")]);
        page.Paragraph(
            $"The Native AOT command works on {Count:N0} generated float32 vectors of {Parts * source.Dimension} dimensions " +
            $"({SizeOf(input)}), each with two fields. Each half of a vector is a random row of wordnet-minilm with a little of another. " +
            $"The command's heap is limited to {Show.Bytes(HeapLimit)}. Its peak resident memory also counts the pages of mapped files, " +
            "which the system takes back when it needs them.");
        string[] labels = ["--ids", $"{table}:id", "--fields", $"{table}:title,year"];
        page.Table(
            ["Step", "Processor time", "Index", "Peak resident"],
            [
                Step("Build for 95% recall", index, isDue: false,
                    ["index", input, "-o", index, "--recall", $"{OurIndex.BuiltFor}", .. labels]),
                Step("Replace every item", index, isDue: true, ["add", index, input, "--replace", "--no-train", .. labels]),
                Step("Retrain and rewrite", index, isDue: false, ["compact", index]),
            ]);
    }

    private static string[] Step(string name, string path, bool isDue, string[] arguments)
    {
        var run = ChildProcess.Run("env", [$"DOTNET_GCHeapHardLimit={HeapLimit:x}", Repository.AotCommand, .. arguments]);
        using var index = HashIndex.Open(path);
        BenchmarkException.ThrowUnless(index.Count == Count && index.NeedsTraining == isDue, $"'{name}' did not do its work.");
        return [name, Show.Time(run.ProcessorSeconds), SizeOf(path), Show.Bytes(run.PeakBytes)];
    }

    private static string SizeOf(string path) => Show.Bytes(new FileInfo(path).Length);

    private static void Generate(string path, VectorSet source, int count)
    {
        var random = new SeededRandom(0);
        int dimension = source.Dimension;
        ReadOnlySpan<float> AnyRow() => source.Items.AsSpan(random.Next(source.Items.Length / dimension) * dimension, dimension);
        using var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, bufferSize: 1 << 20);
        NpyWriter.WriteHeader<float>(file, count, Parts * dimension);
        float[] part = new float[dimension];
        for (int written = 0; written < Parts * count; written++)
        {
            TensorPrimitives.MultiplyAdd(AnyRow(), 0.3f, AnyRow(), part);
            NpyWriter.WriteValues<float>(file, part);
        }
    }
}
