using System.IO.Hashing;
using System.Text;
using SahFast.Formats;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;

namespace SahFast.Benchmarks.Quality;

/// <summary>Local features of the public photos, extracted once and kept under SAHFAST_CACHE or artifacts/cache.</summary>
internal static class PhotoFeatures
{
    public static string Cache => Environment.GetEnvironmentVariable("SAHFAST_CACHE") ?? Path.Combine("artifacts", "cache");

    /// <summary>A set for each photo of <paramref name="folder"/>, named as the photo is.</summary>
    public static FeatureSetFile Of(string folder, FeatureExtractor extractor, int threads = 1)
    {
        string[] photos = [.. Directory.GetFiles(folder, "*.jpg").Order(StringComparer.Ordinal)];
        return Of(Path.GetFileName(folder), [.. photos.Select(photo => Path.GetFileNameWithoutExtension(photo))],
            at => extractor.Extract(photos[at]), extractor, threads);
    }

    /// <summary>A set for each warped view of the photos, named so that the Holidays protocol groups a photo's views.</summary>
    public static FeatureSetFile OfWarpedViews(IReadOnlyList<string> photos, FeatureExtractor extractor, int threads = 1)
    {
        const int Views = 3;
        string[] names = [.. Enumerable.Range(0, photos.Count * Views).Select(at => $"{100_000 + (at / Views * 100) + (at % Views)}")];
        return Of($"warped-{photos.Count}", names, Extract, extractor, threads);

        float[] Extract(int at)
        {
            float[] buffer = [];
            return extractor.Extract(WarpedView.Of(PhotoDecoder.Decode(photos[at / Views]), new SeededRandom(at)), ref buffer).ToArray();
        }
    }

    private static FeatureSetFile Of(string collection, string[] names, Func<int, float[]> extract, FeatureExtractor extractor, int threads)
    {
        string folder = Path.Combine(Cache, $"{collection}-{XxHash32.HashToUInt32(Encoding.UTF8.GetBytes(extractor.Description)):x8}");
        Directory.CreateDirectory(folder);
        new Workers(threads).For(names.Length, (at, _) =>
        {
            string path = Path.Combine(folder, names[at] + ".npy");
            if (!File.Exists(path))
            {
                // A featureless photo stays in the collection, as one blank feature.
                float[] features = extract(at) is { Length: > 0 } found ? found : new float[extractor.Dimension];
                NpyWriter.Save(
                    path, Array.ConvertAll(features, value => (Half)value), features.Length / extractor.Dimension, extractor.Dimension);
            }
        });
        return FeatureSetFile.Open(folder);
    }
}
