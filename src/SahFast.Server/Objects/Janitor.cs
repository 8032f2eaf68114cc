using System.Text.RegularExpressions;

namespace SahFast.Server.Objects;

/// <summary>
/// Deletes the objects that no manifest names or can come to name. Any number of janitors may work, and be paused anywhere: what one
/// has found to be garbage stays so for good. It is deleted a sweep later, so that a node that is fetching it can finish.
/// </summary>
internal sealed partial class Janitor(IBucket bucket)
{
    // A creation that has uploaded nothing for so long is ended.
    private static readonly TimeSpan Abandoned = TimeSpan.FromHours(1);

    // The collections that were found to have their names, which they keep until they are dropped.
    private readonly HashSet<string> _owned = [];

    private HashSet<string> _condemned = [];

    // A manifest's ETag and its count of objects, where there was no garbage. Such a shard costs no request until it changes.
    private HashSet<(string Tag, int Objects)> _tidy = [];

    public async Task Sweep(CancellationToken cancellation)
    {
        HashSet<string> garbage = [];
        HashSet<(string, int)> tidy = [];
        List<Listed> collection = [];
        IAsyncEnumerable<Listed> all = bucket.List(BucketStore.Shards).Where(found => OwnKey().IsMatch(found.Key));
        await foreach (Listed found in all.WithCancellation(cancellation))
        {
            if (collection is [var first, ..] && !StepsOf(first).AsSpan(0, 3).SequenceEqual(StepsOf(found).AsSpan(0, 3)))
            {
                await Judge(collection, garbage, tidy);
                collection.Clear();
            }

            collection.Add(found);
        }

        await Judge(collection, garbage, tidy);

        // Manifests go last, so that what is left of a dropped shard is still known for that.
        string[] due = [.. garbage.Intersect(_condemned)];
        (_condemned, _tidy) = (garbage, tidy);
        var options =
            new ParallelOptions { MaxDegreeOfParallelism = Transfers.AFew.MaxDegreeOfParallelism, CancellationToken = cancellation };
        foreach (var keys in due.GroupBy(IsManifest).OrderBy(keys => keys.Key))
        {
            await Parallel.ForEachAsync(keys, options, async (key, _) => await bucket.Delete(key));
        }
    }

    // Whatever else lies under the prefix is somebody else's.
    [GeneratedRegex("^shards/[^/]+/[0-9a-f]{16}/[0-9]{4}/(manifest|[0-9]{12}-[0-9a-f]{16})$")]
    private static partial Regex OwnKey();

    /// <summary>"shards", the collection's name, its id, the shard, and the object's own name.</summary>
    private static string[] StepsOf(Listed found) => found.Key.Split('/');

    private static bool IsManifest(string key) => key.EndsWith('/' + Manifest.Name, StringComparison.Ordinal);

    private async Task Judge(List<Listed> collection, HashSet<string> garbage, HashSet<(string, int)> tidy)
    {
        if (collection.Count > 0 && await IsOrphan(collection))
        {
            garbage.UnionWith(collection.Select(found => found.Key));
            return;
        }

        foreach (Listed[] shard in collection.GroupBy(found => StepsOf(found)[3]).Select(objects => objects.ToArray()))
        {
            if (Array.Find(shard, found => IsManifest(found.Key)) is { Key: not null } manifest)
            {
                int before = garbage.Count;
                garbage.UnionWith(_tidy.Contains((manifest.Tag, shard.Length)) ? [] : await Unnamed(manifest.Key, shard));
                if (garbage.Count == before)
                {
                    tidy.Add((manifest.Tag, shard.Length));
                }
            }
        }
    }

    // A part can enter only the manifest of its own number. So one with a higher number may belong to a save that is under way.
    private async Task<IEnumerable<string>> Unnamed(string key, Listed[] shard)
    {
        Manifest? manifest = Manifest.Parse(await bucket.Get(key), key);
        HashSet<string> named = [.. manifest?.Parts.Select(part => part.Name) ?? []];
        return shard.Where(found => StepsOf(found)[4] is var name && Part.NumberIn(name) <= manifest?.Number && !named.Contains(name))
            .Select(found => found.Key);
    }

    private async Task<bool> IsOrphan(List<Listed> collection)
    {
        string[] steps = StepsOf(collection[0]);
        (string name, string id) = (steps[1], steps[2]);
        if (_condemned.IsSupersetOf(collection.Select(found => found.Key)))
        {
            return true;
        }

        bool isDropped = collection.Exists(found => IsManifest(found.Key) && found.Bytes == 0);
        if (!isDropped && (_owned.Contains(id) || collection.Exists(found => DateTime.UtcNow - found.Written < Abandoned)))
        {
            return false;
        }

        Stored? stored = await bucket.Get(BucketStore.Names + name);
        if (BucketStore.DescriptionIn(stored, name) is { } owner)
        {
            _ = owner.Id == id ? _owned.Add(id) : _owned.Remove(id);
            return owner.Id != id;
        }

        // A creation commits on the mark that it began with, so a new mark ends it for certain.
        _owned.Remove(id);
        return isDropped || await bucket.Swap(BucketStore.Names + name, stored?.Tag, BucketStore.NewMark()) is not null;
    }
}
