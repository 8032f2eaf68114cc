using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>Makes an index for a recall of vectors that are all at hand: trains on some, encodes them all, and measures.</summary>
internal static class RecallBuild
{
    public static Snapshot Run(
        ItemBatch items, int dimension, RecallOptions options, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        options.Validate(dimension);
        RequireWhole(items, dimension);
        long[] ids = [.. items.Ids];
        var training = new RecallTraining(
            items.Vectors.Length / dimension, dimension, options, null, ids.Length == 0 ? null : row => ids[row]);
        RecallTraining.RequireUsable(items.Vectors, dimension, 0, options.Metric);
        SampleQueries queries = options.Queries.IsEmpty
            ? new SampleQueries(Gather(items.Vectors, dimension, training.HeldOutRows), IdsOf(items.Ids, training.HeldOutRows))
            : RecallTraining.Given(options.Queries.Span, dimension, options.Metric);
        HashModel model = training.Train(
            Gather(items.Vectors, dimension, training.TrainingRows), queries, options.ToTraining(), progress, cancellation);

        Snapshot state = Encode(items, model, StrayLimit.OfHeldOut(model, queries), options, cancellation);
        state = state with
        {
            Tuning = state.Tuning! with { Queries = queries.ToSection(), Training = SelfTraining.After(options, state.Count) },
        };
        var workspace = new Workspace(options.Threads, cancellation);
        state = SizePreference.Apply(state, queries, workspace, scratch: null);
        return state with { Tuning = state.Tuning!.MeasuredAs(Calibration.Measure(state, queries, options.Recall, workspace)) };
    }

    private static Snapshot Encode(
        ItemBatch items, HashModel model, float strayError, RecallOptions options, CancellationToken cancellation)
    {
        Snapshot empty = Snapshot.Empty(model, keepVectors: true);
        empty = empty with
        {
            Shape = empty.Shape with { ExactVectors = options.ExactVectors },
            Tuning = SearchTuning.Exact(options.Recall) with { StrayError = strayError },
        };
        var draft = new Draft(empty, new SegmentMerger());
        draft.Add(items with { Threads = options.Threads }, new ParallelEncoder(model, cancellation));
        return draft.State;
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
}
