using SahFast.Embedding;
using SahFast.Formats;
using SahFast.Hashing;

namespace SahFast.Cli.Inputs;

internal sealed class SetInput(string path, FeatureSetFile file, FeatureEmbedding? named = null) : Input(path)
{
    private const int SetsPerThread = 32;
    private const int TooFewSets = 8;

    /// <summary>Whether the sets are a folder's arrays, and nothing says that they are not shards of vectors.</summary>
    public bool MayBeShards { get; init; }

    /// <summary>The sets, of which an empty one is an error that names its file.</summary>
    public IFeatureSets Sets => new Selection(this, null);

    public override long Count => file.Count;

    public int Dimension => file.Dimension;

    public override IReadOnlyList<string>? Names => file.Names;

    /// <summary>The embedding that <c>--features</c> or else the files' format calls for.</summary>
    public FeatureEmbedding DefaultEmbedding => named ?? (file.HoldsSift ? FeatureEmbedding.Triangulation : FeatureEmbedding.None);

    public override HashModel Train(TrainingOptions options, int? samples, CommandContext context)
    {
        // A code shortened to fit so few items would hide the mistake.
        if (MayBeShards && Count <= Math.Min(TooFewSets, options.Bits))
        {
            throw new InvalidDataException(
                $"{Path}: too few samples: each of its {Count} files is one item; if they hold a vector a row, give --rows");
        }

        var sets = new Selection(this, samples is { } count ? new SeededRandom(options.Seed).Sample(file.Count, count) : null);
        return Failures.Blame(Path, () => Trainer.Train(sets, options, context.TrainingProgress, context.Cancellation));
    }

    public override IEnumerable<Batch> Pool(HashModel model, ItemRange range, CommandContext context)
    {
        if (!model.PoolsSets)
        {
            throw new InvalidDataException($"{Path}: holds sets of local features, and the model was trained on vectors");
        }

        if (file.Dimension != model.Dimension)
        {
            throw WrongDimension("features", file.Dimension, model.Dimension);
        }

        var workers = new Workers(context.Threads, context.Cancellation);
        HashEncoder[] encoders = [.. Enumerable.Range(0, workers.Count).Select(_ => model.CreateEncoder())];
        float[][] buffers = [.. encoders.Select(_ => Array.Empty<float>())];
        (int batchSets, int length) = (SetsPerThread * workers.Count, model.PooledDimension);
        var vectors = new float[batchSets * length];
        return range.Walk(batchSets, "pooling", context).Select(part =>
        {
            workers.For(part.Count, (task, worker) =>
                Pool((int)part.First + task, encoders[worker], ref buffers[worker], vectors.AsSpan(task * length, length)));
            return new Batch(part.First, part.Count, vectors.AsMemory(0, part.Count * length));
        });
    }

    public override void Verify(CommandContext context)
    {
        float[] buffer = [];
        foreach ((long set, _) in ItemRange.All(Count).Walk(1, "reading", context))
        {
            Read((int)set, ref buffer);
        }
    }

    public override void Dispose() => file.Dispose();

    private void Pool(int set, HashEncoder encoder, ref float[] buffer, Span<float> vector)
    {
        ReadOnlySpan<float> features = Read(set, ref buffer);
        try
        {
            encoder.Pool(features, vector);
        }
        catch (InvalidDataException exception)
        {
            throw Error(set, exception.Message);
        }
    }

    private ReadOnlySpan<float> Read(int set, ref float[] buffer) =>
        file.Read(set, ref buffer) is { IsEmpty: false } features ? features : throw Error(set, "holds no features");

    private InvalidDataException Error(int set, string cause) =>
        new(Names is null ? $"{Path}: set {set}: {cause}" : $"{System.IO.Path.Combine(Path, Names[set])}: {cause}");

    private sealed class Selection(SetInput input, int[]? chosen) : IFeatureSets
    {
        public int Count => chosen?.Length ?? (int)input.Count;

        public int Dimension => input.Dimension;

        public ReadOnlySpan<float> Read(int index, ref float[] buffer) => input.Read(chosen?[index] ?? index, ref buffer);
    }
}
