using System.Diagnostics;
using SahFast.Search;

namespace SahFast.Benchmarks.Harness;

/// <summary>Changes an index at a steady rate on a thread of its own, and saves it now and then.</summary>
internal static class SteadyWriter
{
    public const int WritesPerSecond = 1000;
    public const int SavesPerSecond = 10;

    /// <summary>Measures while <paramref name="write"/> is being called. The rate is the one that the writer reached.</summary>
    public static (T Result, double WritesPerSecond) During<T>(HashIndex index, Action write, Func<T> measure)
    {
        using var stop = new CancellationTokenSource();
        Task<double> writer = Task.Factory.StartNew(() => Run(index, write, stop.Token), TaskCreationOptions.LongRunning);
        T result;
        try
        {
            result = measure();
        }
        finally
        {
            stop.Cancel();
            writer.Wait();
        }

        return (result, writer.Result);
    }

    private static double Run(HashIndex index, Action write, CancellationToken stop)
    {
        long start = Stopwatch.GetTimestamp();
        int writes = 0;
        while (!stop.IsCancellationRequested)
        {
            if (writes > Timing.SecondsSince(start) * WritesPerSecond)
            {
                Thread.Sleep(1);
                continue;
            }

            write();
            if (++writes % (WritesPerSecond / SavesPerSecond) == 0)
            {
                index.Save();
            }
        }

        return writes / Timing.SecondsSince(start);
    }
}
