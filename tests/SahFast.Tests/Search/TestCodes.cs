using SahFast.Reference;
using SahFast.Search;

namespace SahFast.Tests.Search;

/// <summary>Codes and ids that are hard on a scan, and the plain way to search them.</summary>
internal static class TestCodes
{
    private static readonly int[] EdgeBits = [1, 2, 7, 8, 15, 16, 17, 21, 24, 31, 32, 33, 42, 63, 64, 65, 85, 127, 128, 255, 256, 300];
    private static readonly int[] EdgeCounts = [1, 2, 31, 33, 255, 256, 257, 511, 512, 513, 1025, 1500];

    public static int Bits(Random random) => EdgeBits[random.Next(EdgeBits.Length)];

    public static int Count(Random random) => EdgeCounts[random.Next(EdgeCounts.Length)];

    /// <summary>Near copies of a few centres, all zeros and all ones among them, so that ties and extreme weights abound.</summary>
    public static byte[][] Clustered(Random random, int count, int bits)
    {
        double[] densities = [0, 1, 0.1, 0.9, 0.5, 0.5, 0.5];
        byte[][] centres = [.. densities.Select(density => Flip(random, new byte[(bits + 7) / 8], bits, density))];
        double[] noises = [0, 1.0 / bits, 0.05, 0.5];
        return [.. Enumerable.Range(0, count)
            .Select(_ => Flip(random, centres[random.Next(centres.Length)], bits, noises[random.Next(4)]))];
    }

    public static byte[] Flip(Random random, byte[] code, int bits, double chance)
    {
        byte[] flipped = [.. code];
        for (int bit = 0; bit < bits; bit++)
        {
            flipped[bit / 8] ^= (byte)(random.NextDouble() < chance ? 128 >> (bit % 8) : 0);
        }

        return flipped;
    }

    /// <summary>Distinct: consecutive, or scattered over all 64 bits in no order.</summary>
    public static long[] Ids(Random random, int count)
    {
        if (random.Next(2) == 0)
        {
            return [.. Enumerable.Range(-5, count).Select(id => (long)id)];
        }

        long[] ids = [long.MaxValue, long.MinValue,
            .. Enumerable.Range(0, count).Select(_ => random.NextInt64(long.MinValue, long.MaxValue))];
        ids = ids[..count];
        random.Shuffle(ids);
        return ids;
    }

    public static T[] Flat<T>(this IEnumerable<T[]> rows) => [.. rows.SelectMany(row => row)];

    public static byte[] Uniform(int seed, int bytes)
    {
        var codes = new byte[bytes];
        new Random(seed).NextBytes(codes);
        return codes;
    }

    public static HashIndex IndexOf(int bits, byte[] codes)
    {
        var index = new HashIndex(bits);
        index.Add(new ItemBatch { Codes = codes });
        return index;
    }

    public static Hit[] Find(this HashIndex index, byte[] query, int k, SearchOptions options = default, int threads = 1)
    {
        var hits = new Hit[k];
        return hits[..index.CreateSearcher(threads).Search(query, hits, options)];
    }

    public static Hit[] Find(this HashIndex index, float[] query, int k, SearchOptions options = default, int threads = 1)
    {
        var hits = new Hit[k];
        return hits[..index.CreateSearcher(threads).Search(query, hits, options)];
    }

    public static Hit[] BruteForce(IEnumerable<(long Id, byte[] Code)> items, byte[] query, int k, SearchOptions options = default) =>
        Nearest(items.Select(item => (item.Id, NaiveSearch.Hamming(query, item.Code))), k, options);

    public static Hit[] Nearest(IEnumerable<(long Id, double Distance)> items, int k, SearchOptions options) =>
    [
        .. NaiveSearch.Nearest(items.Where(item => options.Filter?.Invoke(item.Id) != false), k, options.Radius)
            .Select(hit => new Hit(hit.Id, (float)hit.Distance)),
    ];

    public static SearchOptions RandomOptions(Random random, float radius) => new()
    {
        Radius = random.Next(3) == 0 ? radius : null,
        Filter = random.Next(3) == 0 ? id => id % 3 != 0 : null,
    };
}
