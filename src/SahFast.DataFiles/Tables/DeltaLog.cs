using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using SahFast.DataFiles.Cells;
using SahFast.DataFiles.Parquet;
using SahFast.Formats;
using SahFast.Storage;
using static SahFast.DataFiles.Tables.TableLog;

namespace SahFast.DataFiles.Tables;

/// <summary>Replays a Delta table's log, from its last whole checkpoint on.</summary>
internal sealed partial class DeltaLog(string root)
{
    // These change nothing in how a file's rows are read, or are looked at below.
    private static readonly string[] KnownFeatures =
    [
        "columnMapping", "deletionVectors", "timestampNtz", "v2Checkpoint", "vacuumProtocolCheck", "typeWidening", "typeWidening-preview",
        "variantType", "variantType-preview",
    ];

    // A file may be removed and added in one commit, each time with its own deletion vector.
    private readonly HashSet<(string Path, string? Deletions)> _files = [];
    private string? _columnMapping;
    private string[] _features = [];

    public static TableLog Read(string root) => new DeltaLog(root).Replay();

    private TableLog Replay()
    {
        var entries = Directory.GetFiles(Path.Join(root, "_delta_log"))
            .Select(file => (File: file, Name: LogName().Match(Path.GetFileName(file)))).Where(entry => entry.Name.Success)
            .Select(entry => (entry.File, Version: Number(entry.Name.Groups["version"]), Parts: Number(entry.Name.Groups["parts"])))
            .ToLookup(entry => entry.File.EndsWith(".json", StringComparison.Ordinal));
        var checkpoint = entries[false].GroupBy(entry => (entry.Version, entry.Parts))
            .Where(parts => parts.Count() == Math.Max(1, parts.Key.Parts)).MaxBy(parts => parts.Key.Version);
        checkpoint?.ToList().ForEach(part => ApplyCheckpoint(part.File));
        long version = checkpoint?.Key.Version ?? -1;
        foreach (var commit in entries[true].Where(entry => entry.Version > version).OrderBy(entry => entry.Version).ToArray())
        {
            if (commit.Version != ++version)
            {
                throw Refusal($"whose log lacks version {version}, or starts from a checkpoint of the second kind");
            }

            foreach (string line in File.ReadLines(commit.File).Where(line => !string.IsNullOrWhiteSpace(line)))
            {
                Apply(JsonElement.Parse(line));
            }
        }

        string? obstacle = version < 0 ? "whose log has no commit that can be read"
            : _files.Any(file => file.Deletions is not null) ? "with deletion vectors, which hide rows inside its files"
            : _columnMapping is not (null or "none") ? "with column mapping, so its files do not name their columns"
            : _features.Except(KnownFeatures).FirstOrDefault() is { } feature ? $"that needs the feature {Quote.Of(feature)}"
            : _files.Any(file => file.Path.StartsWith('/') || Scheme().IsMatch(file.Path)) ? "whose files lie elsewhere, as a clone's do"
            : null;
        return obstacle is null
            ? new TableLog("a Delta table", [.. _files.Select(file => PathIn(root, Uri.UnescapeDataString(file.Path)))])
            : throw Refusal(obstacle);
    }

    private static long Number(Group digits) => long.TryParse(digits.ValueSpan, CultureInfo.InvariantCulture, out long number) ? number : 0;

    private static (string, string?) KeyOf(JsonElement file) => (
        $"{At(file, "path")}",
        At(file, "deletionVector", "pathOrInlineDv") is { } place ? $"{place}@{At(file, "deletionVector", "offset")}" : null);

    private InvalidDataException Refusal(string what) => LakeTables.Refusal(root, $"a Delta table {what}");

    // A checkpoint has a column for each kind of action. Its removals only wait for a vacuum.
    private void ApplyCheckpoint(string path) => ColumnFile.Blame(new InputPath(path, null), () =>
    {
        using var content = new FileStream(FileLocks.OpenToRead(path), FileAccess.Read);
        using var file = new ParquetFile(content);
        foreach (string action in file.CellNames.Intersect(["add", "metaData", "protocol", "sidecar"]))
        {
            foreach (object cell in file.ReadCells(action).OfType<object>())
            {
                Apply(JsonElement.Parse($"{{\"{action}\":{Cell.JsonOf(cell)}}}"));
            }
        }

        return true;
    });

    private void Apply(JsonElement action)
    {
        // Some writers give a checkpoint's every row every action, with nulls inside.
        if (At(action, "add", "path") is not null)
        {
            _files.Add(KeyOf(At(action, "add")!.Value));
        }
        else if (At(action, "remove") is { } removed)
        {
            _files.Remove(KeyOf(removed));
        }
        else if (At(action, "metaData", "id") is not null)
        {
            _columnMapping = At(action, "metaData", "configuration", "delta.columnMapping.mode")?.ToString();
        }
        else if (At(action, "protocol", "minReaderVersion") is not null)
        {
            _features = [.. Items(At(action, "protocol", "readerFeatures")).Select(feature => feature.ToString())];
        }
        else if (At(action, "sidecar", "path") is not null)
        {
            throw Refusal("whose checkpoint keeps its list of files in sidecars");
        }
    }

    [GeneratedRegex(@"^(?<version>[0-9]{20})\.(json|checkpoint(\.[0-9]{10}\.(?<parts>[0-9]{10}))?\.parquet)$")]
    private static partial Regex LogName();

    [GeneratedRegex("^[a-z0-9]+:/")]
    private static partial Regex Scheme();
}
