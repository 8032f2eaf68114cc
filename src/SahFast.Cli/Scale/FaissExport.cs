using SahFast.Search;

namespace SahFast.Cli.Scale;

/// <summary>
/// Writes what <c>faiss.read_index_binary</c> reads: an IndexBinaryFlat, inside an IndexBinaryIDMap where ids are not row numbers.
/// </summary>
internal static class FaissExport
{
    // Binary indexes always rank by Hamming distance, and leave this field at Faiss's default.
    private const int MetricL2 = 1;

    public static void Write(HashIndex index, Stream stream, CommandContext context)
    {
        bool mapsIds = index.Items.Zip(RowNumbers()).Any(pair => pair.First.Id != pair.Second);
        using var writer = new BinaryWriter(stream, System.Text.Encoding.ASCII, leaveOpen: true);
        if (mapsIds)
        {
            WriteHeader(writer, "IBMp"u8, index);
        }

        WriteHeader(writer, "IBxF"u8, index);
        writer.Write(index.Count * index.CodeBytes);
        foreach (IndexItem item in IndexExport.Walk(index, context))
        {
            writer.Write(item.Code.Span);
        }

        if (mapsIds)
        {
            writer.Write(index.Count);
            foreach (IndexItem item in IndexExport.Walk(index, context))
            {
                writer.Write(item.Id);
            }

            context.Note("the ids are not row numbers, so an IndexBinaryIDMap around the IndexBinaryFlat holds them");
        }

        if (index.HasNames)
        {
            context.Warn("a Faiss file has no place for names; an export to .sql keeps them");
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
