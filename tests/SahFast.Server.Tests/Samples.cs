using SahFast.Hashing;

namespace SahFast.Server.Tests;

internal static class Samples
{
    public const int Dimension = 16;

    public static float[][] Vectors(int count, int seed = 1)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count * Dimension).Select(_ => random.NextSingle() - 0.5f).Chunk(Dimension)];
    }

    /// <summary>Saves an index whose item I is row I of <see cref="Vectors"/>, named "item I".</summary>
    public static string Save(string path, HashMethod method = HashMethod.Rbq, bool keepVectors = true, int count = 300, int seed = 1)
    {
        float[] vectors = Rows.Join(Vectors(count, seed));
        var options = new TrainingOptions { Method = method, Bits = 12, Cells = method == HashMethod.Rbq ? 4 : null };
        using var index = new HashIndex(Trainer.Train(vectors, Dimension, options), keepVectors);
        index.Add(new ItemBatch { Vectors = vectors, Names = [.. Enumerable.Range(0, count).Select(row => $"item {row}")] });
        index.Save(path);
        return path;
    }

    public static Hit[] Find(this HashIndex index, float[] query, SearchOptions options = default, int k = 10)
    {
        var hits = new Hit[k];
        return hits[..index.CreateSearcher().Search(query, hits, options)];
    }

    public static HashIndex[] OpenShards(string folder) => [.. Storage.Layout.IndexesIn(folder).Select(HashIndex.Open)];
}
