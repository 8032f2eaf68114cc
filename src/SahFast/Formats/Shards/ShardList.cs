using System.Text.RegularExpressions;
using SahFast.Storage;

namespace SahFast.Formats;

/// <summary>Finds the files whose rows make one input. Vectors and their ids go through here alike, so their orders agree.</summary>
internal static partial class ShardList
{
    private static readonly string[][] ArrayKinds =
        [[".npy"], [".npz"], [".fvecs", ".bvecs", ".ivecs"], [".fbin", ".u8bin", ".i8bin", ".ibin"]];

    private static readonly string[][] RecordKinds = [[".parquet", ".parq", ".pq"], [".hdf5", ".h5"], [".jsonl", ".ndjson"]];
    private static readonly string[][] TableKinds = [[".csv"], [".tsv"]];
    private static readonly string[][] TensorKinds = [[".arrow", ".arrows", ".feather", ".ipc"], [".safetensors"]];

    // These also hold the notes and settings that lie beside data.
    private static readonly string[] Json = [".json"];
    private static readonly string[] Text = [".txt"];

    /// <summary>Whether a folder's files are mostly of the formats that hold rows and never sets.</summary>
    public static bool HoldsRecords(string folder, ReadOptions options)
    {
        if (FolderSets.FeatureFiles(folder).Any())
        {
            return false;
        }

        // Text files may be sets, with one file of records or of JSON to describe them.
        int Count(string[][] kinds) => Files(folder, kinds, options).Count;
        int texts = Count([.. TableKinds, Text]);
        return texts == 0 ? Count([.. RecordKinds, .. TensorKinds, Json]) > 0 : Count([.. RecordKinds, .. TensorKinds]) >= texts;
    }

    /// <summary>Puts a folder's shards in its place, each with the folder's <c>:NAME</c>.</summary>
    public static string[] Expand(IEnumerable<string> paths, ReadOptions options, bool forList = false)
    {
        InputPath[] inputs = [.. paths.Select(InputPath.Parse)];
        if (options.Notice is not null && inputs.Length > 1)
        {
            TellOfStaleFiles([.. inputs.Where(input => !input.IsFolder).Select(input => input.File)], options);
        }

        return [.. inputs.SelectMany(input => input.IsFolder
            ? InFolder(input, options, forList).Select(file => (input with { File = file }).ToString())
            : [input.ToString()])];
    }

    public static string NameOf(IReadOnlyList<string> paths) => paths.Count == 1 ? paths[0] : $"{paths[0]} and {paths.Count - 1} more";

    /// <summary>By path, with numbers taken by their value: part2 comes before part10.</summary>
    public static string[] InOrder(IEnumerable<string> paths) =>
    [
        .. paths.OrderBy(path => Digits().Replace(path, number => number.Value.PadLeft(24, '0')), StringComparer.Ordinal)
            .ThenBy(path => path, StringComparer.Ordinal),
    ];

    // One kind of file is taken, since arrays often have their metadata beside them.
    private static string[] InFolder(InputPath folder, ReadOptions options, bool forList)
    {
        string[][] kinds = forList || folder.Part is not null
            ? [.. RecordKinds, .. TableKinds, .. ArrayKinds, .. TensorKinds, Json, Text]
            : [.. ArrayKinds, .. RecordKinds, .. TableKinds, .. TensorKinds, Json, Text];
        Dictionary<string, string> extensions = Files(folder.File, kinds, options);
        string[] all = InOrder(extensions.Keys);
        string[] shards = kinds.Select(kind => Array.FindAll(all, file => kind.Contains(extensions[file])))
            .FirstOrDefault(files => files.Length > 0) ?? throw folder.Error("holds no files of rows");
        string extension = extensions[shards[0]];
        string[] current = Current(shards, folder, options);
        if (shards.Length < all.Length && current == shards)
        {
            string others = Quote.List([.. all.Except(shards).Select(file => Path.GetRelativePath(folder.File, file))]);
            options.Notice?.Invoke($"{folder}: reading its {shards.Length} {extension} files, and leaving out {others}");
        }

        if (Directory.Exists(Path.Combine(SystemPath.Full(folder.File), "_temporary")))
        {
            options.Notice?.Invoke($"{folder}: has a folder _temporary, so the job that wrote it may not have finished");
        }

        return current.Length > 0 ? current : throw folder.Error("holds no files that are part of their table today");
    }

    private static string[] Current(string[] shards, InputPath? folder, ReadOptions options) =>
        options.Formats.Aggregate(shards, (kept, format) => format.Current(kept, folder, options));

    // A shell's * takes a table's files past its log. Files that are named are read all the same.
    private static void TellOfStaleFiles(string[] files, ReadOptions options)
    {
        try
        {
            if (files.Except(Current(files, null, options with { Notice = null })).FirstOrDefault() is { } stale)
            {
                options.Notice!($"{stale}: is not part of its table today; give the table's folder to read only the table's rows");
            }
        }
        catch (InvalidDataException exception)
        {
            options.Notice!(exception.Message);
        }
    }

    // Spark and Delta keep their own records in folders beside the data.
    private static Dictionary<string, string> Files(string folder, string[][] kinds, ReadOptions options)
    {
        string[] wanted = [.. kinds.SelectMany(kind => kind)];
        return FolderSets.List(folder, extension => wanted.Contains(extension) || NoExtension().IsMatch(extension))
            .Where(file => !file.Split('/').Any(name => name is "_temporary" or "_delta_log"))
            .Select(file => Path.Combine(folder, file)).Select(file => (File: file, Extension: ExtensionOf(file, options)))
            .Where(file => wanted.Contains(file.Extension)).ToDictionary(file => file.File, file => file.Extension!);
    }

    // Hive and Athena give their files none. Spark's _metadata is Parquet too, and holds no rows.
    private static string? ExtensionOf(string file, ReadOptions options)
    {
        string extension = new InputPath(file, null).Extension;
        if (!NoExtension().IsMatch(extension))
        {
            return extension;
        }

        // Asking for the length passes over a pipe, which would block.
        var entry = new FileInfo(SystemPath.Resolve(file));
        byte[] head = options.Formats.Count == 0 || Path.GetFileName(file).StartsWith('_') || entry is not { Exists: true, Length: > 0 }
            ? []
            : FileSource.Head(file, 512);
        return head is [] ? null : options.Formats.FirstOrDefault(format => format.Recognizes(head))?.Extension;
    }

    [GeneratedRegex(@"^(\.c?[0-9]+)?$")]
    private static partial Regex NoExtension();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
