using SahFast.Formats;

namespace SahFast.DataFiles.Parquet;

internal sealed class ParquetFormat : DataFormat
{
    public override bool Recognizes(ReadOnlySpan<byte> head) => head.StartsWith("PAR1"u8) || head.StartsWith("PARE"u8);

    public override DataFile Open(Stream content, string? path) => new ParquetFile(content);
}
