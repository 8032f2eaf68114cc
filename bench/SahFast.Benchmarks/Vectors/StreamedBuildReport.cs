using System.Numerics.Tensors;
using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

internal sealed class StreamedBuildReport() : Report("vector-memory", "Peak memory of indexing a large file", ReportKind.Quality)
{
    private const long HeapLimit = 2L << 30;
    private const int Parts = 2;

    private static readonly int[] Sizes = [250_000, 2_000_000];
    private static readonly string[] Options = ["--keep-vectors", $"--recall {OurIndex.BuiltFor}"];

    public override void Run(ReportPage page)
    {
        VectorSet source = VectorSets.Named(VectorSets.Wordnet);
        page.Paragraph(
            $"The Native AOT command indexes generated float32 vectors of {Parts * source.Dimension} dimensions, and keeps them. Each " +
            "half of a vector is a random row of wordnet-minilm with a little of another. A limit of " +
            $"{Show.Bytes(HeapLimit)} on the command's heap stands in for a machine smaller than the input. " +
            "The peak is its resident memory, mapped files included.");
        page.Table(["Items", "Input", "Options", "Index", "Peak memory"], Sizes.SelectMany(count => Rows(source, count)));
    }

    private static IEnumerable<string[]> Rows(VectorSet source, int count)
    {
        using var folder = new ScratchFolder();
        string input = folder["vectors.npy"], output = folder["index.sahx"];
        Generate(input, source, count);
        foreach (string options in Options)
        {
            var run = ChildProcess.Run(
                "env",
                [$"DOTNET_GCHeapHardLimit={HeapLimit:x}", Repository.AotCommand, "index", input, "-o", output, .. options.Split(' ')]);
            using (var index = HashIndex.Open(output))
            {
                BenchmarkException.ThrowUnless(index.Count == count && index.KeepsVectors, "The index lacks items or their vectors.");
            }

            yield return [$"{count:N0}", SizeOf(input), $"`{options}`", SizeOf(output), Show.Bytes(run.PeakBytes)];
            File.Delete(output);
        }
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
