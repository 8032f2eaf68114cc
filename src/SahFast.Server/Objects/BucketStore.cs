using System.Globalization;
using System.Text;
using SahFast.Server.Basics;
using SahFast.Server.Storage;

namespace SahFast.Server.Objects;

/// <summary>
/// Keeps collections in a bucket: a description at <c>collections/NAME</c>, and manifests and parts under <c>shards/NAME/ID/SHARD/</c>.
/// A dropped name keeps a short random mark, so that every change to it can be conditional.
/// </summary>
internal sealed class BucketStore(IBucket bucket, string location, CacheFolder cache, Node node) : ICollectionStore
{
    public const string Names = "collections/";
    public const string Shards = "shards/";

    private const int MarkBytes = 16;
    private const string Probes = "probes/";

    private readonly Janitor _janitor = new(bucket);

    public string Location => location;

    public static byte[] NewMark() => Encoding.ASCII.GetBytes(Description.NewId());

    public static Description? DescriptionIn(Stored? stored, string name) =>
        stored is { Bytes.Length: > MarkBytes } ? Description.Parse(stored.Bytes, Names + name) : null;

    /// <summary>Some stores take a condition and ignore it, and two writers would then lose each other's saves.</summary>
    public async Task RequireConditions()
    {
        string key = Probes + Description.NewId();
        Stored? first = await bucket.Swap(key, null, NewMark());
        try
        {
            bool IsRefused(Stored? written) => written is null;
            bool holds = first is not null && IsRefused(await bucket.Swap(key, null, NewMark()))
                && await bucket.Swap(key, first.Tag, NewMark()) is { } second && IsRefused(await bucket.Swap(key, first.Tag, NewMark()))
                && (await Buckets.Retry(() => bucket.Get(key, first)))?.Tag == second.Tag;
            if (!holds)
            {
                throw new IOException(
                    $"{location}: this store does not honour conditional writes (If-Match and If-None-Match), so it is not safe");
            }
        }
        finally
        {
            await Buckets.Retry(() => bucket.Delete(key));
        }
    }

    public Task Probe() => bucket.Get(Probes + "none");

    public Task<string[]> List() => Buckets.Retry(() => bucket.List(Names).Where(found => found.Bytes > MarkBytes)
        .Select(found => found.Key[Names.Length..]).Where(Description.IsName).ToArrayAsync().AsTask());

    public async Task<Description?> Find(string name) => DescriptionIn(await Get(name), name);

    public async Task<bool> Create(Description description, Func<string[], Task> fill)
    {
        // Read first: the janitor changes the mark before it takes the shards of a creation that seems abandoned.
        Stored? mark = await Get(description.Name);
        if (DescriptionIn(mark, description.Name) is not null)
        {
            return false;
        }

        string[] files = [.. Enumerable.Range(0, description.Shards).Select(shard => cache.PathOf(description, shard))];
        cache.Enter(description.Id);
        try
        {
            await Task.Run(() => fill(files));
            await Parallel.ForAsync(0, files.Length, Transfers.AFew, async (shard, _) =>
            {
                using var saved = new SavedFile(files[shard]);
                byte[] manifest = (await Manifest.Upload(bucket, FolderOf(description, shard), saved, null, isAppended: false)).ToJson();
                await Buckets.Retry(() => bucket.Put(FolderOf(description, shard) + Manifest.Name, new MemoryStream(manifest)));
            });
            return await bucket.Swap(Names + description.Name, mark?.Tag, description.ToJson()) is not null;
        }
        catch
        {
            cache.Discard(description.Id);
            throw;
        }
        finally
        {
            cache.Leave(description.Id);
        }
    }

    // The manifests go first: nodes that have the collection open look at nothing else, and must not write to it once its name is free.
    public async Task Drop(Description description)
    {
        await Parallel.ForAsync(0, description.Shards, Transfers.AFew, async (shard, _) =>
            await Buckets.Retry(() => bucket.Put(FolderOf(description, shard) + Manifest.Name, new MemoryStream())));
        if (await Get(description.Name) is { } stored && DescriptionIn(stored, description.Name)?.Id == description.Id)
        {
            await bucket.Swap(Names + description.Name, stored.Tag, NewMark());
        }

        cache.Discard(description.Id);
    }

    public IShardFile Open(Description description, int shard)
    {
        cache.Enter(description.Id);
        return new MirroredShard(
            bucket, FolderOf(description, shard), cache.PathOf(description, shard), node, () => cache.Leave(description.Id));
    }

    public Task Tidy(bool isFirst, CancellationToken cancellation)
    {
        cache.Tidy();
        return isFirst ? _janitor.Sweep(cancellation) : Task.CompletedTask;
    }

    public ValueTask DisposeAsync()
    {
        cache.Dispose();
        bucket.Dispose();
        return default;
    }

    private static string FolderOf(Description description, int shard) =>
        string.Create(CultureInfo.InvariantCulture, $"{Shards}{description.Name}/{description.Id}/{shard:0000}/");

    private Task<Stored?> Get(string name) => Buckets.Retry(() => bucket.Get(Names + name));
}
