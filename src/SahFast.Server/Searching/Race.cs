using SahFast.Server.Basics;

namespace SahFast.Server.Searching;

/// <summary>Several tries at one answer, of which the first to succeed counts.</summary>
internal sealed class Race<T>
{
    private readonly List<Task<T>> _running = [];
    private Exception? _lastFailure;

    public T Result { get; private set; } = default!;

    public Exception Failure => _running.Count > 0
        ? new TimeoutException()
        : _lastFailure ?? ProblemException.Unavailable("this node is not a member of the cluster yet");

    /// <summary>Adds a try, and waits until any succeeds, that one fails, or the time is up.</summary>
    public Task<bool> Enter(Task<T> attempt, TimeSpan wait, CancellationToken deadline)
    {
        _running.Add(attempt);
        return Await(attempt, wait, deadline);
    }

    /// <summary>Waits until any succeeds, all have failed, or the time is up.</summary>
    public Task<bool> Finish(TimeSpan wait, CancellationToken deadline) => Await(null, wait, deadline);

    private async Task<bool> Await(Task? latest, TimeSpan wait, CancellationToken deadline)
    {
        while (_running.Count > 0)
        {
            Task<Task<T>> any = Task.WhenAny(_running).WaitAsync(wait, deadline);
            await ((Task)any).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            deadline.ThrowIfCancellationRequested();
            if (!any.IsCompletedSuccessfully)
            {
                return false;
            }

            Task<T> done = any.Result;
            _running.Remove(done);
            _lastFailure = done.Exception?.InnerException ?? new TimeoutException();
            if (done.IsCompletedSuccessfully || ProblemException.IsSendersFault(_lastFailure))
            {
                Result = await done;
                return true;
            }

            if (done == latest)
            {
                return false;
            }
        }

        return false;
    }
}
