using SahFast.Bits;

namespace SahFast.Search.Segments;

/// <summary>The sizes that all items of an index share.</summary>
/// <param name="Layout">The length of the codes, and how they are stored.</param>
/// <param name="VectorDimension">The length of a kept vector, or 0 where none are kept.</param>
internal readonly record struct ItemShape(PlaneLayout Layout, int VectorDimension)
{
    /// <summary>Sections stay within the reach of a span; an index grows by having more segments.</summary>
    public const int SectionBytes = 1 << 30;

    // Planes a power of two apart would compete for the same sets of the cache.
    private const int MaxSegmentItems = (1 << 24) - (47 * PlaneLayout.LineCodes);

    public int VectorBytes => VectorDimension == 0 ? 0 : CompactVector.Bytes(VectorDimension);

    public int ItemBytes => Layout.CodeBytes + VectorBytes;

    public int SegmentCapacity => Math.Min(MaxSegmentItems, SectionBytes / ItemBytes) & -PlaneLayout.LineCodes;
}
