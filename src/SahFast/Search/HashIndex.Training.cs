using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search;

public sealed partial class HashIndex
{
    // Taken before the writer's turn, never inside it.
    private readonly Lock _retraining = new();
    private readonly CancellationTokenSource _closing = new();
    private volatile Task _training = Task.CompletedTask;
    private TaskScheduler? _scheduler;
    private bool _isScheduled;

    /// <summary>
    /// Whether an index that was made for a recall has outgrown its model or its <see cref="Defaults"/>, so that <see cref="Train"/>
    /// has work to do. Until then it goes on searching with those that it has.
    /// </summary>
    public bool NeedsTraining => Retraining.IsDue(_store.State);

    /// <summary>
    /// Where the index runs <see cref="Train"/> by itself, on one thread, whenever that is due: <see cref="TaskScheduler.Default"/> gives
    /// it a thread of its own. Null, as it is after opening, leaves the time to the caller. After a failure, set it again to go on.
    /// </summary>
    public TaskScheduler? TrainingScheduler
    {
        get => _scheduler;
        set
        {
            using Lock.Scope turn = TakeTurn();
            _scheduler = value;
            _isScheduled &= !_training.IsCompleted;
            ScheduleTraining();
        }
    }

    /// <summary>The latest run on the <see cref="TrainingScheduler"/>. It ends when nothing is due, or with its failure.</summary>
    public Task Training => _training;

    /// <summary>
    /// Does what <see cref="NeedsTraining"/> stands for, if anything: trains a new model and encodes every item with it, or just measures
    /// how far to search. Searches and changes go on meanwhile, and then see the result at once. If it fails, the index is as it was.
    /// </summary>
    /// <remarks>The result is saved if the index has a file and no unsaved change, and otherwise by the next save.</remarks>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="progress">Told of the training.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    public void Train(int threads = 1, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default) =>
        Retrain(work => work.DoWhatIsDue(progress), threads, cancellationToken);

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

        Retrain(work => work.Adopt(lender.Model!.Value, lender.Tuning.Lent with { Training = null }), threads, cancellationToken);
    }

    private void Retrain(Action<Retraining> run, int threads, CancellationToken cancellation)
    {
        RequireWritable();
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _closing.Token);
        using Lock.Scope alone = _retraining.EnterScope();
        run(new Retraining(_store, _writing, threads, stop.Token));
    }

    // In the writer's turn.
    private void ScheduleTraining()
    {
        if (_scheduler is not null && !_isScheduled && NeedsTraining)
        {
            _isScheduled = true;
            _training = Task.Factory.StartNew(TrainWhileDue, _closing.Token, TaskCreationOptions.LongRunning, _scheduler);
        }
    }

    // A failure leaves it scheduled, so that each change does not start the same failure again.
    private void TrainWhileDue()
    {
        try
        {
            while (IsStillDue())
            {
                Train();
            }
        }
        catch (Exception exception) when (exception is OperationCanceledException or ObjectDisposedException)
        {
            _closing.Token.ThrowIfCancellationRequested();
            throw;
        }
    }

    private bool IsStillDue()
    {
        using Lock.Scope turn = TakeTurn();
        return _isScheduled = _scheduler is not null && NeedsTraining;
    }
}
