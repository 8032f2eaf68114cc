using SahFast.Search;

namespace SahFast.Exchange;

/// <summary>
/// Writes what <c>faiss.read_index_binary</c> reads: an IndexBinaryFlat, inside an IndexBinaryIDMap where ids are not row numbers.
/// </summary>
internal static class FaissExport
{
    // Binary indexes always rank by Hamming distance, and leave this field at Faiss's default.
    private const int MetricL2 = 1;

    public static bool NeedsIdMap(HashIndex index) => index.Items.Zip(RowNumbers()).Any(pair => pair.First.Id != pair.Second);

    public static void Write(HashIndex index, IEnumerable<IndexItem> items, Stream stream)
    {
        bool mapsIds = NeedsIdMap(index);
        using var writer = new BinaryWriter(stream, System.Text.Encoding.ASCII, leaveOpen: true);
        if (mapsIds)
        {
            WriteHeader(writer, "IBMp"u8, index);
        }

        WriteHeader(writer, "IBxF"u8, index);
        writer.Write(index.Count * index.CodeBytes);
        foreach (IndexItem item in items)
        {
            writer.Write(item.Code.Span);
        }

        if (mapsIds)
        {
            writer.Write(index.Count);
            foreach (IndexItem item in items)
            {
                writer.Write(item.Id);
            }
        }
    }

    // Faiss counts bits in whole bytes. The padding is zero in every code, so distances stay the same.
    private static void WriteHeader(BinaryWriter writer, ReadOnlySpan<byte> kind, HashIndex index)
    {
        const bool IsTrained = true;
        writer.Write(kind);
        writer.Write(8 * index.CodeBytes);
        writer.Write(index.CodeBytes);
        writer.Write(index.Count);
        writer.Write(IsTrained);
        writer.Write(MetricL2);
    }

    private static IEnumerable<long> RowNumbers() => Enumerable.InfiniteSequence(0L, 1L);
}
