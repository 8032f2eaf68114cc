using System.Diagnostics;

namespace SahFast.Benchmarks.Harness;

/// <summary>Percentiles of a call's seconds, and the bytes that all the timed calls allocated on their thread.</summary>
internal sealed record Latency(double P50, double P99, double P999, long AllocatedBytes)
{
    private const double WarmUpSeconds = 0.5;

    public static string[] Header => ["p50", "p99", "p99.9", "Allocated"];

    public string[] Cells => [Show.Time(P50), Show.Time(P99), Show.Time(P999), Show.Bytes(AllocatedBytes)];

    /// <summary>Warms up, then times <c>call(0)</c> to <c>call(calls − 1)</c> singly.</summary>
    public static Latency Measure(int calls, Action<int> call)
    {
        double[] seconds = new double[calls];
        long begun = Stopwatch.GetTimestamp();
        for (int index = 0; Timing.SecondsSince(begun) < WarmUpSeconds; index++)
        {
            call(index % calls);
        }

        long allocated = GC.GetAllocatedBytesForCurrentThread();
        for (int index = 0; index < calls; index++)
        {
            long start = Stopwatch.GetTimestamp();
            call(index);
            seconds[index] = Timing.SecondsSince(start);
        }

        allocated = GC.GetAllocatedBytesForCurrentThread() - allocated;
        Array.Sort(seconds);
        double Percentile(double share) => seconds[(int)Math.Ceiling(share * calls) - 1];
        return new Latency(Percentile(0.5), Percentile(0.99), Percentile(0.999), allocated);
    }
}
