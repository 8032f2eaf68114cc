namespace SahFast.Evaluation;

/// <summary>The mean of some runs and their sample standard deviation, which is 0 for a single run.</summary>
internal readonly record struct Spread(double Mean, double Deviation)
{
    public static Spread Of(IEnumerable<double> runs)
    {
        double[] values = [.. runs];
        double mean = values.Average();
        return new Spread(mean, Math.Sqrt(values.Sum(value => (value - mean) * (value - mean)) / Math.Max(1, values.Length - 1)));
    }
}
