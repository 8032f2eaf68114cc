using System.Collections.Concurrent;
using System.Security.Cryptography;
using SahFast.Server.Objects;

namespace SahFast.Server.Tests;

/// <summary>One node's way to an object store in memory, with whatever trouble a test puts before and after its requests.</summary>
internal sealed class MemoryBucket(ConcurrentDictionary<string, Stored> objects) : IBucket
{
    /// <summary>Given the kind of request and its key.</summary>
    public Func<string, string, Task> Before { get; set; } = (_, _) => Task.CompletedTask;

    public Func<string, string, Task> After { get; set; } = (_, _) => Task.CompletedTask;

    public bool IgnoresConditions { get; init; }

    public DateTime Written { get; set; } = DateTime.UtcNow;

    public Task<Stored?> Get(string key, Stored? known = null) =>
        Ask("get", key, () => objects.GetValueOrDefault(key) is var found && found?.Tag == known?.Tag ? known : found);

    public async Task<bool> Get(string key, long start, long end, Func<Stream, CancellationToken, Task> take)
    {
        Stored? found = await Get(key);
        await (found is null ? Task.CompletedTask : take(new MemoryStream(found.Bytes[(int)start..(int)end]), default));
        return found is not null;
    }

    public Task Put(string key, Stream bytes)
    {
        using var copy = new MemoryStream();
        bytes.CopyTo(copy);
        return Ask("put", key, () => Store(key, copy.ToArray()));
    }

    public Task<string?> PutIf(string key, string? tag, byte[] bytes) =>
        Ask("swap", key, () => IgnoresConditions || objects.GetValueOrDefault(key)?.Tag == tag ? Store(key, bytes) : null);

    public Task Delete(string key) => Ask("delete", key, () => objects.TryRemove(key, out _));

    public IAsyncEnumerable<Listed> List(string prefix) => objects.ToArray()
        .Where(found => found.Key.StartsWith(prefix, StringComparison.Ordinal)).OrderBy(found => found.Key, StringComparer.Ordinal)
        .Select(found => new Listed(found.Key, found.Value.Bytes.Length, found.Value.Tag, Written)).ToAsyncEnumerable();

    public void Dispose()
    {
    }

    private string Store(string key, byte[] bytes) => (objects[key] = new Stored(bytes, Convert.ToHexString(SHA256.HashData(bytes)))).Tag;

    private async Task<T> Ask<T>(string kind, string key, Func<T> request)
    {
        await Before(kind, key);
        T answer;
        lock (objects)
        {
            answer = request();
        }

        await After(kind, key);
        return answer;
    }
}
