using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Cells;
using SahFast.Search.Persistence;
using SahFast.Search.Segments;

namespace SahFast.Search.Tuning;

/// <summary>
/// Gives a live index a new model or new settings. The long work is done on snapshots, beside searches and writes. The writer's turn
/// is taken only to encode the last few changes and publish the result. One runs at a time on an index.
/// </summary>
/// <param name="store">The index.</param>
/// <param name="threads">The most threads to use.</param>
/// <param name="cancellation">Stops the work, and leaves the index as it was.</param>
internal sealed class Retraining(IndexStore store, int threads, CancellationToken cancellation)
{
    // Changes are encoded beside the writer until so few are left, or it has outrun so many rounds.
    private const int FewChanges = 512;
    private const int MostRounds = 8;

    private const int CheckedQueries = 128;
    private const int CheckedHits = 10;

    // A number of cells that was fixed for a large index must wait for enough items.
    private const int LeastCellItems = 16;

    private readonly Workspace _workspace = new(threads, cancellation);

    /// <summary>Whether even a model that was given, or is shared, may be replaced.</summary>
    public bool OwnsModel { get; init; }

    public required Func<Workers, SnapshotSearch> Searchers { get; init; }

    public static bool IsDue(Snapshot state, bool ownsModel) => NeedsModel(state, ownsModel) || NeedsChecking(state);

    public void DoWhatIsDue(IProgress<ProgressReport>? progress)
    {
        if (NeedsModel(store.State, OwnsModel))
        {
            (SelfTraining training, Func<HashModel> train) = DrawSample(progress);
            MoveTo(train(), training, (measured, present) => present.MeasuredAs(measured) with
            {
                Training = training with { Removed = (present.Training?.Removed ?? 0) - training.Removed },
            });
        }
        else if (NeedsChecking(store.State) && !PassesCheck())
        {
            SearchTuning tuning = store.State.Tuning!;
            Measure(tuning.Recall, items => SampleQueries.Of(items, tuning.Training?.Seed ?? 0), store.Improve);
        }
    }

    /// <summary>Moves the index to a model that is not its own to replace.</summary>
    public void Adopt(HashModel model, SearchTuning lent) => MoveTo(model, null, (measured, _) => lent.MeasuredAs(measured), lent);

    /// <summary>Measures the settings again, on the queries that <paramref name="choose"/> gives for the items.</summary>
    public void Measure(double recall, Func<Snapshot, SampleQueries> choose, Action<Snapshot> publish)
    {
        SearchTuning measured;
        long removedBefore;
        using (SnapshotLease lease = store.Acquire())
        {
            SampleQueries queries = choose(lease.State);
            bool isChanged = lease.State.Tuning?.Changed(lease.State.VectorCount) > 0;
            measured = Calibration.Measure(lease.State, queries, recall, _workspace, isChanged) with { Queries = queries.ToSection() };
            removedBefore = lease.State.Tuning?.Removed ?? 0;
        }

        using Lock.Scope turn = store.Writing.EnterScope();
        SearchTuning? present = store.State.Tuning;
        measured = measured with { Removed = (present?.Removed ?? 0) - removedBefore, Training = present?.Training };

        // By now the items may hold many strays, which would raise the limit for their own kind.
        measured = present?.StrayError > 0 ? measured with { StrayError = present.StrayError } : measured;
        publish(store.State with { Tuning = measured });
    }

    // A shard must keep the model of its fellows.
    private static bool NeedsModel(Snapshot state, bool ownsModel) =>
        state.Tuning is { Recall: < 1 } tuning
        && (ownsModel || (tuning.Training is { } training && !(training.MayBeShard && ShardRecord.IsIn(state.Properties))))
        && (tuning.Training ?? SelfTraining.Unknown).IsOutgrown(state.VectorCount, state.Strays);

    private static bool NeedsChecking(Snapshot state) =>
        state.Tuning?.NeedsChecking(state.VectorCount) == true && state.Model!.Value.TrainingSamples > 0;

