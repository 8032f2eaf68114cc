using SahFast.DataFiles.Tables;
using SahFast.Formats;

namespace SahFast.DataFiles.Parquet;

internal sealed class ParquetFormat : DataFormat
{
    public override bool Recognizes(ReadOnlySpan<byte> head) => head.StartsWith("PAR1"u8) || head.StartsWith("PARE"u8);

    public override DataFile Open(Stream content, string? path) => new ParquetFile(content);

    internal override string Extension => ".parquet";

    internal override string[] Current(string[] shards, InputPath? folder, ReadOptions options) =>
        shards.Any(shard => new InputPath(shard, null).Extension is ".parquet" or ".parq" or ".pq" or "" or [.., >= '0' and <= '9'])
            ? TableLog.Current(shards, folder, options, LakeTables.Find)
            : shards;
}
