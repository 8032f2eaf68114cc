namespace SahFast.Benchmarks.Harness;

/// <summary>The seconds that this process spends on a processor. Other load changes them far less than it does the clock's.</summary>
internal static class ProcessorTime
{
    public static double Of(Action work)
    {
        TimeSpan before = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    }
}
