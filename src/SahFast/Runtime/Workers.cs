using System.Runtime.ExceptionServices;

namespace SahFast;

/// <summary>
/// A fork-join loop that allocates nothing. The caller is worker 0 and the others come from the thread pool, so a
/// starved pool slows a loop but never blocks it. One instance runs one loop at a time.
/// </summary>
internal sealed class Workers : IThreadPoolWorkItem
{
    private readonly object _finished = new();
    private Action<int, int>? _body;
    private ExceptionDispatchInfo? _failure;
    private int _failedTask;
    private int _tasks;
    private int _lastTask;
    private int _openSeats;
    private int _unfinishedSeats;

    public Workers(int count, CancellationToken cancellation = default)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 1);
        Count = count;
        Cancellation = cancellation;
    }

    public int Count { get; }

    public CancellationToken Cancellation { get; }

    /// <summary>
    /// Calls <c>body(task, worker)</c> for each task below <paramref name="tasks"/>. Which worker takes a task varies,
    /// so the worker number may choose scratch but must not shape a result. Of several failures, the first task's is thrown.
    /// </summary>
    public void For(int tasks, Action<int, int> body)
    {
        int seats = Math.Min(Count, tasks) - 1;
        if (seats <= 0)
        {
            for (int task = 0; task < tasks; task++)
            {
                Cancellation.ThrowIfCancellationRequested();
                body(task, 0);
            }

            return;
        }

        (_body, _tasks, _lastTask, _failure, _unfinishedSeats) = (body, tasks, -1, null, seats);
        Volatile.Write(ref _openSeats, seats);
        for (int seat = 0; seat < seats; seat++)
        {
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        RunTasks(0);
        Interlocked.Add(ref _unfinishedSeats, -Interlocked.Exchange(ref _openSeats, 0));
        WaitForSeats();
        _body = null;
        _failure?.Throw();
    }

    void IThreadPoolWorkItem.Execute()
    {
        int seat;
        do
        {
            seat = Volatile.Read(ref _openSeats);
            if (seat == 0)
            {
                return;
            }
        }
        while (Interlocked.CompareExchange(ref _openSeats, seat - 1, seat) != seat);

        RunTasks(seat);
        if (Interlocked.Decrement(ref _unfinishedSeats) == 0)
        {
            lock (_finished)
            {
                Monitor.Pulse(_finished);
            }
        }
    }

    private void RunTasks(int worker)
    {
        int task;
        while (Volatile.Read(ref _failure) is null && (task = Interlocked.Increment(ref _lastTask)) < _tasks)
        {
            try
            {
                Cancellation.ThrowIfCancellationRequested();
                _body!(task, worker);
            }
            catch (Exception exception)
            {
                lock (_finished)
                {
                    if (_failure is null || task < _failedTask)
                    {
                        (_failure, _failedTask) = (ExceptionDispatchInfo.Capture(exception), task);
                    }
                }
            }
        }
    }

    private void WaitForSeats()
    {
        // The last tasks usually end within microseconds of each other, far sooner than a sleeping thread wakes.
        for (int spin = 0; spin < 400 && Volatile.Read(ref _unfinishedSeats) != 0; spin++)
        {
            Thread.SpinWait(8);
        }

        lock (_finished)
        {
            while (Volatile.Read(ref _unfinishedSeats) != 0)
            {
                Monitor.Wait(_finished);
            }
        }
    }
}
