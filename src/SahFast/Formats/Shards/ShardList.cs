using System.Text.RegularExpressions;

namespace SahFast.Formats;

/// <summary>Finds the files whose rows make one input. Vectors and their ids go through here alike, so their orders agree.</summary>
internal static partial class ShardList
{
    private static readonly string[][] ArrayKinds =
        [[".npy"], [".npz"], [".fvecs", ".bvecs", ".ivecs"], [".fbin", ".u8bin", ".i8bin", ".ibin"]];

    private static readonly string[][] RecordKinds = [[".parquet", ".parq", ".pq"], [".hdf5", ".h5"], [".jsonl", ".ndjson"]];
    private static readonly string[][] TableKinds = [[".csv"], [".tsv"]];

    // These also hold the notes and settings that lie beside data.
    private static readonly string[] Json = [".json"];
    private static readonly string[] Text = [".txt"];

    /// <summary>Whether a folder's files are mostly of the formats that hold rows and never sets.</summary>
    public static bool HoldsRecords(string folder)
    {
        if (FolderSets.FeatureFiles(folder).Any())
        {
            return false;
        }

        // Text files may be sets, with one file of records or of JSON to describe them.
        int texts = Files(folder, [.. TableKinds, Text]).Count();
        return texts == 0 ? Files(folder, [.. RecordKinds, Json]).Any() : Files(folder, RecordKinds).Count() >= texts;
    }

    /// <summary>Puts a folder's shards in its place, each with the folder's <c>:NAME</c>.</summary>
    public static string[] Expand(IEnumerable<string> paths, ReadOptions options, bool forList = false) =>
    [
        .. paths.SelectMany(path => InputPath.Parse(path) is var input && input.IsFolder
            ? InFolder(input, options, forList).Select(file => (input with { File = file }).ToString())
            : [path]),
    ];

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
            ? [.. RecordKinds, .. TableKinds, .. ArrayKinds, Json, Text]
            : [.. ArrayKinds, .. RecordKinds, .. TableKinds, Json, Text];
        string[] all = InOrder(Files(folder.File, kinds));
        string[] shards = kinds.Select(kind => Array.FindAll(all, file => kind.Contains(new InputPath(file, null).Extension)))
            .FirstOrDefault(files => files.Length > 0) ?? throw folder.Error("holds no files of rows");
        if (shards.Length < all.Length)
        {
            string others = Quote.List([.. all.Except(shards).Select(file => Path.GetRelativePath(folder.File, file))]);
            options.Notice?.Invoke($"{folder}: reading its {shards.Length} {Path.GetExtension(shards[0])} files, and leaving out {others}");
        }

        return shards;
    }

    // Spark and Delta keep their own records in folders beside the data.
    private static IEnumerable<string> Files(string folder, string[][] kinds) =>
        FolderSets.List(folder, [.. kinds.SelectMany(kind => kind)])
            .Where(file => !file.Split('/').Any(name => name is "_temporary" or "_delta_log"))
            .Select(file => Path.Combine(folder, file));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
