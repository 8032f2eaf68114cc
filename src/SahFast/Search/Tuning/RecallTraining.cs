using SahFast.Evaluation;
using SahFast.Hashing;
using SahFast.LinearAlgebra;

namespace SahFast.Search.Tuning;

/// <summary>The first half of making an index for a recall: draws rows, holds some out, and trains the model that suits the rest.</summary>
internal sealed class RecallTraining
{
    public const int ExactItems = Segments.SearchTuning.ExactItems;

    private const int LeastTrainingRows = 120_000;
    private const int RowsPerCell = 40;

    // Training holds its sample about three times over.
    private static readonly long MostTrainingValues = Math.Min(96 << 20, Limits.HeapBytes / (6 * sizeof(float)));

    private readonly long _count;
    private readonly int _dimension;
    private readonly RecallOptions _options;

    /// <param name="count">The rows.</param>
    /// <param name="dimension">The length of one.</param>
    /// <param name="options">What is asked.</param>
    /// <param name="samples">The most rows to train on, if the user says.</param>
    /// <param name="idOfRow">The rows' ids, if not their numbers. By those the index finds the held-out ones again.</param>
    public RecallTraining(long count, int dimension, RecallOptions options, int? samples = null, Func<long, long>? idOfRow = null)
    {
        options.Validate(dimension);
        _count = count;
        _dimension = dimension;
        _options = options;
        IsExact = options.Recall == 1 || count <= ExactItems;
        int heldOut = IsExact ? 0 : HeldOutCount(count);
        long training = samples ?? Math.Max(LeastTrainingRows, RowsPerCell * (long)(options.Cells ?? IndexDesign.MostCells(count)));
        long[] rows = IsExact ? [] : DrawRows(count, (int)Math.Min(training, MostTrainingValues / dimension) + heldOut, options.Seed);
        HeldOutRows = [.. ItemSample.DrawRows(count, idOfRow ?? (row => row), heldOut, options.Seed).Order()];
        TrainingRows = [.. rows.Except(HeldOutRows).Take(rows.Length - heldOut).Order()];
    }

    /// <summary>Whether nothing is trained or measured, since every vector will be scored.</summary>
    public bool IsExact { get; }

    /// <summary>Ascending. Where the caller has queries, an audit may still want these.</summary>
    public long[] HeldOutRows { get; }

    /// <summary>Ascending.</summary>
    public long[] TrainingRows { get; }

    public static int HeldOutCount(long count) => (int)Math.Min(Calibration.MaxQueries, count / 4);

    /// <summary>Up to <paramref name="wanted"/> distinct rows, in random order.</summary>
    public static long[] DrawRows(long count, int wanted, long seed)
    {
        // A shuffle's first steps, which remembers only the places that it has changed.
        var random = new SeededRandom(seed);
        Dictionary<long, long> moved = [];
        var rows = new long[Math.Min(wanted, count)];
        for (int at = 0; at < rows.Length; at++)
        {
            long chosen = at + (long)Math.BigMul(random.NextUInt64(), (ulong)(count - at), out _);
            rows[at] = moved.GetValueOrDefault(chosen, chosen);
            moved[chosen] = moved.GetValueOrDefault(at, at);
        }

        return rows;
    }

    /// <summary>The caller's queries, or as many of them as are used.</summary>
    public static SampleQueries Given(ReadOnlySpan<float> queries, int dimension, Metric metric)
    {
        RequireUsable(queries, dimension, 0, metric);
        int[] rows = RowSelection.Evenly(queries.Length / dimension, Calibration.MaxQueries);
        return new SampleQueries(new Matrix<float>(RowSelection.Gather(queries, dimension, rows), rows.Length, dimension), null);
    }

    /// <summary>For a sample's rows, so that an error names the row of the whole.</summary>
    public static void RequireUsable(ReadOnlySpan<float> vectors, int dimension, long firstRow, Metric metric)
    {
        Finite.Require(vectors, dimension, firstRow);
        if (metric == Metric.Cosine)
        {
            Quantizer.RequireNonZero(vectors, dimension, firstRow);
        }
    }

    /// <param name="sample">The <see cref="TrainingRows"/>.</param>
    /// <param name="queries">What to measure on.</param>
    /// <param name="training">What to train, but for the bits and cells.</param>
    /// <param name="progress">Told of the work.</param>
    /// <param name="cancellation">Stops it.</param>
    public HashModel Train(
        Matrix<float> sample, SampleQueries queries, TrainingOptions training, IProgress<ProgressReport>? progress,
        CancellationToken cancellation)
    {
        if (IsExact)
        {
            return HashModel.Untrained(_dimension, _options.Metric);
        }

        training = training with { SourceRows = TrainingRows, Purpose = TrainingPurpose.Recall };
        training = new IndexDesign(sample, queries, _count, _options, cancellation).Choose(training, progress);
        return Trainer.Train(sample.Data, _dimension, training, progress, cancellation);
    }
}
