using System.Numerics.Tensors;
using SahFast.Benchmarks.Quality;
using SahFast.Formats;
using SahFast.Imaging.Sift;

namespace SahFast.Benchmarks.Vectors;

/// <summary>Files of SIFT descriptors in random order, made on first use. The queries' photos give no items.</summary>
internal static class SiftDescriptors
{
    public const int Dimension = 128;

    private const int Sides = 4;
    private const int Angles = 8;

    public static string Queries => Sample("sift-queries", VectorSet.QueryCount, () => Of("holidays", IsInQueryGroup));

    public static string Million => Sample("sift-items", 1_000_000, HolidaysItems);

    /// <summary>Holidays alone has too few, so these add the training photos, and every descriptor's mirror image.</summary>
    public static string TenMillion => Sample("sift-items-10m", 10_000_000, () =>
    {
        List<byte[]> originals = [.. HolidaysItems(), .. Of("training-photos", _ => true)];
        return [.. originals, .. originals.Select(Mirror)];
    });

    // A photo is named by its group's number and two more digits.
    private static bool IsInQueryGroup(string photo) => Path.GetFileNameWithoutExtension(photo)[^3] == '0';

    private static List<byte[]> HolidaysItems() => Of("holidays", photo => !IsInQueryGroup(photo));

    private static List<byte[]> Of(string folder, Func<string, bool> takesPhoto)
    {
        using var extractor = new SiftExtractor();
        using FeatureSetFile photos = PhotoFeatures.Of(DataSets.Find(folder), extractor, Environment.ProcessorCount);
        List<byte[]> descriptors = [];
        float[] buffer = [];
        foreach (int photo in Enumerable.Range(0, photos.Count).Where(photo => takesPhoto(photos.Names![photo])))
        {
            for (ReadOnlySpan<float> rest = photos.Read(photo, ref buffer); !rest.IsEmpty; rest = rest[Dimension..])
            {
                descriptors.Add(new byte[Dimension]);
                TensorPrimitives.ConvertChecked<float, byte>(rest[..Dimension], descriptors[^1]);
            }
        }

        return descriptors;
    }

    // The descriptor of the patch mirrored about its own direction: the rows of its grid and its angles run backwards.
    private static byte[] Mirror(byte[] descriptor)
    {
        byte[] mirrored = new byte[Dimension];
        for (int bin = 0; bin < Dimension; bin++)
        {
            int row = Sides - 1 - (bin / (Sides * Angles)), column = bin / Angles % Sides, angle = (Angles - (bin % Angles)) % Angles;
            mirrored[(((row * Sides) + column) * Angles) + angle] = descriptor[bin];
        }

        return mirrored;
    }

    private static string Sample(string name, int count, Func<List<byte[]>> gather)
    {
        string path = Cache.Shared.PathOf($"{name}.npy");
        if (!File.Exists(path))
        {
            List<byte[]> pool = gather();
            BenchmarkException.ThrowUnless(pool.Count >= count, $"The photos gave {pool.Count} descriptors, and {count} are needed.");
            int[] order = RandomOrder.Of(pool.Count);
            byte[] rows = new byte[count * Dimension];
            for (int row = 0; row < count; row++)
            {
                pool[order[row]].CopyTo(rows, row * Dimension);
            }

            NpyWriter.Save(path, rows, count, Dimension);
        }

        return path;
    }
}
