using System.Text;
using System.Text.Json;
using SahFast.Cli.Pages;
using SahFast.Evaluation;
using SahFast.Formats;
using SahFast.Storage;

namespace SahFast.Cli.Commands;

/// <summary>A comparison as a table, as JSON, as CSV and as a page.</summary>
/// <param name="Rows">The figures.</param>
/// <param name="Measures">What they measure.</param>
/// <param name="Summary">A sentence on how they were made.</param>
internal sealed record ComparisonOutput(IReadOnlyList<ComparisonRow> Rows, Measures Measures, string Summary)
{
    private Column[] Columns =>
    [
        new("map", $"{EvalOutput.PrecisionLabel(Measures)} %", 100, "0.00", row => row.Precision),
        .. Measures.RecallAt.Select((depth, at) => new Column($"recallAt{depth}", $"recall@{depth} %", 100, "0.00", row => row.Recall[at])),
        new("reconstructionError", "reconstruction", 1, "0.000", row => row.Reconstruction),
        new("trainingSeconds", "training s", 1, "0.000", row => row.Seconds),
    ];

    private string[] Header => ["method", "input", "bits", .. Columns.Select(column => column.Label)];

    public void PrintTable(CommandContext context)
    {
        string[][] lines = [Header, .. Rows.Select(Cells)];
        int[] widths = [.. Header.Select((_, column) => lines.Max(line => line[column].Length))];
        foreach (string[] line in lines)
        {
            IEnumerable<string> cells = line.Select(
                (cell, column) => column < 2 ? cell.PadRight(widths[column]) : cell.PadLeft(widths[column]));
            context.Output.WriteLine(Quote.Printable(string.Join("  ", cells).TrimEnd()));
        }
    }

    public void PrintJson(CommandContext context)
    {
        using var output = new JsonOutput(context);
        foreach (ComparisonRow row in Rows)
        {
            output.WriteLine(writer => Write(writer, row));
        }
    }

    public void SaveCsv(string path)
    {
        // An input's name starts with our own word, so no spreadsheet takes it for a formula. The mark tells one that this is UTF-8.
        IEnumerable<IEnumerable<string>> lines = Rows.Select(row => Columns.Select(column => column.Figure(row))
            .SelectMany(figure => new[] { $"{figure?.Mean:0.######}", $"{figure?.Deviation:0.######}" })
            .Prepend($"{row.Method},\"{row.Input.Replace("\"", "\"\"", StringComparison.Ordinal)}\",{row.Bits}"));
        IEnumerable<string> header = Columns.SelectMany(column => new[] { column.Key, column.Key + "Deviation" })
            .Prepend("\uFEFFmethod,input,bits");
        string text = string.Concat(lines.Prepend(header).Select(line => string.Join(',', line) + "\r\n"));
        AtomicFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(text)));
    }

    public void SavePage(string path, string title)
    {
        var charts = new ComparisonCharts(Rows);
        new HtmlPage(title, "td:nth-child(2), th:nth-child(2) { text-align: left; } svg { vertical-align: top; }")
            .Paragraph(Summary)
            .Markup(charts.Precision("Retrieval", EvalOutput.PrecisionLabel(Measures)))
            .Markup(charts.Time("Training time"))
            .Markup(charts.Reconstruction("Reconstruction error"))
            .Heading("Figures")
            .Table(Header, Rows.Select(Cells))
            .Save(path);
    }

    private string[] Cells(ComparisonRow row) => [row.Method, row.Input, $"{row.Bits}", .. Columns.Select(column => column.Show(row))];

    private void Write(Utf8JsonWriter writer, ComparisonRow row)
    {
        writer.WriteString("method", row.Method);
        writer.WriteString("input", row.Input);
        if (row.Bits is { } bits)
        {
            writer.WriteNumber("bits", bits);
        }

        foreach (Column column in Columns)
        {
            if (column.Figure(row) is { } figure)
            {
                writer.WriteNumber(column.Key, figure.Mean);
                writer.WriteNumber(column.Key + "Deviation", figure.Deviation);
            }
        }
    }

    private sealed record Column(string Key, string Label, double Scale, string Format, Func<ComparisonRow, Spread?> Figure)
    {
        public string Show(ComparisonRow row) => Figure(row) is not { } figure ? ""
            : row.Bits is null ? Number(figure.Mean)
            : $"{Number(figure.Mean)} ± {Number(figure.Deviation)}";

        private string Number(double value) => (Scale * value).ToString(Format, System.Globalization.CultureInfo.InvariantCulture);
    }
}
