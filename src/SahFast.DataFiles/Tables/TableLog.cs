using System.Text.Json;
using SahFast.Formats;
using SahFast.Storage;

namespace SahFast.DataFiles.Tables;

/// <summary>What a table's writer records of its files. Others may hold rows that were deleted, or never committed.</summary>
/// <param name="Kind">What messages call the table.</param>
/// <param name="Files">The full paths of today's files.</param>
internal sealed record TableLog(string Kind, IReadOnlyCollection<string> Files)
{
    /// <summary>Leaves out the shards that lie in a table and are not part of it.</summary>
    /// <param name="shards">The files that were found.</param>
    /// <param name="folder">Where they were found, if they are all that it holds.</param>
    /// <param name="options">Who is told.</param>
    /// <param name="find">The log of the table whose root is a folder, if it is one.</param>
    public static string[] Current(string[] shards, InputPath? folder, ReadOptions options, Func<string, TableLog?> find)
    {
        Dictionary<string, TableLog?> logs = [];
        TableLog? LogAbove(string path) => Path.GetDirectoryName(path) is not { } parent ? null
            : logs.TryGetValue(parent, out TableLog? known) ? known
            : logs[parent] = Read(parent, find) ?? LogAbove(parent);

        string[] full = Array.ConvertAll(shards, SystemPath.Full);
        TableLog[] tables = [.. full.Select(LogAbove).OfType<TableLog>().Distinct()];
        if (tables.Length == 0)
        {
            return shards;
        }

        HashSet<string> live = [.. tables.SelectMany(table => table.Files)];
        string[] current = [.. shards.Where((_, at) => LogAbove(full[at]) is null || live.Contains(full[at]))];
        if (folder is { } whole)
        {
            string root = Path.TrimEndingDirectorySeparator(SystemPath.Full(whole.File)) + Path.DirectorySeparatorChar;
            if (live.Except(full).FirstOrDefault(file => file.StartsWith(root, StringComparison.Ordinal)) is { } lost)
            {
                throw whole.Error($"is {tables[0].Kind} whose file {Quote.Printable(lost[root.Length..])} is missing");
            }

            if (current.Length < shards.Length)
            {
                options.Notice?.Invoke($"{whole}: is {tables[0].Kind}; reading the {current.Length} files that it lists, "
                    + $"and leaving out {shards.Length - current.Length} others");
            }
        }

        return current;
    }

    public static JsonElement Json(string file) => JsonElement.Parse(File.ReadAllText(file));

    /// <summary>A member of an object, if there is such an object and member.</summary>
    public static JsonElement? At(JsonElement? json, params string[] path) => path.Aggregate(json, (outer, name) =>
        outer is { ValueKind: JsonValueKind.Object } members && members.TryGetProperty(name, out JsonElement inner)
        && inner.ValueKind != JsonValueKind.Null ? inner : null);

    public static IEnumerable<JsonElement> Items(JsonElement? json) =>
        json is { ValueKind: JsonValueKind.Array } all ? all.EnumerateArray() : [];

    public static string PathIn(string root, string name) => Path.GetFullPath(Path.Join(root, name));

    private static TableLog? Read(string folder, Func<string, TableLog?> find)
    {
        try
        {
            return find(folder);
        }
        catch (Exception exception) when (exception is JsonException or ArgumentException or InvalidOperationException)
        {
            throw new InvalidDataException($"{folder}: the record of its table's files is damaged: {Quote.Printable(exception.Message)}");
        }
    }
}
