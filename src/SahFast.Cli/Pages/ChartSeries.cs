namespace SahFast.Cli.Pages;

/// <summary>One line of a chart, or one colour of bars.</summary>
/// <param name="Name">Its entry in the legend.</param>
/// <param name="Values">A value for each category; NaN where there is none.</param>
/// <param name="Spreads">Half the length of each value's error bar, on a line chart.</param>
/// <param name="IsReference">Drawn dashed and without markers, as for a ceiling or a published figure.</param>
internal sealed record ChartSeries(
    string Name, IReadOnlyList<double> Values, IReadOnlyList<double>? Spreads = null, bool IsReference = false)
{
    /// <summary>Each value's place along a numeric axis, on a line chart that has no categories.</summary>
    public IReadOnlyList<double>? Positions { get; init; }
}
