using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace SahFast.Benchmarks.Harness;

internal sealed class MicrobenchmarkReport() : Report("jit-and-aot", "BenchmarkDotNet on the JIT and Native AOT")
{
    public override void Run(ReportPage page)
    {
        IConfig config = MicrobenchmarkConfig.Both().AddFilter(new AnyCategoriesFilter([MicrobenchmarkConfig.JitAndAot]));
        BenchmarkReport[] results = [.. BenchmarkRunner.Run(typeof(Report).Assembly, config).SelectMany(summary => summary.Reports)];
        BenchmarkException.ThrowUnless(
            results.Length > 0 && results.All(result => result.Success),
            "BenchmarkDotNet failed: its log is above.");
        page.Paragraph(
            "Medians of short runs, one thread, with the bytes allocated by a call. Native AOT is built for x86-64-v3, " +
            "as the command is. BenchmarkDotNet runs the two jobs one after the other, so these ratios include the machine's drift. " +
            "BenchmarkDotNet counts the whole process, so a few kilobytes a run show as bytes a call; the latency pages count the " +
            "calling thread.");
        page.Table(
            ["Benchmark", "JIT", "Native AOT", "AOT's speed", "Allocated, JIT", "Allocated, AOT"],
            results.GroupBy(result => NameOf(result.BenchmarkCase)).Select(pair =>
            {
                BenchmarkReport jit = pair.Single(result => result.BenchmarkCase.Job.Id == MicrobenchmarkConfig.JitJob);
                BenchmarkReport aot = pair.Single(result => result.BenchmarkCase.Job.Id == MicrobenchmarkConfig.AotJob);
                string speed = Show.Ratio(Seconds(jit) / Seconds(aot));
                return new[] { pair.Key, Show.Time(Seconds(jit)), Show.Time(Seconds(aot)), speed, Allocated(jit), Allocated(aot) };
            }));
    }

    private static string NameOf(BenchmarkCase benchmark) =>
        $"{benchmark.Descriptor.Type.Name}.{benchmark.Descriptor.WorkloadMethod.Name} {benchmark.Parameters.PrintInfo}".TrimEnd();

    private static double Seconds(BenchmarkReport result) => result.ResultStatistics!.Median * 1e-9;

    private static string Allocated(BenchmarkReport result) =>
        result.GcStats.GetBytesAllocatedPerOperation(result.BenchmarkCase) is { } bytes ? Show.Bytes(bytes) : "unknown";
}
