namespace SahFast;

/// <summary>A parallel sum whose rounding does not depend on the number of threads.</summary>
internal static class OrderedReduction
{
    /// <summary>
    /// Runs <c>compute(task, worker)</c> in parallel. After each, the same worker calls <c>merge(worker)</c>,
    /// one at a time and in task order.
    /// </summary>
    public static void Reduce(this Workers workers, int tasks, Action<int, int> compute, Action<int> merge)
    {
        var turnTaken = new object();
        int lastClaimed = -1;
        int turn = 0;
        workers.For(tasks, (_, worker) =>
        {
            // Claimed here, so that a cancelled loop leaves no gap for a later task to wait on.
            int task = Interlocked.Increment(ref lastClaimed);
            try
            {
                compute(task, worker);
            }
            finally
            {
                lock (turnTaken)
                {
                    while (turn != task)
                    {
                        Monitor.Wait(turnTaken);
                    }

                    turn++;
                    Monitor.PulseAll(turnTaken);
                    merge(worker);
                }
            }
        });
    }
}
