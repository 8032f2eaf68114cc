using SahFast.Benchmarks.Quality;
using SahFast.Evaluation;
using SahFast.Formats;
using SahFast.Imaging.Sift;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.Paper;

internal abstract class IdxSpeedPart(string name, string dataSet, Func<string, string> locate) : SpeedPart(name, dataSet)
{
    public const int Queries = 500;
    public const int Neighbours = 50;

    public static Matrix<float> Images(string path, int count = int.MaxValue)
    {
        using var file = VectorFile.Open(path);
        var images = new Matrix<float>((int)Math.Min(file.Count, count), file.Dimension);
        file.Read(0, images.Data);
        return images;
    }

    protected override (Matrix<float> Training, Matrix<float> Items, Matrix<float> Queries, int Neighbours) Read()
    {
        Matrix<float> items = Images(locate("train"));
        return (items, items, Images(locate("t10k"), Queries), Neighbours);
    }
}

internal sealed class MnistSpeedPart() : IdxSpeedPart("mnist", "MNIST", part => DataSets.Find($"mnist/{part}-images-idx3-ubyte.gz"));

internal sealed class FashionSpeedPart() : IdxSpeedPart("fashion", "Fashion-MNIST", DataSets.FashionMnist);

/// <summary>Shaped as SIFT1M is: the collection comes from one set of photos, the training vectors and queries from another.</summary>
internal sealed class SiftSpeedPart() : SpeedPart("sift1m", "SIFT descriptors")
{
    public const int Items = 1_000_000;
    public const int Training = 100_000;
    public const int Queries = 200;
    public const int Neighbours = 10_000;

    protected override (Matrix<float> Training, Matrix<float> Items, Matrix<float> Queries, int Neighbours) Read()
    {
        Matrix<float> others = Descriptors("holidays", Training + Queries);
        int[] queries = RowSelection.Evenly(others.Rows, Queries);
        return (others.Select([.. Enumerable.Range(0, others.Rows).Except(queries)]), Descriptors("training-photos", Items),
            others.Select(queries), Neighbours);
    }

    private static Matrix<float> Descriptors(string folder, int count)
    {
        using var extractor = new SiftExtractor();
        using FeatureSetFile photos = PhotoFeatures.Of(DataSets.Find(folder), extractor, Environment.ProcessorCount);
        var descriptors = new Matrix<float>(count, photos.Dimension);
        float[] buffer = [];
        int taken = 0;
        for (int photo = 0; photo < photos.Count && taken < count; photo++)
        {
            // A little more than an even share, since some photos have fewer.
            ReadOnlySpan<float> all = photos.Read(photo, ref buffer);
            int[] rows = RowSelection.Evenly(all.Length / photos.Dimension, Math.Min(count - taken, 11 * count / 10 / photos.Count));
            RowSelection.Gather(all, photos.Dimension, rows).CopyTo(descriptors.Data, taken * photos.Dimension);
            taken += rows.Length;
        }

        BenchmarkException.ThrowUnless(taken == count, $"{folder} gave {taken} descriptors, and {count} are needed.");
        return descriptors;
    }
}
