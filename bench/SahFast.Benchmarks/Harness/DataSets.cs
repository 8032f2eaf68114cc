using SahFast.Formats;

namespace SahFast.Benchmarks.Harness;

/// <summary>Finds public data sets, none of which is part of the project.</summary>
internal static class DataSets
{
    public const int FashionMnistDimension = 784;

    /// <summary>A file or folder under SAHFAST_DATA.</summary>
    public static string Find(string relativePath) => Existing(
        Path.Combine(Environment.GetEnvironmentVariable("SAHFAST_DATA") ?? "", relativePath),
        $"Set SAHFAST_DATA to a folder that holds {relativePath}.");

    /// <summary>The IDX file of Fashion-MNIST's 60,000 "train" or 10,000 "t10k" images.</summary>
    public static string FashionMnist(string part) => Existing(
        $"/usr/share/datasets/fashion-mnist/{part}-images-idx3-ubyte.gz", "Fashion-MNIST is missing: run bench/install-peers.");

    public static float[] ReadVectors(string path)
    {
        using var file = VectorFile.Open(path);
        return file.ReadAll();
    }

    private static string Existing(string path, string advice) => Path.Exists(path) ? path : throw new BenchmarkException(advice);
}
