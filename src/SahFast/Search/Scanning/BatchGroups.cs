using static SahFast.LinearAlgebra.Shapes;

namespace SahFast.Search.Scanning;

internal static class BatchGroups
{
    /// <summary>
    /// Divides a batch among threads. Each round of groups takes at most half of what is left, down to groups of
    /// <paramref name="leastHalved"/>, so that threads of unequal speed end together.
    /// </summary>
    public static void List(List<Range> groups, int queries, int threads, int largest, int leastHalved)
    {
        groups.Clear();
        for (int first = 0; first < queries;)
        {
            int share = DivideUp(queries - first, threads);
            int size = DivideUp(share, Math.Max(DivideUp(share, largest), threads > 1 && share >= 2 * leastHalved ? 2 : 1));
            for (int worker = 0; worker < threads && first < queries; worker++)
            {
                groups.Add(first..(first += Math.Min(size, queries - first)));
            }
        }
    }
}
