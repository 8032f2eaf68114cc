using SahFast.Search.Segments;
using SahFast.Search.Upkeep;

namespace SahFast.Search;

public sealed partial class HashIndex
{
    /// <summary>
    /// Whether an index that was made for a recall has outgrown its model or its <see cref="Defaults"/>, so that <see cref="Train"/>
    /// has work to do. Until then it goes on searching with those that it has.
    /// </summary>
    public bool NeedsTraining => Care.IsDue;

    /// <summary>
    /// Where the index runs <see cref="Train"/> by itself, on one thread, whenever that is due: <see cref="TaskScheduler.Default"/> gives
    /// it a thread of its own. Null, as it is after opening, leaves the time to the caller. An <see cref="IndexUpkeep"/> can do more.
    /// </summary>
    public TaskScheduler? TrainingScheduler
    {
        get => Care.Scheduled?.Scheduler;
        set => WritableCare.Schedule(value);
    }

    /// <summary>The latest run on the scheduler. It ends when nothing is due, or with a failure, which is retried.</summary>
    public Task Training => Care.Scheduled?.Run ?? Task.CompletedTask;

    internal IndexCare Care { get; }

    private IndexCare WritableCare
    {
        get
        {
            RequireWritable();
            _ = _store.State;
            return Care;
        }
    }

    /// <summary>
    /// Does what <see cref="NeedsTraining"/> stands for, if anything: trains a new model and encodes every item with it, or just measures
    /// how far to search. Searches and changes go on meanwhile, and then see the result at once. If it fails, the index is as it was.
    /// </summary>
    /// <remarks>The result is saved if the index has a file and no unsaved change, and otherwise by the next save.</remarks>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="progress">Told of the training.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void Train(int threads = 1, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        WritableCare.Run(work => work.DoWhatIsDue(progress), threads, cancellationToken);

    /// <summary>
    /// As <see cref="Train"/>, but takes the model and the recall of another index, so that shards can share one. From then on this
    /// index only measures, and never replaces its model.
    /// </summary>
    /// <param name="source">An index that was made for a recall, with the same dimension and metric.</param>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="ArgumentException">The two do not fit, or this is no rbq index that keeps its vectors.</exception>
    public void Adopt(HashIndex source, int threads = 1, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(source);
        Snapshot lender = source._store.State;
        if (lender.Tuning is null || !_store.State.TakesVectorsOf(lender))
        {
            throw new ArgumentException(
                "The source must be made for a recall, and both must be rbq indexes that keep vectors of one dimension and metric.",
                nameof(source));
        }

        WritableCare.Run(work => work.Adopt(lender.Model!.Value, lender.Tuning.Lent with { Training = null }), threads, cancellationToken);
    }
}
