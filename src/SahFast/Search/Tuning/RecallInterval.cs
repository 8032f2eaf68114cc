namespace SahFast.Search.Tuning;

/// <summary>The mean of some queries' recalls, its 95% interval, and the share of them that fared poorly.</summary>
internal readonly record struct RecallInterval(int Queries, double Mean, double Low, double High, double PoorShare)
{
    public const double Poor = 0.75;

    public static RecallInterval Of(double[] recalls)
    {
        int count = recalls.Length;
        if (count == 0)
        {
            return new RecallInterval(0, 1, 0, 1, 0);
        }

        // One wholly wrong query is added to the spread, since a few perfect ones prove little.
        double mean = recalls.Average();
        double reach = 1.96 * Math.Sqrt(recalls.Sum(recall => (recall - mean) * (recall - mean)) + 1) / count;
        double poorShare = (double)recalls.Count(recall => recall < Poor) / count;
        return new RecallInterval(count, mean, Math.Max(0, mean - reach), Math.Min(1, mean + reach), poorShare);
    }
}
