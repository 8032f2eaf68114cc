using System.Text.Json;
using SahFast.DataFiles.Tables;
using SahFast.Formats;
using static SahFast.DataFiles.Tables.TableLog;

namespace SahFast.DataFiles.Arrow;

/// <summary>Arrow IPC: the file, which is also Feather's second version, and the stream, which Hugging Face datasets save.</summary>
internal sealed class ArrowFormat : DataFormat
{
    internal override string Extension => ".arrow";

    // A stream starts with a marker, the length of its schema, which is padded to 8 bytes, and a short offset into that.
    public override bool Recognizes(ReadOnlySpan<byte> head) => head.StartsWith("ARROW1\0\0"u8)
        || (head is [0xFF, 0xFF, 0xFF, 0xFF, var low, _, _, 0, >= 4 and <= 64, 0, 0, 0, ..] && low % 8 == 0);

    public override DataFile Open(Stream content, string? path) => new ArrowFile(content);

    internal override string[] Current(string[] shards, InputPath? folder, ReadOptions options)
    {
        if (!shards.Any(shard => new InputPath(shard, null).Extension == Extension))
        {
            return shards;
        }

        if (folder is { } splits && File.Exists(Path.Join(splits.File, "dataset_dict.json")))
        {
            options.Notice?.Invoke($"{splits}: reading all its splits as one; a split's own folder gives that alone");
        }

        return TableLog.Current(shards, folder, options, FindDataset);
    }

    // Beside its data, a dataset keeps the results of map and filter as cache-*.arrow.
    private static TableLog? FindDataset(string root) =>
        File.Exists(Path.Join(root, "dataset_info.json")) && Path.Join(root, "state.json") is var state && File.Exists(state)
        && At(Json(state), "_data_files") is JsonElement files
            ? new TableLog("a Hugging Face dataset", [.. Items(files).Select(file => PathIn(root, $"{At(file, "filename")}"))])
            : null;
}
