using SahFast.Search;

namespace SahFast.VectorData.Storage;

/// <summary>Trains and saves an index. No record depends on that work, so a failure is kept until a caller can be told.</summary>
internal sealed class IndexUpkeep(HashIndex index, TaskScheduler? scheduler) : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly Lock _training = new();
    private Exception? _failure;
    private int _isScheduled;
    private long _retryAtCount;

    /// <summary>Hands out each failure once.</summary>
    public Exception? TakeFailure() => Interlocked.Exchange(ref _failure, null);

    public void Save()
    {
        try
        {
            index.Save();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or InvalidDataException)
        {
            _failure = exception;
        }
    }

    public void TrainIfDue()
    {
        bool isDue = scheduler is not null && index.NeedsTraining && index.Count >= Volatile.Read(ref _retryAtCount);
        if (!isDue || Interlocked.Exchange(ref _isScheduled, 1) != 0)
        {
            return;
        }

        try
        {
            _ = Task.Factory.StartNew(TrainInBackground, CancellationToken.None, TaskCreationOptions.LongRunning, scheduler!);
        }
        catch (TaskSchedulerException exception)
        {
            Fail(exception, index.Count);
            Volatile.Write(ref _isScheduled, 0);
        }
    }

    /// <summary>Waits for a run that is under way, and then does what is still due.</summary>
    public void Train(int threads, CancellationToken cancellation)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _stop.Token);
        while (!_training.TryEnter(TimeSpan.FromMilliseconds(50)))
        {
            either.Token.ThrowIfCancellationRequested();
        }

        try
        {
            while (index.NeedsTraining)
            {
                index.Train(threads, progress: null, either.Token);
                index.Save();
            }

            Volatile.Write(ref _retryAtCount, 0);
        }
        finally
        {
            _training.Exit();
        }
    }

    /// <summary>Cancels the training, and waits until it has let go of the index's files.</summary>
    public void Stop()
    {
        _stop.Cancel();
        _training.Enter();
        _training.Exit();
    }

    // The source has no timer, and a run that is still queued must be able to read it.
    public void Dispose() => Stop();

    private void TrainInBackground()
    {
        long count = 0;
        try
        {
            count = index.Count;
            Train(threads: 1, CancellationToken.None);
        }
        catch (Exception exception)
        {
            Fail(exception, count);
        }
        finally
        {
            Volatile.Write(ref _isScheduled, 0);
        }
    }

    // The same items would probably fail again, and so cost every write a training.
    private void Fail(Exception exception, long count)
    {
        Volatile.Write(ref _retryAtCount, count + (count / 4));
        _failure = _stop.IsCancellationRequested ? null : exception;
    }
}
