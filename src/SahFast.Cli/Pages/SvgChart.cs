using System.Globalization;

namespace SahFast.Cli.Pages;

/// <summary>A chart of series over categories, as SVG that stands in a page or in a file of its own.</summary>
/// <param name="Title">The heading.</param>
/// <param name="ValueLabel">What the values measure, with the unit.</param>
/// <param name="Categories">The places along a line, or the groups of bars.</param>
/// <param name="Series">The lines, or the bars of each group.</param>
internal sealed record SvgChart(string Title, string ValueLabel, IReadOnlyList<string> Categories, IReadOnlyList<ChartSeries> Series)
{
    private const int Top = 40;
    private const int AxisRoom = 62;
    private const int PlotHeight = 250;
    private const int LegendRow = 18;
    private const int LetterWidth = 7;
    private const string GridColour = "#e1e4e8";

    // After Okabe and Ito, whose colours stay apart for colour-blind readers.
    private static readonly string[] Colours =
        ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#882255", "#999933", "#332288", "#44aa99",
            "#aaaaaa"];

    /// <summary>What the categories of a line chart are.</summary>
    public string CategoryLabel { get; init; } = "";

    public bool Logarithmic { get; init; }

    private int LegendWidth => 50 + LongestOf(Series.Select(series => series.Name));

    /// <summary>Line charts of the same series side by side, each under its own title, with one legend.</summary>
    public static string Panels(string title, IReadOnlyList<SvgChart> panels)
    {
        const int Width = 210, PanelTop = Top + 22;
        int right = panels.Count * (AxisRoom + Width);
        var canvas = new SvgCanvas(right + panels[0].LegendWidth, PanelTop + PlotHeight + 46, title);
        for (int panel = 0; panel < panels.Count; panel++)
        {
            int left = AxisRoom + (panel * (AxisRoom + Width));
            canvas.Text(left + (Width / 2), PanelTop - 12, panels[panel].Title, "middle", "font-weight=\"600\"");
            panels[panel].DrawPlot(canvas, left, PanelTop, Width);
        }

        panels[0].DrawValueLabel(canvas, PanelTop);
        panels[0].DrawLegend(canvas, right, thickness: 2.5);
        return canvas.ToString();
    }

    /// <summary>A line for each series, the categories evenly spaced.</summary>
    public string Lines()
    {
        const int Width = 330;
        var canvas = new SvgCanvas(CanvasWidth(AxisRoom + Width), Top + Math.Max(PlotHeight + 46, Series.Count * LegendRow), Title);
        DrawPlot(canvas, AxisRoom, Top, Width);
        DrawValueLabel(canvas, Top);
        DrawLegend(canvas, AxisRoom + Width, thickness: 2.5);
        return canvas.ToString();
    }

    /// <summary>Horizontal bars, a group for each category, each with its value.</summary>
    public string Bars()
    {
        const int Width = 380, Bar = 16, Gap = 10, ValueRoom = 36;
        int left = 20 + LongestOf(Categories), group = (Series.Count * Bar) + Gap, bottom = Top + (Categories.Count * group);
        var canvas = new SvgCanvas(CanvasWidth(left + Width + ValueRoom), bottom + 46, Title);
        var axis = new ChartAxis(Series.SelectMany(series => series.Values), Logarithmic);
        foreach ((double place, string label) in axis.Ticks)
        {
            canvas.Line(GridColour, 1, dashed: false, (left + (place * Width), Top), (left + (place * Width), bottom));
            canvas.Text(left + (place * Width), bottom + 16, label, "middle");
        }

        canvas.Text(left + (Width / 2), bottom + 36, ValueLabel, "middle");
        for (int category = 0; category < Categories.Count; category++)
        {
            canvas.Text(left - 8, Top + ((category + 0.5) * group) + 4, Categories[category], "end");
            foreach (int index in Enumerable.Range(0, Series.Count).Where(index => axis.Shows(Series[index].Values[category])))
            {
                double value = Series[index].Values[category], length = axis.Place(value) * Width;
                int y = Top + (category * group) + (Gap / 2) + (index * Bar);
                canvas.Box(left, y, length, Bar - 2, ColourOf(index));
                canvas.Text(left + length + 4, y + 11, value.ToString(value >= 100 ? "0" : "G3", CultureInfo.InvariantCulture));
            }
        }

        DrawLegend(canvas, left + Width + ValueRoom, thickness: 10);
        return canvas.ToString();
    }

    private static int LongestOf(IEnumerable<string> labels) => LetterWidth * labels.Select(label => label.Length).DefaultIfEmpty().Max();

    private static string ColourOf(int index) => Colours[index % Colours.Length];

    private int CanvasWidth(int plotEnd) => Math.Max(plotEnd + LegendWidth, 24 + ((LetterWidth + 1) * Title.Length));

    private void DrawPlot(SvgCanvas canvas, int left, int top, int width)
    {
        int bottom = top + PlotHeight;
        var axis = new ChartAxis(
            Series.SelectMany(series => series.Values.Select((value, at) => value + (series.Spreads?[at] ?? 0))), Logarithmic);
        foreach ((double place, string label) in axis.Ticks)
        {
            double y = bottom - (place * PlotHeight);
            canvas.Line(GridColour, 1, dashed: false, (left, y), (left + width, y));
            canvas.Text(left - 6, y + 4, label, "end");
        }

        var across = new ChartAxis(Series.SelectMany(series => series.Positions ?? []), logarithmic: false);
        double PlaceOf(int category) => (category + 0.5) / Categories.Count;
        foreach ((double place, string label) in Categories.Count > 0 ? Categories.Select((name, at) => (PlaceOf(at), name)) : across.Ticks)
        {
            canvas.Text(left + (place * width), bottom + 18, label, "middle");
        }

        canvas.Text(left + (width / 2), bottom + 36, CategoryLabel, "middle");
        for (int index = Series.Count - 1; index >= 0; index--)
        {
            IReadOnlyList<double>? positions = Series[index].Positions;
            double X(int at) => left + (width * (positions is null ? PlaceOf(at) : across.Place(positions[at])));
            DrawLine(canvas, index, axis, (at, value) => (X(at), bottom - (axis.Place(value) * PlotHeight)));
        }
    }

    private void DrawValueLabel(SvgCanvas canvas, int top) =>
        canvas.Text(-(top + (PlotHeight / 2)), 14, ValueLabel, "middle", "transform=\"rotate(-90)\"");

    private void DrawLine(SvgCanvas canvas, int index, ChartAxis axis, Func<int, double, (double X, double Y)> locate)
    {
        ChartSeries series = Series[index];
        int[] shown = [.. Enumerable.Range(0, series.Values.Count).Where(category => axis.Shows(series.Values[category]))];
        canvas.Line(ColourOf(index), 2, series.IsReference, shown.Select(category => locate(category, series.Values[category])));
        foreach (int category in series.IsReference && shown.Length > 1 ? [] : shown)
        {
            double value = series.Values[category], spread = series.Spreads?[category] ?? 0;
            (double x, double y) = locate(category, value);
            canvas.Dot(x, y, ColourOf(index));
            if (spread > 0)
            {
                canvas.Line(ColourOf(index), 1, dashed: false, locate(category, value - spread), locate(category, value + spread));
            }
        }
    }

    private void DrawLegend(SvgCanvas canvas, int left, double thickness)
    {
        for (int index = 0; index < Series.Count; index++)
        {
            int y = Top + 6 + (index * LegendRow);
            canvas.Line(ColourOf(index), thickness, Series[index].IsReference, (left + 14, y), (left + 32, y));
            canvas.Text(left + 38, y + 4, Series[index].Name);
        }
    }
}
