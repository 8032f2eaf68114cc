using System.Text.Json;
using SahFast.Cli.Pages;

namespace SahFast.Benchmarks.Harness;

/// <summary>SahFast's speed at some work, as a multiple of a peer's.</summary>
internal sealed record Headline(string Work, string Peer, double Ratio);

/// <summary>The index of perf-results/ and the README's chart. They come from saved figures, so a report can be rerun alone.</summary>
internal static class ResultsSummary
{
    private const string ChartFile = "headline.svg";
    private const string LeadingChart = "charts/vector-speed-single.svg";

    private const string MainRace = "vector-speed";

    private const string MainRaceInWords = """
        The main race asks how long one CPU core takes to find a query's ten nearest vectors, when on average 95% of the true ten must be
        among them. That share is the recall. Each engine gets its quickest settings that reach it, and they take turns in one run.
        2× means that SahFast takes half the time of the quickest other engine.
        """;

    private const string Method = """
        ## Method

            bench/install-peers   # Debian packages and the peers' drivers
            bench/run             # rewrites this folder; --help lists the options

        SahFast and its peer take turns in one run, on the same data and number of threads, and a report fails if their answers
        disagree, or miss the recall that they are compared at. A time is the median over the turns. A ratio is the median of each
        turn's ratio, so that drift in the machine's speed cancels; it can differ a little from the ratio of the times shown.
        Each page ends with its hardware. A report says what it is missing:

        | Variable | Names |
        | --- | --- |
        | `SAHFAST_DATA` | The folder of public data sets |
        | `FAISS_LIBRARY` | The shared library of Faiss's C interface, 1.15 or later, built for this processor |
        | `SYMPHONYQG_LIBRARY`, `GLASS_LIBRARY`, `RABITQ_LIBRARY` | Optional: those peers, behind the C functions of `PeerLibrary.cs` |
        | `SKIP_PEERS` | Peers to leave out of the race, such as `USearch,sift/Glass` |
        | `SAHFAST_UNLIKE`, `SAHFAST_WIDE` | Optional: folders of two more sets for the race, as `FolderSet.cs` describes |
        | `SAHFAST_CACHE` | Where extracted features, true neighbours and the peers' indexes are kept. Default: artifacts/cache |
        | `SAHFAST` | The Native AOT command. Default: one published on first use |
        | `SAHFAST_LIBRARY` | The C library, likewise |
        | `DEEPBIT_PYTHON` | A Python with conda-forge's `pytorch-cpu`, `onnx` and `pillow` |
        """;

    public static string HeadlinesOf(Report report) => $"headlines/{report.Name}.json";

    public static string FindingsOf(Report report) => $"headlines/{report.Name}-findings.json";

    public static void Write()
    {
        Report[] reports =
            [.. Report.FindAll().Where(report => File.Exists(Repository.Result(SharedPages.FileOf(report.Name))))
                .OrderBy(report => report.Question)];
        WriteChart(reports);
        ILookup<bool, string> findings = reports
            .SelectMany(report => Read<string>(FindingsOf(report)).Select(finding => (report.Name, Text: finding)))
            .ToLookup(finding => finding.Name == MainRace, finding => $"{finding.Text} ([details]({SharedPages.FileOf(finding.Name)}))");
        string[] blocks =
        [
            "# Measured results",
            string.Join('\n', [MainRaceInWords, .. findings[true]]),
            File.Exists(Repository.Result(LeadingChart)) ? $"![Queries a second against recall, beside the peers]({LeadingChart})" : "",
            string.Join('\n', findings[false].Select(finding => $"- {finding}")),
            $"![Speed as a multiple of each peer's]({ChartFile})",
            .. reports.GroupBy(report => report.Question).Select(Section),
            Method,
        ];
        Repository.WriteResult("README.md", string.Join("\n\n", blocks.Where(block => block.Length > 0)) + "\n");
    }

    private static void WriteChart(Report[] reports)
    {
        Headline[] headlines =
            [.. reports.SelectMany(report => Read<Headline>(HeadlinesOf(report))).OrderByDescending(headline => headline.Ratio)];
        var chart = new SvgChart(
            "SahFast beside its peers",
            "times the peer's speed (1 is level)",
            [.. headlines.Select(headline => $"{headline.Work}, against {headline.Peer}")],
            [new ChartSeries("SahFast", [.. headlines.Select(headline => headline.Ratio)])])
        {
            Logarithmic = true,
        };
        Repository.WriteResult(ChartFile, chart.Bars());
    }

    private static string Section(IGrouping<Question, Report> reports) => $"## {Wording(reports.Key)}\n\n" + ReportPage.FormatTable(
        ["What is measured", "Command", "Needs a quiet machine"],
        reports.Select(report => new[]
        {
            $"[{report.Title}]({SharedPages.FileOf(report.Name)})",
            $"`bench/run {report.Name}`",
            report.Kind == ReportKind.Timing ? "yes" : "no",
        }));

    private static string Wording(Question question) => question switch
    {
        Question.Vectors => "What does a search of vectors cost, at the recall that I need?",
        Question.Keywords => "How good and how fast is a search by keywords?",
        Question.Quality => "How good are the codes?",
        Question.Codes => "How fast is a search of Hamming codes?",
        Question.Photos => "What do photos cost, and which duplicates are found?",
        Question.Training => "What do training and encoding cost?",
        Question.Kernels => "How fast are the kernels, and under which compiler?",
        _ => "What else is measured?",
    };

    private static T[] Read<T>(string name) =>
        File.Exists(Repository.Result(name)) ? JsonSerializer.Deserialize<T[]>(File.ReadAllText(Repository.Result(name)))! : [];
}
