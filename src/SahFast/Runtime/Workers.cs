using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace SahFast;

/// <summary>
/// A fork-join loop that allocates nothing. The caller is worker 0 and the others come from the thread pool, so a
/// starved pool slows a loop but never blocks it. One instance runs one loop at a time.
/// </summary>
internal sealed class Workers : IThreadPoolWorkItem
{
    /// <summary>
    /// How long a thread spins for the next loop, or for the end of this one, before it sleeps. A sleeper can take as long to
    /// wake as a short loop takes to run, and may then wait for the core of the thread that woke it.
    /// </summary>
    private static readonly long SpinTicks = Stopwatch.Frequency / 1000;

    private readonly object _finished = new();
    private Action<int, int>? _body;
    private ExceptionDispatchInfo? _failure;
    private int _failedTask;
    private int _tasks;
    private int _lastTask;
    private int _openSeats;
    private int _unfinishedSeats;
    private int _helpers;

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
        Interlocked.Exchange(ref _openSeats, seats);
        for (int helpers = Volatile.Read(ref _helpers); helpers < seats; helpers++)
        {
            Interlocked.Increment(ref _helpers);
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
        while (true)
        {
            while (SpinUntil(ref _openSeats, zero: false))
            {
                TakeSeat();
            }

            // A loop that opens as this helper leaves may have counted on it, and queued no other.
            Interlocked.Decrement(ref _helpers);
            if (Volatile.Read(ref _openSeats) == 0)
            {
                return;
            }

            Interlocked.Increment(ref _helpers);
        }
    }

    /// <summary>Whether <paramref name="value"/> became zero, or other than zero, in time. Any thread that needs the core gets it.</summary>
    private static bool SpinUntil(ref int value, bool zero)
    {
        long deadline = Stopwatch.GetTimestamp() + SpinTicks;
        for (int spin = 1; Volatile.Read(ref value) == 0 != zero; spin++)
        {
            Thread.SpinWait(4);
            if (spin % 32 == 0)
            {
                Thread.Yield();
                if (Stopwatch.GetTimestamp() > deadline)
                {
                    return false;
                }
            }
        }

        return true;
    }

    private void TakeSeat()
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
        if (SpinUntil(ref _unfinishedSeats, zero: true))
        {
            return;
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
