namespace SahFast;

/// <summary>A parallel sum whose rounding does not depend on the number of threads.</summary>
internal static class OrderedReduction
{
    /// <summary>How many terms can be held at once. With some to spare, a fast worker need not wait for a slow one.</summary>
    public static int Slots(this Workers workers) => workers.Count == 1 ? 1 : workers.Count + 4;

    /// <summary>
    /// Runs <c>compute(task, worker, slot)</c> in parallel, which leaves its term in a slot below <see cref="Slots"/>.
    /// Calls <c>merge(slot)</c> for each term, one at a time and in task order.
    /// </summary>
    public static void Reduce(this Workers workers, int tasks, Action<int, int, int> compute, Action<int> merge)
    {
        var filled = new bool[workers.Slots()];
        int merged = 0;
        bool failed = false;
        workers.For(tasks, (task, worker) =>
        {
            for (var wait = default(SpinWait); task - Volatile.Read(ref merged) >= filled.Length; wait.SpinOnce(sleep1Threshold: -1))
            {
                // The term that this one waits for may never come.
                workers.Cancellation.ThrowIfCancellationRequested();
                if (Volatile.Read(ref failed))
                {
                    return;
                }
            }

            try
            {
                compute(task, worker, task % filled.Length);
                lock (filled)
                {
                    filled[task % filled.Length] = true;
                    for (int slot; filled[slot = merged % filled.Length]; Volatile.Write(ref merged, merged + 1))
                    {
                        merge(slot);
                        filled[slot] = false;
                    }
                }
            }
            catch
            {
                Volatile.Write(ref failed, true);
                throw;
            }
        });
    }
}
