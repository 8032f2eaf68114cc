namespace SahFast.Server.Objects;

/// <summary>An object's bytes, and the ETag that names this version of it.</summary>
internal sealed record Stored(byte[] Bytes, string Tag);

internal readonly record struct Listed(string Key, long Bytes, string Tag, DateTime Written);

/// <summary>
/// The objects under a prefix. Each call is one request. Any may throw an <see cref="IOException"/>, and a write that did may still
/// take effect, even later.
/// </summary>
internal interface IBucket : IDisposable
{
    /// <summary>Null if there is no such object; and <paramref name="known"/> itself if that is still its version.</summary>
    Task<Stored?> Get(string key, Stored? known = null);

    /// <summary>Hands over some of an object's bytes. False if there is no such object.</summary>
    Task<bool> Get(string key, long start, long end, Func<Stream, CancellationToken, Task> take);

    Task Put(string key, Stream bytes);

    /// <summary>Writes an object if it has this version, or, for null, if there is none. Returns its new ETag, or null if not.</summary>
    Task<string?> PutIf(string key, string? tag, byte[] bytes);

    Task Delete(string key);

    /// <summary>In order of key. This is a request for each thousand.</summary>
    IAsyncEnumerable<Listed> List(string prefix);
}

internal static class Buckets
{
    private const int Attempts = 3;

    /// <summary>Repeats what does no harm twice, since stores fail a request now and then.</summary>
    public static async Task<T> Retry<T>(Func<Task<T>> request)
    {
        for (int attempt = 1; ; attempt++)
        {
            try
            {
                return await request();
            }
            catch (IOException) when (attempt < Attempts)
            {
                await Task.Delay(Random.Shared.Next(25, 75) * attempt);
            }
        }
    }

    public static Task Retry(Func<Task> request) => Retry(async () =>
    {
        await request();
        return true;
    });

    /// <summary>
    /// As <see cref="IBucket.PutIf"/>, but settles a lost answer by reading the object back. It does so after a refusal too, since a
    /// proxy or the client may have sent the request twice. Null means that another write has replaced the version, or this one.
    /// </summary>
    /// <param name="bucket">The store.</param>
    /// <param name="key">The object.</param>
    /// <param name="tag">The version to replace, or null for none.</param>
    /// <param name="bytes">They must differ from any other writer's.</param>
    public static async Task<Stored?> Swap(this IBucket bucket, string key, string? tag, byte[] bytes)
    {
        var failure = new IOException("the object store refuses a write whose condition holds");
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            try
            {
                if (await bucket.PutIf(key, tag, bytes) is { } written)
                {
                    return new Stored(bytes, written);
                }
            }
            catch (IOException exception)
            {
                failure = exception;
            }

            Stored? found = await Retry(() => bucket.Get(key));
            if (found?.Tag != tag)
            {
                return found?.Bytes.AsSpan().SequenceEqual(bytes) == true ? found : null;
            }
        }

        throw failure;
    }
}
