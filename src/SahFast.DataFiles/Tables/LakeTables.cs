using System.Text.Json;
using System.Text.RegularExpressions;
using SahFast.Formats;
using static SahFast.DataFiles.Tables.TableLog;

namespace SahFast.DataFiles.Tables;

/// <summary>The kinds of table that keep Parquet files under a log. One whose rows are more than a choice of files is refused.</summary>
internal static partial class LakeTables
{
    public static TableLog? Find(string root)
    {
        bool Has(string folder) => Directory.Exists(Path.Join(root, folder));
        return Has("_delta_log") ? DeltaLog.Read(root)
            : Has(".hoodie") ? throw Refusal(root, "a Hudi table, whose files also hold old versions of its rows")
            : Has("snapshot") && Has("manifest") && Has("schema") ? throw Refusal(root, "a Paimon table, whose files are merged by key")
            : HiveVersion().IsMatch(Path.GetFileName(root)) ? throw Refusal(root, "part of a transactional Hive table")
            : Has("_spark_metadata") ? ReadSparkSink(root)
            : Has("metadata") ? ReadIceberg(root)
            : HasSucceeded(root) || HasSucceeded(Path.GetDirectoryName(root)) ? ReadDatabricks(root)
            : null;
    }

    public static InvalidDataException Refusal(string root, string what) =>
        new($"{root}: is {what}; export its rows to plain Parquet, with Spark or DuckDB");

    private static bool HasSucceeded(string? folder) => folder is not null && File.Exists(Path.Join(folder, "_SUCCESS"));

    // The files are listed in Avro, which is not read. But if the summary counts all that are here, they are the table.
    private static TableLog? ReadIceberg(string root)
    {
        string[] versions = ShardList.InOrder(Directory.GetFiles(Path.Join(root, "metadata"), "*.metadata.json*", new EnumerationOptions())
            .Where(file => IcebergVersion().IsMatch(Path.GetFileName(file))));
        if (versions is not [.., var last])
        {
            return null;
        }

        JsonElement? table = Path.GetFileName(last).Contains(".gz", StringComparison.Ordinal) ? null : Json(last);
        JsonElement snapshot = Items(At(table, "snapshots"))
            .FirstOrDefault(entry => At(entry, "snapshot-id")?.ToString() == At(table, "current-snapshot-id")?.ToString());
        string[] files = [.. FolderSets.List(root, [".parquet"]).Where(file => !file.StartsWith("metadata/", StringComparison.Ordinal))];
        return At(snapshot, "summary", "total-data-files")?.ToString() == $"{files.Length}"
            && At(snapshot, "summary", "total-delete-files")?.ToString() is "0" or null
            ? new TableLog("an Iceberg table", [.. files.Select(file => PathIn(root, file))])
            : throw Refusal(root, "an Iceberg table whose files may hold deleted or rewritten rows");
    }

    // Each file of the log has a version line, then a line for each data file, by the address at which it was written.
    private static TableLog ReadSparkSink(string root)
    {
        HashSet<string> names = [.. Directory.GetFiles(Path.Join(root, "_spark_metadata"))
            .Where(log => !Path.GetFileName(log).StartsWith('.')).SelectMany(File.ReadLines).Where(line => line.StartsWith('{'))
            .Select(line => $"{At(JsonElement.Parse(line), "path")}".Split('/')[^1])];
        return new TableLog(
            "the output of a Spark stream",
            [.. Directory.GetFiles(root, "*", SearchOption.AllDirectories).Where(file => names.Contains(Path.GetFileName(file)))]);
    }

    // An overwrite leaves the former files until a vacuum.
    private static TableLog? ReadDatabricks(string root)
    {
        string[] removed = [.. Directory.GetFiles(root, "_committed_*")
            .SelectMany(commit => Items(At(Json(commit), "removed"))).Select(name => PathIn(root, name.ToString()))];
        return removed.Length == 0
            ? null
            : new TableLog("a Databricks table", [.. Directory.GetFiles(root, "part-*", SearchOption.AllDirectories).Except(removed)]);
    }

    [GeneratedRegex(@"^(v[0-9]+\.|[0-9]{5,}-)")]
    private static partial Regex IcebergVersion();

    [GeneratedRegex("^(base_[0-9]{7,}|delete_delta_[0-9]{7,}_[0-9]{7,})")]
    private static partial Regex HiveVersion();
}
