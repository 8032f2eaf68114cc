using System.Formats.Tar;
using System.IO.Compression;
using System.Numerics.Tensors;
using SahFast.Benchmarks.Quality;
using SahFast.Formats;
using SahFast.LinearAlgebra;
using SahFast.Onnx;
using SahFast.Storage;

namespace SahFast.Benchmarks.Paper;

/// <summary>CIFAR-10 as sets of convolutional features. They take about 30 ms an image to make, so they are kept as float16.</summary>
/// <param name="Sets">An N×n×D .npy file.</param>
/// <param name="Labels">Each image's class.</param>
internal sealed record CifarFeatures(string Sets, string[] Labels)
{
    /// <summary>Chosen on 2,000 training images, where 128, 192 and 224 each found fewer of their own class.</summary>
    public const int InputSize = 160;

    /// <param name="archive">A .tar.gz of train/CLASS/ and test/CLASS/.</param>
    /// <param name="split">"train" or "test".</param>
    /// <param name="perClass">How many of each class's images to take, from the first.</param>
    public static CifarFeatures Of(string archive, string split, int perClass)
    {
        string images = Path.Combine(PhotoFeatures.Cache, "cifar10");
        string features = Path.Combine(PhotoFeatures.Cache, $"cifar10-{split}-{perClass}-{InputSize}.npy");
        if (!Directory.Exists(images))
        {
            using var tar = new GZipStream(File.OpenRead(archive), CompressionMode.Decompress);
            TarFile.ExtractToDirectory(tar, Directory.CreateDirectory(images + ".partial").FullName, overwriteFiles: true);
            Directory.Move(images + ".partial", images);
        }

        string[] files = [.. Directory.GetDirectories(Path.Combine(images, split)).Order(StringComparer.Ordinal)
            .SelectMany(folder => Directory.GetFiles(folder, "*.jpg").Order(StringComparer.Ordinal).Take(perClass))];
        if (!File.Exists(features))
        {
            AtomicFile.Write(features, stream => Extract(files, stream));
        }

        return new CifarFeatures(features, Array.ConvertAll(files, file => Evaluation.Protocols.FolderOf(file)!));
    }

    private static void Extract(string[] files, Stream stream)
    {
        using var network = new CnnExtractor(new NetworkOptions { InputSize = InputSize, KeepAspect = false });
        var workers = new Workers(Environment.ProcessorCount);
        var narrow = new Matrix<Half>(64 * workers.Count, network.Extract(files[0]).Length);
        NpyWriter.WriteHeader<Half>(stream, files.Length, narrow.Columns / network.Dimension, network.Dimension);
        foreach (string[] batch in files.Chunk(narrow.Rows))
        {
            workers.For(batch.Length, (at, _) => TensorPrimitives.ConvertToHalf(network.Extract(batch[at]), narrow.Row(at)));
            NpyWriter.WriteValues<Half>(stream, narrow.Data.AsSpan(0, batch.Length * narrow.Columns));
        }
    }
}
