using System.Text.Json;
using SahFast.Cli.Pages;

namespace SahFast.Benchmarks.Harness;

/// <summary>SahFast's speed at some work, as a multiple of a peer's.</summary>
internal sealed record Headline(string Work, string Peer, double Ratio);

/// <summary>The index of perf-results/ and the README's chart. They come from saved figures, so a report can be rerun alone.</summary>
internal static class ResultsSummary
{
    private const string ChartFile = "headline.svg";

    public static string HeadlinesOf(Report report) => $"headlines/{report.Name}.json";

    public static void Write()
    {
        Report[] reports = [.. Report.FindAll().Where(report => File.Exists(Repository.Result($"{report.Name}.md")))];
        Headline[] headlines = [.. reports.SelectMany(ReadHeadlines).OrderByDescending(headline => headline.Ratio)];
        var chart = new SvgChart(
            "SahFast beside its peers",
            "times the peer's speed (1 is level)",
            [.. headlines.Select(headline => $"{headline.Work}, against {headline.Peer}")],
            [new ChartSeries("SahFast", [.. headlines.Select(headline => headline.Ratio)])])
        {
            Logarithmic = true,
        };
        Repository.WriteResult(ChartFile, chart.Bars());
        string pages = ReportPage.FormatTable(
            ["Page", "Measures", "Command"],
            reports.Select(
                report => new[] { $"[{report.Title}]({report.Name}.md)", report.Kind.ToString(), $"`bench/run {report.Name}`" }));
        Repository.WriteResult("README.md", $"""
            # Measured results

            ![Speed as a multiple of each peer's]({ChartFile})

            {pages}

            ## Method

                bench/install-peers   # Debian packages and the peers' drivers
                bench/run             # rewrites this folder; --help lists the options

            SahFast and its peer take turns in one run, on the same data and number of threads, and a report fails if their answers
            disagree. A time is the median over the turns. A ratio is the median of each turn's ratio, so that drift in the machine's
            speed cancels; it can differ a little from the ratio of the times shown. Each page ends with its hardware.
            Reports on public data sets look for them in the folder that `SAHFAST_DATA` names, and say what is missing.

            """);
    }

    private static Headline[] ReadHeadlines(Report report)
    {
        string path = Repository.Result(HeadlinesOf(report));
        return File.Exists(path) ? JsonSerializer.Deserialize<Headline[]>(File.ReadAllText(path))! : [];
    }
}
