namespace SahFast.Benchmarks.Vectors;

/// <summary>An index at one of its operating points, asked <paramref name="Batch"/> queries at a time.</summary>
internal sealed record Entry(StoredIndex Index, VectorSearch Search, OperatingPoint Point, int Batch)
{
    // Rounding differs between a batch and single queries, and between kernels, and moves a few neighbours in 10,000.
    private const double RecallTolerance = 0.002;

    public string Setting => Index.Describe(Point.Effort);

    public static void RequireRecall(VectorSearch search, double target) => BenchmarkException.ThrowUnless(
        search.Recall >= target - RecallTolerance,
        $"{search.GetType().Name} was tuned for a recall of {target}, and gave {search.Recall}.");

    public double SecondsPerQuery()
    {
        Search.Use(Point.Effort);
        double seconds = Search.SecondsPerQuery(Batch);
        RequireRecall(Search, Point.Target);
        return seconds;
    }
}
