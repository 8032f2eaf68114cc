using System.Globalization;
using SahFast.Search;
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

    /// <summary>Marks shards that each train a model of their own, although they are parts of a whole.</summary>
    public const string OwnModelProperty = "server.own-model";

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

    /// <summary>Writes that took no heed of the keys' hashes would put items where a collection does not look for them.</summary>
    public static void RequireOwnPlacement(Layout layout, bool isReadOnly)
    {
        string file = Path.Join(Directory.Exists(layout.Root) ? layout.Root : Path.GetDirectoryName(layout.Root), Description.FileName);
        if (!isReadOnly && File.Exists(file)
            && layout.Shards.Any(shard => Path.GetFileName(shard).StartsWith("shard-", StringComparison.Ordinal))
            && Description.Parse(File.ReadAllBytes(file), file) is { IsKeyed: true, Shards: > 1 })
        {
            throw new StartupException($"{layout.Root}: is a collection; give the folder that holds it as --data, or say --read-only");
        }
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

    /// <summary>Shards that came with a model keep it. Those that release 0.2 began empty have none yet, or the one in this file.</summary>
    public bool OwnModels(IEnumerable<HashIndex> shards) => File.Exists(Path.Join(Root, "shared-model"))
        || shards.Any(shard => shard.Model is { TrainingSamples: 0 } || shard.Properties.ContainsKey(OwnModelProperty));

    public string NameOf(int shard) => Path.GetFileName(Shards[shard]);
}
