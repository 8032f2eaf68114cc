using System.Globalization;

namespace SahFast.Cli.Pages;

/// <summary>A value axis that ends on round numbers. A linear one starts at zero or below.</summary>
internal sealed class ChartAxis
{
    private readonly bool _logarithmic;
    private readonly double _low;
    private readonly double _step = 1;
    private readonly int _steps;

    public ChartAxis(IEnumerable<double> values, bool logarithmic)
    {
        _logarithmic = logarithmic;
        double[] shown = [.. values.Where(Shows).Select(Transform).DefaultIfEmpty(1)];
        double low = logarithmic ? shown.Min() : Math.Min(0, shown.Min()), high = logarithmic ? shown.Max() : Math.Max(0, shown.Max());
        if (!logarithmic && high > low)
        {
            double rough = (high - low) / 6, power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
            _step = power * (rough / power) switch { <= 1 => 1, <= 2 => 2, <= 5 => 5, _ => 10 };
        }

        _low = Math.Floor(low / _step) * _step;
        _steps = Math.Max(1, (int)Math.Ceiling(((high - _low) / _step) - 1e-9));
    }

    /// <summary>Each tick's place, from 0 to 1, and its label.</summary>
    public IEnumerable<(double Place, string Label)> Ticks => Enumerable.Range(0, _steps + 1).Select(tick =>
    {
        double value = _low + (tick * _step);
        return ((double)tick / _steps, (_logarithmic ? Math.Pow(10, value) : value).ToString("G6", CultureInfo.InvariantCulture));
    });

    public bool Shows(double value) => double.IsFinite(value) && (!_logarithmic || value > 0);

    /// <summary>Where a value lies, from 0 to 1.</summary>
    public double Place(double value) => Shows(value) ? Math.Clamp((Transform(value) - _low) / (_steps * _step), 0, 1) : 0;

    private double Transform(double value) => _logarithmic ? Math.Log10(value) : value;
}
