using SahFast.Search.Segments.Postings;

namespace SahFast.Search.Keywords;

/// <summary>
/// One word's part of a score: idf · f (k₁ + 1) / (f + k₁ (1 − b + b · length / mean length)),
/// with idf = ln(1 + (N − n + ½) / (n + ½)).
/// Parts are whole numbers of 2⁻³², so their sum is the same in any order, and so in any segment or shard.
/// </summary>
internal readonly struct Bm25
{
    private const double K1 = 1.2;
    private const double B = 0.75;
    private const double Floor = K1 * (1 - B);
    private const double Unit = 1L << 32;

    private readonly double _weight;
    private readonly double _slope;

    /// <param name="repeats">How often the query has the word.</param>
    /// <param name="having">n, the items that have it in the field.</param>
    /// <param name="items">N, the items that have any word there.</param>
    /// <param name="words">The sum of their lengths.</param>
    public Bm25(int repeats, long having, long items, long words)
    {
        _weight = repeats * Math.Log((items + 1.0) / (having + 0.5)) * (K1 + 1) * Unit;
        _slope = K1 * B * Math.Max(items, 1) / Math.Max(words, 1);
    }

    /// <summary>No part is greater.</summary>
    public long Limit => Above(_weight);

    public static float DistanceOf(long score) => (float)(-score / Unit);

    /// <summary>Any lower score has a greater distance than this one, rounding included.</summary>
    public static long LeastScoreAt(float distance) => (long)(-MathF.BitIncrement(distance) * Unit);

    /// <summary>At least one, so that a match always counts.</summary>
    public long Part(int count, int length) => (long)(_weight * count / (count + Floor + (_slope * length))) + 1;

    /// <summary>No part in the block is greater.</summary>
    public long Bound(int mostCount, int leastSpacing) =>
        Above(_weight / (1 + (mostCount == ushort.MaxValue ? 0 : Floor / mostCount) + (_slope * leastSpacing / BlockSummary.SpacingUnits)));

    // Leaves room for the rounding of a part.
    private static long Above(double part) => (long)(part * (1 + 1e-12)) + 2;
}
