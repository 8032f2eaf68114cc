namespace SahFast.Benchmarks.Vectors;

/// <summary>An effort that just reaches a target recall, with a query's processor time when the grid was searched.</summary>
internal sealed record OperatingPoint(double Target, Effort Effort, double Recall, double SingleSeconds, double BatchSeconds)
{
    public double Seconds(int batch) => batch == VectorSearch.Singly ? SingleSeconds : BatchSeconds;
}
