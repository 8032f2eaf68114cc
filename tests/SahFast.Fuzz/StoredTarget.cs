using System.Buffers.Binary;
using System.IO.Hashing;
using SahFast.Embedding;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Fuzz;

/// <summary>Small models and indexes, and the check that any such file either works or is refused as damaged.</summary>
internal static class StoredTarget
{
    private const int Dimension = 6;
    private const int Samples = 40;

    public static void WriteSeeds(string folder)
    {
        var random = new SeededRandom(1);
        float[] vectors = [.. Enumerable.Range(0, Samples * Dimension).Select(_ => (float)random.NextGaussian())];
        foreach (HashMethod method in Enum.GetValues<HashMethod>())
        {
            var options = new TrainingOptions { Method = method, Bits = 4 };
            HashModel model = method == HashMethod.Sah
                ? Trainer.Train(new Pairs(vectors), options with { Embedding = FeatureEmbedding.Whitened })
                : Trainer.Train(vectors, Dimension, options);
            model.Save(Path.Combine(folder, $"{method}.sahm"));
        }

        using var named = new HashIndex(HashModel.Load(Path.Combine(folder, "Rba.sahm")), keepVectors: true);
        ReadOnlySpan<float> three = vectors.AsSpan(0, 3 * Dimension);
        named.Add(new ItemBatch { Vectors = three, Ids = [9, -2, 40], Names = ["a", null, "é"], Stamps = [1, 2, 3] });
        named.SetProperty("key", "value");
        named.Save(Path.Combine(folder, "named.sahx"));
        named.Remove(9);
        named.Add(new ItemBatch { Vectors = vectors.AsSpan(0, Dimension) });
        named.Save();

        using var cells = new HashIndex(HashModel.Load(Path.Combine(folder, "Rbq.sahm")), keepVectors: true);
        cells.Add(new ItemBatch { Vectors = vectors, Ids = [.. Enumerable.Range(0, Samples).Select(row => 3L * row)] });
        cells.Calibrate(new RecallOptions());
        cells.Save(Path.Combine(folder, "cells.sahx"));

        using var plain = new HashIndex(16);
        plain.Add(new ItemBatch { Codes = FileBytes.Values("|u1", FileBytes.Numbers(2 * Samples)) });
        plain.BuildMultiIndex();
        plain.Save(Path.Combine(folder, "plain.sahx"));
    }

    public static void Run(byte[] bytes, string path)
    {
        try
        {
            if (bytes.AsSpan().StartsWith("SAHM"u8) && bytes.Length >= 24)
            {
                Use(HashModel.FromBytes(Resealed(bytes)));
                return;
            }

            File.WriteAllBytes(path, bytes);
            using HashIndex index = HashIndex.OpenForWriting(path);
            Use(index);
        }
        catch (InvalidDataException)
        {
            // The one way in which a damaged file may fail.
        }
    }

    // With its length and checksum made right, a mutated model reaches the parser.
    private static byte[] Resealed(byte[] model)
    {
        BinaryPrimitives.WriteInt64LittleEndian(model.AsSpan(8), model.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(model.AsSpan(^8), XxHash3.HashToUInt64(model.AsSpan(..^8)));
        return model;
    }

    private static void Use(HashModel model)
    {
        HashEncoder encoder = model.CreateEncoder();
        encoder.EncodeRecords(Query(model.PooledDimension), new byte[model.RecordBytes]);
        if (model.PoolsSets)
        {
            encoder.Pool(Query(3 * model.Dimension), new float[model.PooledDimension]);
        }
    }

    private static void Use(HashIndex index)
    {
        IndexSearcher searcher = index.CreateSearcher();
        var hits = new Hit[5];
        if (index.Supports(Score.Hamming))
        {
            searcher.Search(new byte[index.CodeBytes], hits, new SearchOptions { Radius = 1 });
            int found = searcher.Search(new byte[index.CodeBytes], hits);
            Array.ForEach(hits[..found], hit => index.GetName(hit.Id));
        }

        if (index.Model is { } model && index.Supports(index.BestScore))
        {
            searcher.Search(Query(model.PooledDimension), hits);
        }

        index.Remove([.. index.Items.Take(1).Select(item => item.Id)]);
        index.Verify();
        index.Compact();
    }

    private static float[] Query(int length) => Array.ConvertAll(FileBytes.Numbers(length), value => (float)value);

    private sealed class Pairs(float[] vectors) : IFeatureSets
    {
        public int Count => Samples / 2;

        public int Dimension => StoredTarget.Dimension;

        public ReadOnlySpan<float> Read(int index, ref float[] buffer) => vectors.AsSpan(index * 2 * Dimension, 2 * Dimension);
    }
}
