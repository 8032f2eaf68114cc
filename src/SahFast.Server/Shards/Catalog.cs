using System.Collections.Concurrent;
using SahFast.Server.Basics;
using SahFast.Server.Storage;

namespace SahFast.Server.Shards;

/// <summary>The collections that this node has open. It opens them as they are asked for, and closes the least used.</summary>
internal sealed class Catalog : IAsyncDisposable
{
    private const int Turns = 256;

    private static readonly TimeSpan Idle = TimeSpan.FromMinutes(5);

    private readonly ConcurrentDictionary<string, Collection> _open = new(StringComparer.Ordinal);

    // A name is opened only once it has been closed in full.
    private readonly SemaphoreSlim[] _turns = [.. Enumerable.Range(0, Turns).Select(_ => new SemaphoreSlim(1))];
    private readonly Node _node;

    public Catalog(Node node, ICollectionStore store) => (_node, Store, Location) = (node, store, store.Location);

    /// <summary>For the one collection that <c>--index</c> names, which has the empty name and is never closed.</summary>
    public Catalog(Node node, string index)
    {
        _node = node;
        Creation.CreateIfMissing(index, node.Settings.Blueprint);
        Creation.RequireFinished(index);
        var layout = Layout.Find(index);
        Layout.RequireOwnPlacement(layout, node.Settings.IsReadOnly);
        List<LocalShard> files = [];
        try
        {
            Array.ForEach(layout.Shards, path => files.Add(new LocalShard(path, node)));
            Agreement.Require(layout, [.. files.Select(file => file.View)], node.Settings.Blueprint);
        }
        catch
        {
            files.ForEach(file => file.View.Dispose());
            throw;
        }

        bool ownModels = layout.OwnModels(files.Select(file => file.View));
        files.ForEach(file => file.OwnsModel = ownModels);
        var description =
            new Description("", "0", files.Count, IsKeyed: false, node.Settings.HasUniqueNames, Description.BlueprintOf(files[0].View));
        Location = layout.Root;
        _open[""] = Root = new Collection(node, description, [.. files], null);
    }

    public string Location { get; }

    public ICollectionStore? Store { get; }

    public Collection? Root { get; }

    public ICollection<Collection> Open => _open.Values;

    public static ProblemException NoSuch(string name) => new(StatusCodes.Status404NotFound, $"There is no collection \"{name}\".");

    public ValueTask<Visit> Enter(string name) =>
        _open.TryGetValue(name, out Collection? open) && open.TryEnter() ? new(new Visit(open)) : new(OpenAndEnter(name));

    /// <summary>Enters the collection that another node means, which may be newer or older than the one that is open here.</summary>
    public async ValueTask<Visit> Enter(string name, string id)
    {
        for (Visit visit = await Enter(name); ; visit = await Enter(name))
        {
            if (visit.Collection.Description.Id == id)
            {
                return visit;
            }

            visit.Dispose();
            if (!await ForgetIfDropped(visit.Collection))
            {
                throw NoSuch(name);
            }
        }
    }

    /// <summary>Another node may have dropped a collection, which shows here only as a failure.</summary>
    public async Task<bool> ForgetIfDropped(Collection collection)
    {
        bool isDropped = await collection.IsDropped();
        if (isDropped && _open.TryRemove(new(collection.Description.Name, collection)))
        {
            collection.Leave();
        }

        return isDropped;
    }

    public async Task Drop(string name)
    {
        Description description = await Store!.Find(name) ?? throw NoSuch(name);

        // Windows moves no folder that has open files.
        await (_open.TryGetValue(name, out Collection? open) ? CloseIfIdle(open) : Task.CompletedTask);
        await Store.Drop(description);
        await (_open.TryGetValue(name, out open) ? ForgetIfDropped(open) : Task.CompletedTask);
    }

    /// <summary>Closes the collections that nobody has asked for lately.</summary>
    public async Task CloseIdle()
    {
        foreach (Collection collection in _open.Values.Where(collection => collection != Root && !IsDue(collection)))
        {
            await (Environment.TickCount64 - collection.LastUsed > Idle.TotalMilliseconds ? CloseIfIdle(collection) : Task.CompletedTask);
        }
    }

    public async ValueTask DisposeAsync()
    {
        Collection[] open = [.. _open.Values.Where(collection => _open.TryRemove(new(collection.Description.Name, collection)))];
        Array.ForEach(open, collection => collection.Leave());
        await Task.WhenAll(open.Select(collection => collection.Closed)).WaitAsync(_node.Settings.Limits.Timeout)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (Store?.DisposeAsync() ?? default);
    }

    /// <summary>Whether a shard has training to do, which closing would put off.</summary>
    public static bool IsDue(Collection collection)
    {
        try
        {
            return !collection.Node.Settings.IsReadOnly && Array.Exists(collection.Files, file => file.View is { NeedsTraining: true });
        }
        catch (ObjectDisposedException)
        {
            return false;
        }
    }

    private async Task<Visit> OpenAndEnter(string name)
    {
        Collection collection = await InTurn(name, async () =>
        {
            if (!_open.TryGetValue(name, out Collection? open) || !open.TryEnter())
            {
                Task<Description?> finding = Store?.Find(name) ?? throw ProblemException.Unavailable("The server is stopping.");
                open = await Load(await finding.WaitAsync(_node.Settings.Limits.Timeout) ?? throw NoSuch(name));
                open.TryEnter();
                _open[name] = open;
            }

            return open;
        });

        int surplus = _open.Values.Sum(open => open.Files.Length) - _node.Settings.Limits.OpenShards;
        foreach (Collection other in surplus > 0 ? _open.Values.OrderBy(IsDue).ThenBy(open => open.LastUsed).ToArray() : [])
        {
            if (await CloseIfIdle(other) && _open.Values.Sum(open => open.Files.Length) <= _node.Settings.Limits.OpenShards)
            {
                break;
            }
        }

        return new Visit(collection);
    }

    private async Task<Collection> Load(Description description)
    {
        List<IShardFile> files = [];
        try
        {
            files.AddRange(Enumerable.Range(0, description.Shards).Select(shard => Store!.Open(description, shard)));
            if (description.Blueprint.Recall is null)
            {
                await files[0].Read(TimeSpan.Zero, CancellationToken.None);
            }

            return new Collection(_node, description, [.. files], Store);
        }
        catch
        {
            await Task.WhenAll(files.Select(file => file.DisposeAsync().AsTask()));
            throw;
        }
    }

    private Task<bool> CloseIfIdle(Collection collection) => InTurn(collection.Description.Name, async () =>
    {
        if (!_open.TryRemove(new(collection.Description.Name, collection)))
        {
            return false;
        }

        if (!collection.TryLeaveLast())
        {
            _open[collection.Description.Name] = collection;
            return false;
        }

        await collection.Closed;
        return true;
    });

    private async Task<T> InTurn<T>(string name, Func<Task<T>> work)
    {
        SemaphoreSlim turn = _turns[(uint)name.GetHashCode(StringComparison.Ordinal) % Turns];
        if (!await turn.WaitAsync(_node.Settings.Limits.Timeout).ConfigureAwait(ConfigureAwaitOptions.ForceYielding))
        {
            throw ProblemException.Unavailable("The collection is still being opened.");
        }

        try
        {
            return await work();
        }
        finally
        {
            turn.Release();
        }
    }
}
