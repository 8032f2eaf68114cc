namespace SahFast.Imaging.Sift;

/// <summary>Settings of a <see cref="SiftExtractor"/>.</summary>
public sealed record SiftOptions
{
    /// <summary>Assumes that photos are the right way up. Descriptors then tell more apart, but a turned photo no longer matches.</summary>
    public bool Upright { get; init; }

    /// <summary>The most descriptors that a photo gives. The strongest regions are kept.</summary>
    public int MaxFeatures { get; init; } = 16_000;
}
