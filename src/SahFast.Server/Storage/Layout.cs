using System.Globalization;
using SahFast.Server.Basics;

namespace SahFast.Server.Storage;

/// <summary>Where a collection lies: in one index file, or in those of a folder.</summary>
/// <param name="Root">The full path of that file or folder.</param>
/// <param name="Shards">The index files, in an order that every node agrees on.</param>
internal sealed record Layout(string Root, string[] Shards)
{
    public const string Extension = ".sahx";

    /// <summary>The property in which an index says which part of a whole it is, as "I/N".</summary>
    public const string ShardProperty = "shard";

    /// <summary>The model that the shards are to share, if the server trained it: an index without items.</summary>
    public string ModelPath => Path.Join(Root, "shared-model");

    public static Layout Find(string path)
    {
        string root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (File.Exists(root))
        {
            return new Layout(root, [root]);
        }

        string[] shards = IndexesIn(root);
        string lack = Directory.Exists(root) ? $"holds no {Extension} file" : "no such file";
        return shards.Length > 0
            ? new Layout(root, shards)
            : throw new StartupException($"{path}: {lack}; give --dimension to start a new index");
    }

    public static string[] IndexesIn(string folder) => !Directory.Exists(folder) ? [] :
    [
        .. Directory.EnumerateFiles(folder)
            .Where(file => file.EndsWith(Extension, StringComparison.OrdinalIgnoreCase) && !Path.GetFileName(file).StartsWith('.'))
            .Order(StringComparer.Ordinal),
    ];

    public static string[] NewShards(string folder, int count) =>
    [
        .. Enumerable.Range(0, count)
            .Select(shard => Path.Join(folder, string.Create(CultureInfo.InvariantCulture, $"shard-{shard:0000}{Extension}"))),
    ];

    public static string RecordOf(int shard, int count) => string.Create(CultureInfo.InvariantCulture, $"{shard}/{count}");

    public string NameOf(int shard) => Path.GetFileName(Shards[shard]);
}
