namespace SahFast.Search.Tuning;

/// <summary>
/// An item's family is its copies, its near copies and the other chunks of its document. They are far easier to find than a new
/// query's neighbours, so an item that stands in for a new query must do without them.
/// </summary>
internal static class Family
{
    public const int MostMembers = 64;

    /// <summary>How many further neighbours show how far apart strangers lie.</summary>
    public const int Strangers = 100;

    private const double LeastGap = 1.1;
    private const double SureGap = 2;

    /// <summary>
    /// The distance within which the family lies, or -1 if there is none. It ends at the last gap that is wider than the whole range
    /// of the strangers beyond it, or that doubles the distance.
    /// </summary>
    /// <param name="distances">The Euclidean distances of the item's nearest other items, in any order.</param>
    public static float Reach(IEnumerable<float> distances)
    {
        float[] sorted = [.. distances.Order()];
        for (int members = Math.Min(MostMembers, sorted.Length / 2); members > 0; members--)
        {
            (double inside, double outside) = (sorted[members - 1], sorted[members]);
            double range = sorted[Math.Min(sorted.Length - 1, members + Strangers - 1)] / outside;
            if (outside > inside * Math.Clamp(range, LeastGap, SureGap))
            {
                return sorted[members - 1];
            }
        }

        return -1;
    }

    /// <summary>The Euclidean distance, but for a factor, that a distance in a metric other than the dot product stands for.</summary>
    public static float Apart(float distance, Metric metric) => metric == Metric.Cosine ? MathF.Sqrt(distance + 1e-6f) : distance;
}
