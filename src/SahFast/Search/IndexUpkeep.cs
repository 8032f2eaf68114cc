using SahFast.Search.Upkeep;

namespace SahFast.Search;

/// <summary>
/// Keeps an index that was made for a recall fit for its items: trains or measures in the background whenever a change makes that
/// due, and tries again after a failure. It rewrites a file that is mostly waste there too, so that no save waits for that. It can
/// also audit live queries, which is all that it does for a read-only index.
/// </summary>
public sealed class IndexUpkeep : IDisposable
{
    private readonly HashIndex _index;
    private readonly UpkeepOptions _options;
    private readonly UpkeepLoop _loop;
    private readonly LiveAudit? _audit;
    private volatile bool _owesNotice;
    private int _working;
    private long _completed;

    /// <summary>Starts on what is due. Dispose of it before the index.</summary>
    /// <exception cref="InvalidOperationException">The index has an upkeep already.</exception>
    public IndexUpkeep(HashIndex index, UpkeepOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(index);
        _index = index;
        _options = options ?? new UpkeepOptions();
        _options.Validate();
        _loop = new UpkeepLoop(IsDue, stop => Work(_options.Threads, stop), _options.Clock) { Failed = _options.Failed };
        if (_options.AuditShare > 0 && index.KeepsVectors)
        {
            _audit = index.Care.CreateAudit(_options.AuditShare, _options.Clock, _options.Failed);
        }

        index.Care.Attach(_loop, _audit, _options.OwnsModel, isInBackground: _options.Scheduler is not null);
        _loop.Scheduler = _options.Scheduler;
        _audit?.Start(_options.Scheduler ?? TaskScheduler.Default);
    }

    /// <summary>Whether training or measuring is under way, or waits for its turn.</summary>
    public bool IsRunning => !_loop.Run.IsCompleted || Volatile.Read(ref _working) > 0;

    /// <summary>Ends when the present run in the background does, and never faults.</summary>
    public Task Idle => _loop.Run.ContinueWith(static _ => { }, default, TaskContinuationOptions.None, TaskScheduler.Default);

    /// <summary>
    /// The last failure in the background, until the same work succeeds. It is retried after a second, and then ever later.
    /// </summary>
    public Exception? Failure => _loop.Failure ?? _audit?.Loop.Failure;

    /// <summary>How often work in the background has failed.</summary>
    public long Failures => _loop.Failures + (_audit?.Loop.Failures ?? 0);

    /// <summary>How many trainings and measurings have ended well.</summary>
    public long Completed => Interlocked.Read(ref _completed);

    /// <summary>
    /// The recall of up to 512 recent searches that set no option, if <see cref="UpkeepOptions.AuditShare"/> has let any be audited.
    /// While it falls short, the index's settings are widened, for as long as this upkeep lasts.
    /// </summary>
    public RecallAudit? LiveRecall => _audit?.Last is { } last
        ? new RecallAudit(last.Interval, last.Hits, last.Asked, "The settings are being widened. To start from wide enough ones, "
            + "calibrate the index on a sample of these queries.")
        : null;

    /// <summary>Waits for work that is under way, and then does all that is due on the caller's thread. A failure is thrown.</summary>
    /// <param name="threads">The most threads to use, the caller's included.</param>
    /// <param name="cancellationToken">Stops the wait and the work.</param>
    public void Train(int threads = 1, CancellationToken cancellationToken = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(threads, 1);
        _loop.RunHere(stop => Work(threads, stop), cancellationToken);
    }

    /// <summary>Cancels the work, and waits until it has let go of the index. So hold no lock that its callbacks take.</summary>
    public void Dispose()
    {
        _audit?.Dispose();
        _loop.Dispose();
        _index.Care.Detach(_loop);
    }

    private bool IsDue() => _owesNotice || NeedsTraining() || _index.Care.HasWaste;

    private bool NeedsTraining() => !_index.IsReadOnly && _index.Care.IsDueIfOpen;

    private void Work(int threads, CancellationToken cancellation)
    {
        Interlocked.Increment(ref _working);
        try
        {
            if (NeedsTraining())
            {
                TrainInTurn(threads, cancellation);
                Interlocked.Increment(ref _completed);
                _owesNotice = true;
            }

            if (_index.Care.HasWaste)
            {
                _index.Care.DropWaste(cancellation);
                _owesNotice = true;
            }

            if (_owesNotice)
            {
                _options.Improved?.Invoke();
                _owesNotice = false;
            }
        }
        finally
        {
            Interlocked.Decrement(ref _working);
        }
    }

    private void TrainInTurn(int threads, CancellationToken cancellation)
    {
        _options.Turn?.Wait(cancellation);
        try
        {
            _index.Train(threads, progress: null, cancellation);
        }
        finally
        {
            _options.Turn?.Release();
        }
    }
}
