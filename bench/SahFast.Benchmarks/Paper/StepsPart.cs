using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;

namespace SahFast.Benchmarks.Paper;

internal sealed record StepRow(string Step, int Bits, double RbaSeconds, double BaSeconds);

internal sealed class StepsPart() : PaperPart<StepRow>("steps", "RBA against BA step by step, by BenchmarkDotNet", ReportKind.Timing)
{
    protected override IEnumerable<StepRow> Measure()
    {
        BenchmarkReport[] results = [.. BenchmarkRunner.Run<RbaAgainstBaBenchmarks>(MicrobenchmarkConfig.Jit()).Reports];
        BenchmarkException.ThrowUnless(
            results.Length > 0 && results.All(result => result.Success),
                "BenchmarkDotNet failed: see the log in artifacts/BenchmarkDotNet.");
        return results
            .GroupBy(result => (Step: result.BenchmarkCase.Descriptor.Categories[0],
                Bits: (int)result.BenchmarkCase.Parameters[nameof(RbaAgainstBaBenchmarks.Bits)]))
            .Select(pair => new StepRow(pair.Key.Step, pair.Key.Bits, Seconds(pair, baseline: true), Seconds(pair, baseline: false)));
    }

    private static double Seconds(IEnumerable<BenchmarkReport> pair, bool baseline) =>
        pair.Single(result => result.BenchmarkCase.Descriptor.Baseline == baseline).ResultStatistics!.Median * 1e-9;
}
