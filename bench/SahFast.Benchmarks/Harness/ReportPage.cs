using System.Text;
using System.Text.Json;

namespace SahFast.Benchmarks.Harness;

/// <summary>A report's Markdown page. It is echoed as it grows, and nothing is written until the report has finished.</summary>
internal sealed class ReportPage
{
    private readonly Report _report;
    private readonly string? _onlyDataSet;
    private readonly StringBuilder _text = new();
    private readonly List<Headline> _headlines = [];
    private readonly List<string> _findings = [];
    private readonly Dictionary<string, string> _charts = [];

    public ReportPage(Report report, string? onlyDataSet = null)
    {
        _report = report;
        _onlyDataSet = onlyDataSet;
        Paragraph($"# {report.Title}");
    }

    public static string FormatTable(IReadOnlyList<string> header, IEnumerable<IEnumerable<string>> rows) =>
        string.Join('\n', TableLines(header, rows));

    /// <summary>Whether this run measures the data set.</summary>
    public bool Covers(string dataSet) => _onlyDataSet is null || _onlyDataSet == dataSet;

    public ReportPage Heading(string text) => Paragraph($"## {text}");

    public ReportPage Paragraph(string markdown) => Block([markdown]);

    public ReportPage Table(IReadOnlyList<string> header, IEnumerable<IEnumerable<string>> rows) => Block(TableLines(header, rows));

    /// <summary>Shows a chart, which is saved as charts/REPORT-NAME.svg.</summary>
    public ReportPage Chart(string name, string description, string svg)
    {
        string path = $"charts/{_report.Name}-{name}.svg";
        _charts.Add(path, svg);
        return Paragraph($"![{description}]({path})");
    }

    /// <summary>Adds a bar to the README's chart: <paramref name="work"/> ran at <paramref name="ratio"/> times the peer's speed.</summary>
    public ReportPage Headline(string work, string peer, double ratio)
    {
        _headlines.Add(new Headline(work, peer, Math.Round(ratio, 2)));
        return this;
    }

    /// <summary>Adds a sentence to the few that open perf-results/README.md.</summary>
    public ReportPage Finding(string sentence)
    {
        _findings.Add(sentence);
        return this;
    }

    public void Save()
    {
        Heading("Command and hardware").Paragraph($"`bench/run {_report.Name}` on {Machine.Describe()}.");
        SharedPages.Write(_report.Name, _text.ToString());
        foreach ((string path, string svg) in _charts)
        {
            Repository.WriteResult(path, svg);
        }

        SaveOrDelete(ResultsSummary.HeadlinesOf(_report), _headlines);
        SaveOrDelete(ResultsSummary.FindingsOf(_report), _findings);
    }

    private static void SaveOrDelete<T>(string name, List<T> values)
    {
        if (values.Count > 0)
        {
            Repository.WriteResult(name, JsonSerializer.Serialize(values) + "\n");
        }
        else if (File.Exists(Repository.Result(name)))
        {
            File.Delete(Repository.Result(name));
        }
    }

    private static IEnumerable<string> TableLines(IReadOnlyList<string> header, IEnumerable<IEnumerable<string>> rows) =>
        rows.Prepend(header.Select(_ => "---")).Prepend(header)
            .Select(cells => $"| {string.Join(" | ", cells.Select(cell => cell.Replace("|", "\\|", StringComparison.Ordinal)))} |");

    private ReportPage Block(IEnumerable<string> lines)
    {
        foreach (string line in lines.Append(""))
        {
            _text.Append(line).Append('\n');
            Console.WriteLine(line);
        }

        return this;
    }
}
