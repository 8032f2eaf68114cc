using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Persistence;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search;

public sealed partial class HashIndex
{
    private const int DefaultsHits = 10;

    /// <summary>How searches go unless told otherwise, if the index was made or calibrated for a recall.</summary>
    public SearchDefaults? Defaults
    {
        get
        {
            Snapshot state = _store.State;
            if (state.Tuning is not { } tuning)
            {
                return null;
            }

            SearchSettings settings = tuning.For(DefaultsHits, state.Count, _shape.Cells);
            int shortlist = (int)Math.Min(settings.Shortlist, state.Count);
            return new SearchDefaults(tuning.Recall, settings.Probes, shortlist, settings.Shortlist >= state.Count);
        }
    }

    internal SearchTuning? Tuning
    {
        get => _store.State.Tuning;
        set
        {
            using Lock.Scope turn = TakeTurn();
            _store.State = _store.State with { Tuning = value };
        }
    }

    /// <summary>
    /// Makes the quickest index that it can find for a recall: trains a residual binary quantizer on a sample, adds the items with
    /// their vectors, and measures how far to search. Up to 2,000 items are simply searched exactly, however many are added later.
    /// </summary>
    /// <param name="items">Vectors, with ids and names if wanted.</param>
    /// <param name="dimension">The length of a vector.</param>
    /// <param name="options">The recall and the metric.</param>
    /// <param name="progress">Told of the training.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="InvalidDataException">A value is not finite, or under the cosine metric a vector is zero.</exception>
    public static HashIndex Build(
        ItemBatch items, int dimension, RecallOptions options, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        var training = new RecallTraining(items.Vectors.Length / Math.Max(1, dimension), dimension, options);
        RequireWhole(items, dimension);
        RecallTraining.RequireUsable(items.Vectors, dimension, 0, options.Metric);
        SampleQueries queries = options.Queries.IsEmpty
            ? new SampleQueries(Gather(items.Vectors, dimension, training.HeldOutRows), IdsOf(items.Ids, training.HeldOutRows))
            : RecallTraining.Given(options.Queries.Span, dimension, options.Metric);
        HashModel model = training.Train(
            Gather(items.Vectors, dimension, training.TrainingRows), queries, options.ToTraining(), progress, cancellationToken);

        var index = new HashIndex(model, keepVectors: true);
        var encoder = new ParallelEncoder(model, cancellationToken);
        index._store.State = new Addition(index._store.State, items with { Threads = options.Threads }, encoder).Add();
        index.Tuning = index.Measure(queries, options, cancellationToken);
        return index;
    }

    /// <summary>
    /// Measures again how far to search for a recall, without training, and makes that the index's <see cref="Defaults"/>.
    /// It reads every kept vector once. Of the options, the metric, bits and cells are the model's, and are ignored.
    /// </summary>
    /// <exception cref="InvalidOperationException">The index has no cells, or keeps no vectors.</exception>
    public void Calibrate(RecallOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (_shape.Cells == 0 || !KeepsVectors || IsReadOnly)
        {
            throw new InvalidOperationException("Calibration needs a writable rbq index that keeps its vectors.");
        }

        options.Validate(_shape.VectorDimension);
        SampleQueries queries = options.Queries.IsEmpty
            ? DrawQueries(options.Seed)
            : RecallTraining.Given(options.Queries.Span, _shape.VectorDimension, Model!.Metric);
        Tuning = Measure(queries, options, cancellationToken);
    }

    private static void RequireWhole(ItemBatch items, int dimension)
    {
        if (items.Vectors.Length % dimension != 0 || !(items.Ids.IsEmpty || items.Ids.Length == items.Vectors.Length / dimension))
        {
            throw new ArgumentException(
                $"{items.Vectors.Length} values are not whole rows of dimension {dimension}, one for each id", nameof(items));
        }
    }

    private static Matrix<float> Gather(ReadOnlySpan<float> vectors, int dimension, long[] rows) =>
        new(Evaluation.RowSelection.Gather(vectors, dimension, Array.ConvertAll(rows, row => (int)row)), rows.Length, dimension);

    private static long[] IdsOf(ReadOnlySpan<long> ids, long[] rows) =>
        ids.IsEmpty ? rows : Evaluation.RowSelection.Gather(ids, 1, Array.ConvertAll(rows, row => (int)row));

    private SearchTuning Measure(SampleQueries queries, RecallOptions options, CancellationToken cancellation)
    {
        using SnapshotLease lease = Acquire();
        if (options.Recall == 1 || Model!.TrainingSamples == 0 || queries.Vectors.Rows == 0)
        {
            return SearchTuning.Exact(options.Recall);
        }

        var calibration = new Calibration(Model, queries, options.Recall, new Workspace(options.Threads, cancellation));
        Array.ForEach(lease.State.Segments, calibration.Observe);
        return calibration.Finish();
    }

    private SampleQueries DrawQueries(long seed)
    {
        using SnapshotLease lease = Acquire();
        long[] rows = [.. RecallTraining.DrawRows(lease.State.Count, Calibration.MaxQueries, seed).Order()];
        var queries = new SampleQueries(new Matrix<float>(rows.Length, _shape.VectorDimension), new long[rows.Length]);
        var cursor = new ItemCursor(lease.State.Segments);
        for (long row = 0, taken = 0; taken < rows.Length && cursor.HasItem; row++, cursor.Advance())
        {
            if (row == rows[taken])
            {
                CompactVector.Read(cursor.Segment.VectorAt(cursor.Slot), queries.Vectors.Row((int)taken));
                queries.OwnIds![taken++] = cursor.Id;
            }
        }

        return queries;
    }
}
