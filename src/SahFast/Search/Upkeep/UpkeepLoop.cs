namespace SahFast.Search.Upkeep;

/// <summary>Does a job on a scheduler while it is due, one run at a time, and tries again ever later when it fails.</summary>
internal sealed class UpkeepLoop : IDisposable
{
    // A job that keeps failing takes no more than a fifth of a thread.
    private const int RestPerFailedTime = 4;

    private static readonly TimeSpan FirstRest = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan LongestRest = TimeSpan.FromMinutes(10);

    private readonly Lock _gate = new();
    private readonly Lock _working = new();
    private readonly Func<bool> _isDue;
    private readonly Action<CancellationToken> _work;
    private readonly TimeProvider _clock;

    // Never disposed: it has no timer, and a run that is still queued must be able to read it.
    private readonly CancellationTokenSource _stop = new();
    private volatile Task _run = Task.CompletedTask;
    private volatile Exception? _failure;
    private TaskScheduler? _scheduler;
    private ITimer? _retry;
    private TimeSpan _rest = FirstRest;
    private bool _isScheduled;
    private long _failures;

    /// <param name="isDue">Quick, and takes no lock.</param>
    /// <param name="work">One step of the job.</param>
    /// <param name="clock">Times the retries.</param>
    public UpkeepLoop(Func<bool> isDue, Action<CancellationToken> work, TimeProvider clock) =>
        (_isDue, _work, _clock) = (isDue, work, clock);

    public Action<Exception>? Failed { get; init; }

    /// <summary>Setting it also ends the rest after a failure.</summary>
    public TaskScheduler? Scheduler
    {
        get => _scheduler;
        set
        {
            _scheduler = value;
            Resume();
        }
    }

    /// <summary>The latest run on the scheduler. It ends when nothing is due, or with its failure.</summary>
    public Task Run => _run;

    /// <summary>The last failure, until the job next succeeds.</summary>
    public Exception? Failure => _failure;

    public long Failures => Interlocked.Read(ref _failures);

    /// <summary>Starts a run if one is due. It never throws, so a change may call it once it is made.</summary>
    public void Wake()
    {
        TaskSchedulerException? refusal = null;
        using (_gate.EnterScope())
        {
            if (_isScheduled || _retry is not null || !IsWanted())
            {
                return;
            }

            try
            {
                _isScheduled = true;
                _run = Task.Factory.StartNew(RunWhileDue, _stop.Token, TaskCreationOptions.LongRunning, _scheduler!);
                _ = _run.ContinueWith(static run => run.Exception, default, TaskContinuationOptions.OnlyOnFaulted, TaskScheduler.Default);
            }
            catch (TaskSchedulerException exception)
            {
                refusal = exception;
            }
        }

        if (refusal is not null)
        {
            Fail(refusal, TimeSpan.Zero);
        }
    }

    /// <summary>Waits for a step that is under way, and then takes steps on the caller's thread until none is due.</summary>
    public void RunHere(Action<CancellationToken> work, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _stop.Token);
        do
        {
            Step(work, stop.Token);
        }
        while (_isDue());
        Resume();
    }

    /// <summary>Cancels the job for good, without waiting.</summary>
    public void Cancel()
    {
        _stop.Cancel();
        using Lock.Scope scope = _gate.EnterScope();
        _retry?.Dispose();
    }

    /// <summary>Cancels the job, and waits for a step that is under way.</summary>
    public void Dispose()
    {
        Cancel();
        _working.Enter();
        _working.Exit();
    }

    private bool IsWanted() => _scheduler is not null && !_stop.IsCancellationRequested && _isDue();

    private void Resume()
    {
        using (_gate.EnterScope())
        {
            _retry?.Dispose();
            _retry = null;
        }

        Wake();
    }

    private void RunWhileDue()
    {
        long start = _clock.GetTimestamp();
        try
        {
            for (; GoesOn(); start = _clock.GetTimestamp())
            {
                Step(_work, _stop.Token);
            }
        }
        catch (Exception exception)
        {
            _stop.Token.ThrowIfCancellationRequested();
            Fail(exception, _clock.GetElapsedTime(start));
            throw;
        }
    }

    private bool GoesOn()
    {
        using Lock.Scope scope = _gate.EnterScope();
        return _isScheduled = IsWanted();
    }

    private void Step(Action<CancellationToken> work, CancellationToken cancellation)
    {
        Turns.Enter(_working, cancellation);
        try
        {
            work(cancellation);
            (_failure, _rest) = (null, FirstRest);
        }
        finally
        {
            _working.Exit();
        }
    }

    private void Fail(Exception exception, TimeSpan spent)
    {
        using (_gate.EnterScope())
        {
            TimeSpan rest = TimeSpan.FromTicks(Math.Max(_rest.Ticks, RestPerFailedTime * spent.Ticks));
            _rest = TimeSpan.FromTicks(Math.Min(2 * _rest.Ticks, LongestRest.Ticks));
            _retry = _stop.IsCancellationRequested ? null : _clock.CreateTimer(_ => Resume(), null, rest, Timeout.InfiniteTimeSpan);
            (_failure, _isScheduled) = (exception, false);
            Interlocked.Increment(ref _failures);
        }

        try
        {
            Failed?.Invoke(exception);
        }
        catch (Exception unlogged)
        {
            _failure = new AggregateException(exception, unlogged);
        }
    }
}
