using SahFast.Embedding;
using SahFast.Hashing.Training;
using SahFast.LinearAlgebra;
using SahFast.Pooling;

namespace SahFast.Hashing;

/// <summary>Learns models from vectors, or from sets of local features.</summary>
public static class Trainer
{
    /// <summary>Learns codes for vectors.</summary>
    /// <param name="vectors">One sample a row. They are not changed, and not all copied unless some must be left out.</param>
    /// <param name="dimension">The length of a row.</param>
    /// <param name="options">What to train.</param>
    /// <param name="progress">Told of each iteration and its objective.</param>
    /// <param name="cancellationToken">Stops the training.</param>
    /// <exception cref="InvalidDataException">A value is not finite, or there are too few samples or dimensions for the bits.</exception>
    public static HashModel Train(
        ReadOnlyMemory<float> vectors,
        int dimension,
        TrainingOptions options,
        IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        TrainingRun run = Start(options, progress, cancellationToken);
        ArgumentOutOfRangeException.ThrowIfLessThan(dimension, 1);
        if (vectors.Length % dimension != 0)
        {
            throw new ArgumentException($"{vectors.Length} values are not whole rows of dimension {dimension}", nameof(vectors));
        }

        if (options.Method == HashMethod.Sah || options.Embedding != FeatureEmbedding.None)
        {
            throw new ArgumentException("SAH and embeddings need sets of local features, and these are vectors: use RBA", nameof(options));
        }

        return VectorTraining.Train(vectors, dimension, pooling: null, Fit(run, vectors.Length / dimension, dimension));
    }

    /// <summary>Learns codes for sets of local features: with SAH, or with any other method after Generalized Max Pooling.</summary>
    /// <param name="sets">One set an image. Only their pooled vectors are held in memory.</param>
    /// <param name="options">What to train.</param>
    /// <param name="progress">Told of each iteration and its objective.</param>
    /// <param name="cancellationToken">Stops the training.</param>
    /// <exception cref="InvalidDataException">
    /// A set is empty or not finite, or there are too few sets or dimensions for the bits.
    /// </exception>
    public static HashModel Train(
        IFeatureSets sets, TrainingOptions options, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(sets);
        TrainingRun run = Start(options, progress, cancellationToken);
        run = Fit(run, sets.Count, PoolingRule.DimensionFor(options.Embedding, sets.Dimension));
        return SetTraining.Train(SetTraining.Pool(sets, run), run);
    }

    private static TrainingRun Start(TrainingOptions options, IProgress<ProgressReport>? progress, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Validate();
        return new TrainingRun(options, new Workspace(options.Threads, cancellationToken), progress);
    }

    private static TrainingRun Fit(TrainingRun run, int count, int dimension)
    {
        TrainingOptions options = run.Options.FittedTo(count, dimension);
        RequireEnough(count, dimension, options);
        return run with { Options = options };
    }

    /// <summary>A quantizer can have more bits than there are dimensions or samples.</summary>
    internal static void RequireEnough(int count, int dimension, TrainingOptions options)
    {
        if (count == 0 && options.Quantizes)
        {
            throw new InvalidDataException("too few samples: the data has none");
        }

        RequireEnough(options.Quantizes ? int.MaxValue : count, dimension, options.Quantizes ? 1 : options.Bits);
    }

    internal static void RequireEnough(int count, int dimension, int bits)
    {
        if (dimension > Limits.MaxDimension)
        {
            throw new InvalidDataException($"the dimension is {dimension}, above the limit of {Limits.MaxDimension}");
        }

        if (dimension < bits)
        {
            throw new InvalidDataException(
                $"too few dimensions: {bits} bits need at least {bits} dimensions, and the data has {dimension}");
        }

        // m centred samples span at most m − 1 directions.
        if (count <= bits)
        {
            throw new InvalidDataException($"too few samples: {bits} bits need at least {bits + 1} samples, and the data has {count}");
        }
    }
}
