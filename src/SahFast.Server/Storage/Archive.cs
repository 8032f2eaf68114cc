using System.Formats.Tar;
using SahFast.Search;
using SahFast.Server.Basics;

namespace SahFast.Server.Storage;

/// <summary>
/// A snapshot: a tar of a collection's description and then its shards, which unpacks to a folder like the collection's own.
/// </summary>
internal static class Archive
{
    public const string ContentType = "application/x-tar";

    private const int MostDescriptionBytes = 1 << 16;

    public static async Task Write(Stream target, Description description, SavedFile[] shards, CancellationToken cancellation)
    {
        await using var tar = new TarWriter(target, leaveOpen: true);
        Task Add(string name, Stream bytes) =>
            tar.WriteEntryAsync(new PaxTarEntry(TarEntryType.RegularFile, name) { DataStream = bytes }, cancellation);

        await Add(Description.FileName, new MemoryStream(description.ToJson()));
        foreach ((int shard, SavedFile saved) in shards.Index())
        {
            await Add(description.FileOf(shard), saved.Read(0, saved.End));
        }
    }

    public static async Task<Description> ReadDescription(TarReader tar)
    {
        if (await tar.GetNextEntryAsync() is not { Name: Description.FileName, Length: <= MostDescriptionBytes, DataStream: { } bytes })
        {
            throw new InvalidDataException($"it does not begin with {Description.FileName}");
        }

        using var json = new MemoryStream();
        await bytes.CopyToAsync(json);
        return Description.Parse(json.ToArray(), Description.FileName);
    }

    /// <summary>Writes the shards in their order, whatever the archive calls them, and checks every byte.</summary>
    public static async Task ReadShards(TarReader tar, Description description, string[] paths)
    {
        foreach ((int shard, string path) in paths.Index())
        {
            TarEntry? entry = await tar.GetNextEntryAsync();
            await using var file = new FileStream(path, FileMode.CreateNew);
            await (entry?.DataStream ?? throw new InvalidDataException($"shard {shard} of {paths.Length} is missing")).CopyToAsync(file);
            await Task.Run(() => file.Flush(flushToDisk: true));
        }

        if (await tar.GetNextEntryAsync() is not null)
        {
            throw new InvalidDataException($"it has more than its {paths.Length} shards");
        }

        await Task.Run(() => Check(description, paths));
    }

    private static void Check(Description description, string[] paths)
    {
        foreach ((int shard, string path) in paths.Index())
        {
            try
            {
                using var index = HashIndex.Open(path);
                index.Verify();
                Blueprint found = Description.BlueprintOf(index), told = description.Blueprint;
                bool HasOthersItems() => paths.Length > 1 && index.Items.Any(item => KeyHash.ShardOf(item.Id, paths.Length) != shard);
                bool isAlike = shard == 0 ? found == told : (found.Dimension, found.Metric) == (told.Dimension, told.Metric);
                if (!isAlike || (description.IsKeyed && HasOthersItems()))
                {
                    throw new InvalidDataException($"{path}: is not the one that {Description.FileName} describes");
                }
            }
            catch (InvalidDataException exception)
            {
                throw new InvalidDataException(exception.Message.Replace(path, $"shard {shard}", StringComparison.Ordinal), exception);
            }
        }
    }
}
