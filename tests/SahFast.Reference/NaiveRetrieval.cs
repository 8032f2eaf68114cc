namespace SahFast.Reference;

/// <summary>Retrieval measures by their definitions, on explicit lists.</summary>
public static class NaiveRetrieval
{
    /// <summary>The mean of a measure over every ranking that the ties allow. The measure sees which places hold a positive.</summary>
    public static double MeanOverTieOrders(IReadOnlyList<(float Distance, bool Positive)> items, Func<bool[], double> measure) =>
        Orders([.. items]).Average(order => measure([.. order]));

    public static double AveragePrecision(bool[] ranked, bool trapezoid)
    {
        double sum = 0;
        int found = 0;
        for (int rank = 0; rank < ranked.Length; rank++)
        {
            if (ranked[rank])
            {
                double before = rank == 0 ? 1 : (double)found / rank, at = (found + 1.0) / (rank + 1);
                sum += trapezoid ? (before + at) / 2 : at;
                found++;
            }
        }

        return found == 0 ? 0 : sum / found;
    }

    public static int[] Nearest(float[][] items, float[] query, int k) => [.. Enumerable.Range(0, items.Length)
        .OrderBy(item => items[item].Zip(query, (a, b) => ((double)a - b) * ((double)a - b)).Sum())
        .Take(k)];

    private static IEnumerable<IEnumerable<bool>> Orders(List<(float Distance, bool Positive)> items) => items.Count == 0
        ? [[]]
        : Enumerable.Range(0, items.Count)
            .Where(first => items[first].Distance == items.Min(item => item.Distance))
            .SelectMany(first => Orders([.. items.Where((_, at) => at != first)]).Select(rest => rest.Prepend(items[first].Positive)));
}
