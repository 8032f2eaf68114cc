using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing.Quantizing;

/// <summary>The products of an item's residual r, its decoded residual d = W₂b and its centroid m.</summary>
internal readonly record struct ItemFit(float RR, float RD, float DD, float MR, float MD)
{
    /// <summary>The products of r and d with the mean query, where that is known.</summary>
    public (float R, float D) Mean { get; private init; }

    /// <summary>The s with the least ‖r − s·d‖.</summary>
    public float Gain => DD > 0 ? RD / DD : 0;

    /// <summary>How much of ‖r‖² the code holds. One that holds less than a tenth is stretched as if it held that.</summary>
    public float Share => RR > 0 ? Math.Max(0.1f, Gain * RD / RR) : 1;

    public float Error => Math.Max(0, RR - (Gain * RD));

    public static ItemFit Of(ReadOnlySpan<float> r, ReadOnlySpan<float> d, ReadOnlySpan<float> m, QueryShape? shape) =>
        new(Lengths.Dot(r, r), Lengths.Dot(r, d), Lengths.Dot(d, d), Lengths.Dot(m, r), Lengths.Dot(m, d))
        {
            Mean = shape is null ? default : (Lengths.Dot(r, shape.Mean), Lengths.Dot(d, shape.Mean)),
        };
}

/// <summary>
/// How an item's terms allow for the part e = r − s·d that its code misses. A query u needs ⟨u − m, e⟩, and where it is near the
/// item that is not zero on average: u − m is about Pull·r − Shrink·m, plus the mean query of a <see cref="QueryShape"/>.
/// </summary>
/// <param name="Stretch">0 gives the s of least error, and 1 the s that makes e orthogonal to r.</param>
/// <param name="Pull">How much of an item's residual its neighbours share.</param>
/// <param name="Shrink">How much nearer to the origin than its centroid they lie.</param>
internal readonly record struct Correction(float Stretch, float Pull, float Shrink)
{
    /// <summary>For data too small to choose on. A shrink would ruin tight clusters that lie far from the origin.</summary>
    public static Correction Cautious => new(Stretch: 0.25f, Pull: 0.25f, Shrink: 0);

    /// <summary>For photos, whose vectors are centred and of unit length. It was chosen on parts of held-out photos.</summary>
    public static Correction ForViews => new(Stretch: 0.375f, Pull: 0.25f, Shrink: 0.25f);

    /// <summary>For queries that owe nothing to the items.</summary>
    public static Correction ForUnlikeQueries => new(Stretch: 0.25f, Pull: 0, Shrink: 1);

    public static Correction Load(ModelParts parts) => new(
        (float)parts.GetNumber("stretch", -8, 8), (float)parts.GetNumber("pull", -8, 8), (float)parts.GetNumber("shrink", -8, 8));

    public void Store(ModelParts parts)
    {
        parts.Numbers["stretch"] = Stretch;
        parts.Numbers["pull"] = Pull;
        parts.Numbers["shrink"] = Shrink;
    }

    public uint Terms(in ItemFit fit, Metric metric)
    {
        float scale = ItemTerms.RoundScale(fit.Gain * MathF.Pow(fit.Share, -Stretch));
        return ItemTerms.Pack(scale, Constant(fit, scale, metric));
    }

    /// <summary>K. Under the dot product, any but 0 would make the ranking depend on the query's length.</summary>
    public float Constant(in ItemFit fit, float scale, Metric metric)
    {
        float missed = (Pull * (fit.RR - (scale * fit.RD))) - (Shrink * (fit.MR - (scale * fit.MD))) + (fit.Mean.R - (scale * fit.Mean.D));
        return metric == Metric.Dot ? 0 : fit.RR + (2 * scale * fit.MD) - (2 * missed);
    }
}