    // A few exact searches for each sixteenth of the items that changes: the cost is in step with the change.
    private bool PassesCheck()
    {
        long changed;
        RecallInterval found;
        using (SnapshotLease lease = store.Acquire())
        {
            (SearchTuning tuning, long count) = (lease.State.Tuning!, lease.State.VectorCount);
            changed = tuning.Changed(count);
            if (tuning.CellSizes.Length == 0 || 2 * changed >= count)
            {
                return false;
            }

            Snapshot trusting = lease.State with { Tuning = tuning with { Checked = changed } };
            SampleQueries queries = SampleQueries.Of(trusting, tuning.Training?.Seed ?? 0).Some(CheckedQueries, changed);
            var comparison = new ExactComparison(trusting, Searchers(_workspace.Workers), default) { ForProducts = _workspace };
            found = RecallInterval.Of(queries.AreItems
                ? comparison.OfItems(queries, CheckedHits)
                : comparison.OfQueries(queries.Vectors.Data, [.. Enumerable.Repeat(CheckedHits, queries.Vectors.Rows)]));
            if (found.High < tuning.Recall)
            {
                return false;
            }
        }

        using Lock.Scope turn = store.Writing.EnterScope();
        store.Improve(store.State with { Tuning = store.State.Tuning! with { Checked = changed, Measured = found.Mean } });
        return true;
    }

    // The sample is copied, so that training holds on to no file that the writer may want to replace.
    private (SelfTraining Training, Func<HashModel> Train) DrawSample(IProgress<ProgressReport>? progress)
    {
        using SnapshotLease lease = store.Acquire();
        Snapshot state = lease.State;
        SelfTraining training = (state.Tuning!.Training ?? SelfTraining.Unknown) with
        {
            Items = state.VectorCount,
            PrefersSize = state.PrefersSize,
        };
        var options = new RecallOptions
        {
            Recall = state.Tuning.Recall,
            Metric = state.Model!.Value.Metric,
            Bits = training.Bits,
            Cells = training.Cells is { } cells ? (int)Math.Clamp(state.VectorCount / LeastCellItems, 1, cells) : null,
            Seed = training.Seed,
            Threads = threads,
        };
        var plan = new RecallTraining(state.VectorCount, state.Shape.VectorDimension, LastDesign.Extend(options, state));
        long[] ids = ItemSample.Draw(state, plan.HeldOutRows.Length + plan.TrainingRows.Length, training.Seed);
        Matrix<float> sample = ItemSample.VectorsOf(state, ids.AsSpan(plan.HeldOutRows.Length));
        SampleQueries queries = SampleQueries.Of(state with { Tuning = state.Tuning with { Training = training } }, training.Seed);
        return (training, () => Refine(plan.Train(sample, queries, options.ToTraining(), progress, cancellation), queries));
    }

    private HashModel Refine(HashModel model, SampleQueries queries)
    {
        using SnapshotLease lease = store.Acquire();
        return SizePreference.Refine(model, lease.State, queries, _workspace);
    }

    /// <param name="model">The new model.</param>
    /// <param name="training">How it was trained, if on this index.</param>
    /// <param name="settle">Makes the new tuning of what was measured, and of the index's present one.</param>
    /// <param name="aim">The recall and queries to measure by, if not the index's.</param>
    private void MoveTo(
        HashModel model, SelfTraining? training, Func<SearchTuning, SearchTuning, SearchTuning> settle, SearchTuning? aim = null)
    {
        var recoder = new Recoder(model, threads, store.Scratch, cancellation);

        // No search is to wait for these.
        _ = SearchMatrices.Of(recoder.Model);
        try
        {
            SearchTuning before, measured;
            using (SnapshotLease lease = Freeze())
            {
                before = lease.State.Tuning ?? aim!;
                aim ??= before;
                SampleQueries queries =
                    SampleQueries.Of(lease.State with { Tuning = aim with { Training = training } }, training?.Seed ?? 0);
                recoder.StrayError = training is null && aim.StrayError > 0
                    ? aim.StrayError
                    : (aim with { StrayError = StrayLimit.OfHeldOut(model, queries) }).StrayErrorOfBuild;
                measured = Calibration.Measure(recoder.Apply(lease.State), queries, aim.Recall, _workspace, mindsNewest: before.Items > 0);
                recoder.StrayError = measured.StrayError > 0 ? measured.StrayError : float.PositiveInfinity;
            }

            for (int round = 0; round < MostRounds && recoder.Pending(store.State) > FewChanges; round++)
            {
                using SnapshotLease lease = Freeze();
                recoder.Apply(lease.State);
            }

            using Lock.Scope turn = store.Writing.EnterScope();
            SearchTuning present = store.State.Tuning ?? before;
            measured = measured with { Removed = present.Removed - before.Removed };
            store.Improve(recoder.Apply(store.State) with { Tuning = settle(measured, present) });
        }
        finally
        {
            using Lock.Scope turn = store.Writing.EnterScope();
            store.Frozen = null;
        }
    }

    // A segment that a change merged with others would have to be encoded again.
    private SnapshotLease Freeze()
    {
        using Lock.Scope turn = store.Writing.EnterScope();
        store.Frozen = store.State.Identities();
        return store.Acquire();
    }
}
