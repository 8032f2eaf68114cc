using System.Text;
using System.Text.Json;

namespace SahFast.Benchmarks.Harness;

/// <summary>A report's Markdown page. It is echoed as it grows, and nothing is written until the report has finished.</summary>
internal sealed class ReportPage
{
    private readonly Report _report;
    private readonly StringBuilder _text = new();
    private readonly List<Headline> _headlines = [];
    private readonly Dictionary<string, string> _charts = [];

    public ReportPage(Report report)
    {
        _report = report;
        Paragraph($"# {report.Title}");
    }

    public static string FormatTable(IReadOnlyList<string> header, IEnumerable<IEnumerable<string>> rows)
    {
        static string Line(IEnumerable<string> cells) =>
            $"| {string.Join(" | ", cells.Select(cell => cell.Replace("|", "\\|", StringComparison.Ordinal)))} |";
        return string.Join('\n', [Line(header), Line(header.Select(_ => "---")), .. rows.Select(Line)]);
    }

    public ReportPage Heading(string text) => Paragraph($"## {text}");

    public ReportPage Paragraph(string markdown)
    {
        _text.Append(markdown).Append("\n\n");
        Console.WriteLine(markdown + "\n");
        return this;
    }

    public ReportPage Table(IReadOnlyList<string> header, IEnumerable<IEnumerable<string>> rows) => Paragraph(FormatTable(header, rows));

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

    public void Save()
    {
        Heading("Command and hardware").Paragraph($"`bench/run {_report.Name}` on {Machine.Describe()}.");
        Repository.WriteResult($"{_report.Name}.md", _text.ToString().TrimEnd() + "\n");
        foreach ((string path, string svg) in _charts)
        {
            Repository.WriteResult(path, svg);
        }

        if (_headlines.Count > 0)
        {
            Repository.WriteResult(ResultsSummary.HeadlinesOf(_report), JsonSerializer.Serialize(_headlines) + "\n");
        }
        else if (File.Exists(Repository.Result(ResultsSummary.HeadlinesOf(_report))))
        {
            File.Delete(Repository.Result(ResultsSummary.HeadlinesOf(_report)));
        }
    }
}
