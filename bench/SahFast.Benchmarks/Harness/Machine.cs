using System.Runtime.InteropServices;

namespace SahFast.Benchmarks.Harness;

internal static class Machine
{
    public static string Describe() =>
        $"{Processor()}, {Environment.ProcessorCount} cores, {GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / (double)(1 << 30):0} GiB; " +
        $"{RuntimeInformation.OSDescription}; {RuntimeInformation.FrameworkDescription}; {Kernels.Tier} kernels";

    private static string Processor()
    {
        string[] lines = File.Exists("/proc/cpuinfo") ? File.ReadAllLines("/proc/cpuinfo") : [];
        string? Field(string name) =>
            lines.Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries)).FirstOrDefault(pair => pair[0] == name)?[1];
        return Field("model name") is { } name
            ? $"{name} (family {Field("cpu family")}, model {Field("model")})"
            : RuntimeInformation.ProcessArchitecture.ToString();
    }
}
