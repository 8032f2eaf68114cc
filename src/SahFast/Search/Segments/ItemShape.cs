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

    /// <summary>Whether vectors are kept as float32, and not in 16 bits.</summary>
    public bool ExactVectors { get; init; }

    /// <summary>The length of an item's second, finer code, if it has one.</summary>
    public int FineBytes { get; init; }

    /// <summary>A finer code takes the place of a vector of 16 bits.</summary>
    public int VectorBytes =>
        ExactVectors ? VectorDimension * sizeof(float) : VectorDimension == 0 || FineBytes > 0 ? 0 : CompactVector.Bytes(VectorDimension);

    /// <summary>A code; and after it, where there are cells, the finer code and the item's cell and terms.</summary>
    public int RecordBytes => Layout.CodeBytes + (Cells == 0 ? 0 : FineBytes + Quantizer.TrailerBytes);

    /// <summary>What counts towards a segment's limit. Beside cells the vectors lie in pages of their own.</summary>
    public int ItemBytes => RecordBytes + (Cells == 0 ? VectorBytes : 0);

    public int SegmentCapacity => Math.Min(MaxSegmentItems, SectionBytes / ItemBytes) & -PlaneLayout.LineCodes;

    /// <summary>The cell that a record gives for an item without a vector. Those from <see cref="Cells"/> up to it hold strays.</summary>
    public int VectorlessCell => 2 * Cells;

    /// <summary>This shape with another model's codes.</summary>
    public ItemShape Under(HashModel model) =>
        this with { Layout = new PlaneLayout(model.Bits), Cells = model.Cells, FineBytes = model.Quantizer?.FineBytes ?? 0 };

    public void WriteVectorless(Span<byte> record)
    {
        record.Clear();
        CellBlocks.SetCell(record, VectorlessCell);
    }

    public bool Fits(HashModel? model) =>
        (model is null || (model.Bits == Layout.Bits && model.RecordBytes == RecordBytes)) && Cells == (model?.Cells ?? 0)
        && (VectorDimension == 0 || VectorDimension == model?.PooledDimension);
}
