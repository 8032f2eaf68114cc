using SahFast.Search.Persistence;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search;

public sealed partial class HashIndex
{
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

            long count = state.VectorCount;
            SearchSettings settings = tuning.For(SearchDefaults.Hits, count, state.Shape.Cells, Care.Audit?.Widening ?? 1);
            return new SearchDefaults(tuning, settings, count);
        }
    }

    /// <summary>What the index was made to prefer. One that prefers size keeps its vectors while it is too small to train.</summary>
    public IndexPreference Prefer => _store.State.PrefersSize ? IndexPreference.Size : IndexPreference.Speed;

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
    /// Makes an empty index for a recall, with no training data. It scores every vector until it has enough of them to train on:
    /// see <see cref="Train"/> and <see cref="TrainingScheduler"/>.
    /// </summary>
    /// <param name="dimension">The length of a vector.</param>
    /// <param name="options">The recall and the metric. All but the threads are kept for each training.</param>
    public static HashIndex Create(int dimension, RecallOptions options) => Build(default, dimension, options);

    /// <summary>
    /// Makes the quickest index that it can find for a recall: trains a residual binary quantizer on a sample, adds the items with
    /// their vectors, and measures how far to search. Up to 2,000 items are simply searched exactly. As it grows, see <see cref="Train"/>.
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
        if (items.Vectorless.Contains(true))
        {
            HashIndex grown = Create(dimension, options);
            grown.Add(items);
            grown.Train(options.Threads, progress, cancellationToken);
            return grown;
        }

        return new HashIndex(new IndexStore(RecallBuild.Run(items, dimension, options, progress, cancellationToken)));
    }

    /// <summary>
    /// Measures again how far to search for a recall, without training, and makes that the index's <see cref="Defaults"/>.
    /// It reads every kept vector once. Of the options, the metric, bits and cells are the model's, and are ignored.
    /// </summary>
    /// <exception cref="InvalidOperationException">The index has no cells or no vectors, or its finer codes are too short.</exception>
    public void Calibrate(RecallOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        if (Shape.Cells == 0 || !KeepsVectors || IsReadOnly)
        {
            throw new InvalidOperationException("Calibration needs a writable rbq index that keeps its vectors.");
        }

        options.Validate(Shape.VectorDimension);
        if (1 - (Model!.Quantizer!.Fine?.Loss ?? 0) is var most && options.Recall > most)
        {
            throw new InvalidOperationException(
                $"This index prefers size, and its codes allow a recall of {most:0.000} at most: build it anew.");
        }

        SampleQueries? given = options.Queries.IsEmpty
            ? null
            : RecallTraining.Given(options.Queries.Span, Shape.VectorDimension, Model!.Metric);
        WritableCare.Run(work => work.Measure(options.Recall, Choose, Publish), options.Threads, cancellationToken);

        // The model's own seed says which items it never saw.
        SampleQueries Choose(Snapshot state) => given ?? SampleQueries.HeldOut(state, state.Tuning?.Training?.Seed ?? options.Seed);

        void Publish(Snapshot state)
        {
            _store.State = state;
            Care.Wake();
        }
    }
}
