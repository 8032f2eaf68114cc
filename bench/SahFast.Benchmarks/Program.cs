using System.Diagnostics;
using BenchmarkDotNet.Running;
using SahFast.Benchmarks.Vectors;

namespace SahFast.Benchmarks;

internal static class Program
{
    private const string Usage = """
        bench/run                  every report
        bench/run timing|quality   every report of that kind
        bench/run NAME...          the named reports
        bench/run NAME... --data D reports on vectors for one set alone, such as wordnet: printed, and not saved
        bench/run summary          only perf-results/README.md and its chart, from the saved figures
        bench/run micro [OPTION]   BenchmarkDotNet on the JIT, such as: micro --filter '*Gemm*'

        Run bench/install-peers first. Reports:
        """;

    private static int Main(string[] arguments)
    {
        NativePeers.Register();
        switch (arguments)
        {
            case [ChildProcess.Verb, .. var rest]:
                ChildProcess.Serve(rest);
                return 0;
            case ["micro", .. var rest]:
                return BenchmarkSwitcher.FromAssemblies([typeof(Program).Assembly, typeof(SearchBenchmarks).Assembly])
                    .Run(rest, MicrobenchmarkConfig.Jit())
                    .Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)) ? 1 : 0;
            case ["summary"]:
                ResultsSummary.Write();
                return 0;
            case [_, .., "--data", string dataSet] when VectorSets.Names.Concat(FolderSet.All.Select(set => set.Name)).Contains(dataSet):
                return RunReports(arguments[..^2], dataSet);
            default:
                return RunReports(arguments, onlyDataSet: null);
        }
    }

    private static int RunReports(string[] names, string? onlyDataSet)
    {
        Report[] reports = Report.FindAll();
        if (!names.All(name => reports.Any(report => report.AnswersTo(name))))
        {
            Console.WriteLine(Usage);
            Array.ForEach(reports, report => Console.WriteLine($"  {report.Name,-24} {report.Kind,-8} {report.Title}"));
            return names is ["--help" or "-h"] ? 0 : 2;
        }

        int failures = reports.Where(report => names.Length == 0 || names.Any(report.AnswersTo))
            .Count(report => !TryRun(report, onlyDataSet));
        if (onlyDataSet is null)
        {
            ResultsSummary.Write();
        }

        return failures == 0 ? 0 : 1;
    }

    // A report that fails keeps its old page, and does not cost the others theirs.
    private static bool TryRun(Report report, string? onlyDataSet)
    {
        long start = Stopwatch.GetTimestamp();
        try
        {
            var page = new ReportPage(report.Page, onlyDataSet);
            report.Run(page);
            if (onlyDataSet is null)
            {
                page.Save();
            }

            Console.Error.WriteLine($"{report.Name}: done in {Stopwatch.GetElapsedTime(start).TotalSeconds:0} s");
            return true;
        }
        catch (Exception exception)
        {
            Console.Error.WriteLine($"{report.Name}: {(exception is BenchmarkException ? exception.Message : exception)}");
            return false;
        }
        finally
        {
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
