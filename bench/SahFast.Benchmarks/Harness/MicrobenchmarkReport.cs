using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace SahFast.Benchmarks.Harness;

internal sealed class MicrobenchmarkReport() : Report("jit-and-aot", "BenchmarkDotNet on the JIT and Native AOT")
{
    public override void Run(ReportPage page)
    {
        BenchmarkReport[] results =
            [.. BenchmarkRunner.Run(typeof(SearchBenchmarks).Assembly, MicrobenchmarkConfig.Both()).SelectMany(summary => summary.Reports)];
        BenchmarkException.ThrowUnless(
            results.Length > 0 && results.All(result => result.Success),
            "BenchmarkDotNet failed: its log is above.");
        page.Paragraph(
            "Medians of short runs, one thread, with the bytes allocated by a call. BenchmarkDotNet runs the two jobs one after the " +
            "other, so their times differ by the machine's drift, and it counts the whole process, so a few kilobytes a run show as " +
            "bytes a call. [Native AOT beside the JIT](aot-speed.md) alternates the builds and counts the calling thread.");
        page.Table(
            ["Benchmark", "JIT", "Native AOT", "Allocated, JIT", "Allocated, AOT"],
            results.GroupBy(result => NameOf(result.BenchmarkCase)).Select(pair =>
            {
                BenchmarkReport jit = pair.Single(result => result.BenchmarkCase.Job.Id == MicrobenchmarkConfig.JitJob);
                BenchmarkReport aot = pair.Single(result => result.BenchmarkCase.Job.Id == MicrobenchmarkConfig.AotJob);
                return new[] { pair.Key, Show.Time(Seconds(jit)), Show.Time(Seconds(aot)), Allocated(jit), Allocated(aot) };
            }));
    }

    private static string NameOf(BenchmarkCase benchmark) =>
        $"{benchmark.Descriptor.Type.Name}.{benchmark.Descriptor.WorkloadMethod.Name} {benchmark.Parameters.PrintInfo}".TrimEnd();

    private static double Seconds(BenchmarkReport result) => result.ResultStatistics!.Median * 1e-9;

    private static string Allocated(BenchmarkReport result) =>
        result.GcStats.GetBytesAllocatedPerOperation(result.BenchmarkCase) is { } bytes ? Show.Bytes(bytes) : "unknown";
}
