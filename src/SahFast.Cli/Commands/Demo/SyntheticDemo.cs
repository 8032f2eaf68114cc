using System.Diagnostics;
using System.Numerics.Tensors;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The main job on made-up sets of local features. It needs no native library and writes no file.</summary>
internal sealed class SyntheticDemo : IFeatureSets
{
    private const int Scenes = 500, Views = 4, Bits = 64;
    private const int Patterns = 300, PatternsPerScene = 12, FewestFeatures = 30, MostFeatures = 60;
    private const double ClutterShare = 0.25;
    private const float Noise = 0.6f;

    private readonly float[] _patterns;

    private SyntheticDemo()
    {
        var random = new SeededRandom(-1);
        _patterns = [.. Enumerable.Range(0, Patterns * Dimension).Select(_ => (float)random.NextGaussian())];
    }

    /// <summary>The sets of the collection. Each scene's one further view, its query, is read from the positions after them.</summary>
    public int Count => Scenes * Views;

    public int Dimension => 128;

    public static void Run(CommandContext context)
    {
        var sets = new SyntheticDemo();
        context.Output.WriteLine($"Synthetic data, not photos: {sets.Count} sets of {FewestFeatures} to {MostFeatures} local features "
            + $"of dimension {sets.Dimension}, {Views} noisy views of each of {Scenes} scenes.");
        var clock = Stopwatch.StartNew();
        HashModel model = Trainer.Train(
            sets, new TrainingOptions { Bits = Bits, Threads = context.Threads }, context.Progress, context.Cancellation);
        context.Output.WriteLine($"Trained SAH for {Bits} bits in {clock.Elapsed.TotalSeconds:F2} s, on the {Kernels.Tier} kernels.");

        clock.Restart();
        using var index = new HashIndex(model, keepVectors: true);
        index.Add(new ItemBatch { Vectors = sets.Pool(model, 0, sets.Count).SelectMany(vector => vector).ToArray() });
        context.Output.WriteLine($"Made and indexed {sets.Count / clock.Elapsed.TotalSeconds:F0} sets a second on one thread.");
        context.Output.WriteLine("Searched with a further view of each scene:");
        new DemoScores(index, sets.Pool(model, sets.Count, Scenes), (query, id) => id % Scenes == query).Print(context.Output);
    }

    /// <summary>A view is its scene's few patterns among clutter from any of the others, all with noise.</summary>
    public ReadOnlySpan<float> Read(int index, ref float[] buffer)
    {
        int[] scene = new SeededRandom(-2 - (index % Scenes)).Sample(Patterns, PatternsPerScene);
        var random = new SeededRandom(index);
        Span<float> features = Buffers.Take(ref buffer, (FewestFeatures + random.Next(MostFeatures - FewestFeatures + 1)) * Dimension);
        foreach (ref float value in features)
        {
            value = random.Between(-Noise, Noise);
        }

        for (int start = 0; start < features.Length; start += Dimension)
        {
            int pattern = random.NextDouble() < ClutterShare ? random.Next(Patterns) : scene[random.Next(scene.Length)];
            Span<float> feature = features.Slice(start, Dimension);
            TensorPrimitives.Add(feature, _patterns.AsSpan(pattern * Dimension, Dimension), feature);
        }

        return features;
    }

    private float[][] Pool(HashModel model, int first, int count)
    {
        HashEncoder encoder = model.CreateEncoder();
        float[] buffer = [];
        return [.. Enumerable.Range(first, count).Select(set =>
        {
            var vector = new float[model.PooledDimension];
            encoder.Pool(Read(set, ref buffer), vector);
            return vector;
        })];
    }
}
