using System.Collections.Concurrent;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Storage;

namespace SahFast.Server.Shards;

/// <summary>
/// What one process has of an open collection. It stays open while it has users, of whom the <see cref="Catalog"/> is one.
/// Only the shards that this node reads take its memory.
/// </summary>
internal sealed class Collection
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<object, Lazy<object>> _parts = new();
    private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly HashIndex? _blank;
    private readonly ICollectionStore? _store;
    private int _users = 1;

    /// <param name="node">The process.</param>
    /// <param name="description">The collection.</param>
    /// <param name="files">Its shards, which it closes. The first has a view, unless the description has a recall.</param>
    /// <param name="store">Null for the collection that <c>--index</c> names.</param>
    public Collection(Node node, Description description, IShardFile[] files, ICollectionStore? store)
    {
        (Node, Description, Files, _store) = (node, description, files, store);
        Readers = [.. files.Select(file => new ShardReader(file, this))];
        _blank = files[0].View is null ? HashIndex.Create(description.Blueprint.Dimension!.Value, description.Blueprint.ToOptions()) : null;
    }

    public Node Node { get; }

    public Description Description { get; }

    public IShardFile[] Files { get; }

    public ShardReader[] Readers { get; }

    /// <summary>Tells what kind of items and queries the collection takes.</summary>
    public HashIndex Sample => Files[0].View ?? _blank!;

    /// <summary>The number of coordinators.</summary>
    public int Groups => Description.IsKeyed ? Files.Length : 1;

    public long LastUsed { get; private set; } = Environment.TickCount64;

    public Task Closed => _closed.Task;

    /// <summary>The shards whose writes one coordinator orders.</summary>
    public int[] ShardsOf(int group) => Description.IsKeyed ? [group] : [.. Enumerable.Range(0, Files.Length)];

    /// <summary>Whether the store is known not to have it any more.</summary>
    public async Task<bool> IsDropped()
    {
        try
        {
            return _store is not null && (await _store.Find(Description.Name).WaitAsync(Patience))?.Id != Description.Id;
        }
        catch (Exception exception) when (ProblemException.IsOfStorage(exception) || exception is TimeoutException)
        {
            return false;
        }
    }

    /// <summary>Something that is made once, and is disposed when the collection closes, if it can be.</summary>
    public T Part<T>(object key, Func<Collection, T> make)
        where T : class => (T)(_parts.TryGetValue(key, out Lazy<object>? part) ? part : _parts.GetOrAdd(key, Later(make))).Value;

    public void Forget(object key) => _parts.TryRemove(key, out _);

    /// <param name="isUse">Whether it counts against being idle.</param>
    public bool TryEnter(bool isUse = true)
    {
        int users;
        do
        {
            users = Volatile.Read(ref _users);
        }
        while (users != 0 && Interlocked.CompareExchange(ref _users, users + 1, users) != users);
        LastUsed = isUse ? Environment.TickCount64 : LastUsed;
        return users != 0;
    }

    public void Leave()
    {
        if (Interlocked.Decrement(ref _users) == 0)
        {
            _ = Task.Run(Close);
        }
    }

    /// <summary>Begins to close if there is just one user, who must be the caller.</summary>
    public bool TryLeaveLast()
    {
        bool isLast = Interlocked.CompareExchange(ref _users, 0, 1) == 1;
        _ = isLast ? Task.Run(Close) : null;
        return isLast;
    }

    private Lazy<object> Later(Func<Collection, object> make) => new(() => make(this));

    private async Task Close()
    {
        try
        {
            await Task.WhenAll(
                _parts.Values.Select(part => part.Value).OfType<IAsyncDisposable>().Select(part => part.DisposeAsync().AsTask()));
            Array.ForEach(Readers, reader => reader.Dispose());
            await Task.WhenAll(Files.Select(file => file.DisposeAsync().AsTask()));
            _blank?.Dispose();
        }
        catch (Exception exception)
        {
            Node.Log.Failed($"Closing {Description.Name}", exception.Message);
        }

        _closed.SetResult();
    }
}

/// <summary>Keeps a collection open until it is disposed.</summary>
internal readonly record struct Visit(Collection Collection) : IDisposable
{
    public void Dispose() => Collection.Leave();
}
