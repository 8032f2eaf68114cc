namespace SahFast.Benchmarks.Vectors;

internal static class RandomOrder
{
    /// <summary>The numbers below <paramref name="count"/>, shuffled the same way each time.</summary>
    public static int[] Of(int count)
    {
        var random = new SeededRandom(0);
        int[] order = new int[count];
        for (int next = 0; next < count; next++)
        {
            int place = random.Next(next + 1);
            order[next] = order[place];
            order[place] = next;
        }

        return order;
    }
}
