using SahFast.Cli.Pages;
using SahFast.Evaluation;

namespace SahFast.Cli.Commands;

/// <summary>Charts of a comparison against the code length, a line for each method and input.</summary>
internal sealed class ComparisonCharts(IReadOnlyList<ComparisonRow> rows)
{
    private readonly int[] _lengths = [.. rows.Select(row => row.Bits).OfType<int>().Distinct().Order()];

    public string Precision(string title, string label) => Chart(title, $"{label} (%)", row => row.Precision, scale: 100).Lines();

    public string Time(string title) => (Chart(title, "seconds", row => row.Seconds) with { Logarithmic = true }).Lines();

    public string Reconstruction(string title) => Chart(title, "share of the variance lost", row => row.Reconstruction).Lines();

    private SvgChart Chart(string title, string label, Func<ComparisonRow, Spread?> figure, double scale = 1)
    {
        // The ceilings come last, so that a method keeps its colour in the charts that have none.
        IEnumerable<ChartSeries> lines = rows.Where(row => figure(row) is not null).OrderBy(row => row.Bits is null).GroupBy(NameOf).Select(
            line =>
        {
            Spread?[] points =
                [.. _lengths.Select(bits => line.FirstOrDefault(row => (row.Bits ?? bits) == bits) is { } row ? figure(row) : null)];
            return new ChartSeries(
                line.Key,
                [.. points.Select(point => scale * point?.Mean ?? double.NaN)],
                [.. points.Select(point => scale * point?.Deviation ?? 0)],
                IsReference: line.First().Bits is null);
        });
        return new SvgChart(title, label, [.. _lengths.Select(bits => $"{bits}")], [.. lines]) { CategoryLabel = "bits" };
    }

    private string NameOf(ComparisonRow row) =>
        (row.Bits is null ? row.Method : row.Method.ToUpperInvariant()) + (row.Input == rows[0].Input ? "" : $", {row.Input}");
}
