using SahFast.Bits;
using SahFast.Hashing;

namespace SahFast.Search.Segments;

/// <summary>The sizes that all items of an index share.</summary>
/// <param name="Layout">The length of the codes, and how they are stored.</param>
/// <param name="VectorDimension">The length of a kept vector, or 0 where none are kept.</param>
/// <param name="Cells">The quantizer's cells, or 0 where codes lie in planes.</param>
internal readonly record struct ItemShape(PlaneLayout Layout, int VectorDimension, int Cells = 0)
{
    /// <summary>Sections stay within the reach of a span; an index grows by having more segments.</summary>
    public const int SectionBytes = 1 << 30;

    // Planes a power of two apart would compete for the same sets of the cache.
    private const int MaxSegmentItems = (1 << 24) - (47 * PlaneLayout.LineCodes);

    public int VectorBytes => VectorDimension == 0 ? 0 : CompactVector.Bytes(VectorDimension);

    /// <summary>A code; and after it, where there are cells, the item's cell and terms.</summary>
    public int RecordBytes => Layout.CodeBytes + (Cells == 0 ? 0 : Quantizer.TrailerBytes);

    public int ItemBytes => RecordBytes + VectorBytes;

    public int SegmentCapacity => Math.Min(MaxSegmentItems, SectionBytes / ItemBytes) & -PlaneLayout.LineCodes;

    public bool Fits(HashModel? model) =>
        (model is null || model.Bits == Layout.Bits) && Cells == (model?.Cells ?? 0)
        && (VectorDimension == 0 || VectorDimension == model?.PooledDimension);
}
