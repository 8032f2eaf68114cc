using System.Diagnostics;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Writing;

/// <summary>Holds a shard's file open for writing. After any failure it lets go, and the next session starts from the last save.</summary>
internal sealed class ShardWriter(Node node, int shard, IStanding? standing) : IShardWriter, IAsyncDisposable
{
    private readonly SemaphoreSlim _turn = new(1);
    private readonly Takeover _takeover = new(node.Layout.Shards[shard], standing, () =>
    {
        node.Instruments.Seizures.Add(1);
        node.Log.Seized(node.Layout.Shards[shard]);
    });

    private HashIndex? _index;
    private ShardTraining? _training;
    private Task<Guid>? _beginning;
    private Guid _session;
    private bool _isDisposed;

    // A takeover can outlast many callers' patience, and they must not pile up behind it.
    public async Task<Guid> Begin()
    {
        if (Volatile.Read(ref _beginning) is { IsCompleted: false })
        {
            throw ProblemException.Unavailable("it is being opened");
        }

        return await (_beginning = InTurn(async () =>
        {
            if (_index is not null && !IsStillWriter(_index))
            {
                Close();
            }

            if (_isDisposed)
            {
                throw ProblemException.Unavailable("its writer has stopped");
            }

            _index ??= await _takeover.Open();
            _training ??= new ShardTraining(node, shard, _index);
            return _session = Guid.NewGuid();
        }));
    }

    public Task<Holdings?> Find(Guid session, long[] ids, string[] names) =>
        InTurn(() => Task.FromResult(Holds(session) ? HoldingsOf(_index!, ids, names) : null));

    public Task<bool> Apply(Guid session, Change change) => InTurn(() =>
    {
        if (!Holds(session))
        {
            return Task.FromResult(false);
        }

        long start = Stopwatch.GetTimestamp();
        _training!.Excluding(() => Save(_index!, change));
        node.Instruments.Saves.Record(Stopwatch.GetElapsedTime(start).TotalSeconds);
        node.Instruments.SavedItems.Add(change.Puts.Length);
        return Task.FromResult(true);
    });

    public async ValueTask DisposeAsync()
    {
        await _turn.WaitAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        _isDisposed = true;
        Close();
        _turn.Release();
    }

    // With nothing to save, a save only checks that the lock and the file are still this writer's.
    private static bool IsStillWriter(HashIndex index)
    {
        try
        {
            index.Save();
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private static void Save(HashIndex index, Change change)
    {
        if (change.RemovedIds.Length > 0)
        {
            index.Remove(change.RemovedIds);
        }

        if (change.RemovedNames.Length > 0)
        {
            index.RemoveByName(change.RemovedNames);
        }

        foreach (var alike in change.Puts.GroupBy(item => (item.Vector is null, item.Code is null)))
        {
            index.Upsert(new ItemBatch
            {
                Ids = [.. alike.Select(item => item.Id!.Value)],
                Names = alike.Any(item => item.Name is not null) ? [.. alike.Select(item => item.Name)] : [],
                Vectors = Rows.Join([.. alike.Select(item => item.Vector ?? [])]),
                Codes = Rows.Join([.. alike.Select(item => item.Code ?? [])]),
            });
        }

        index.Save();
    }

    private Holdings HoldingsOf(HashIndex index, long[] ids, string[] names)
    {
        List<NameHolding> byName = [];
        foreach (string name in names)
        {
            if (index.TryGetId(name, out long id))
            {
                byName.Add(new NameHolding(name, id, index.IdsOf(name).Count));
            }
        }

        Item[] byId = [.. ids.Where(index.Contains).Select(id => new Item(id, index.GetName(id)))];
        return new Holdings(node.Name, index.Count, index.NextId, byId, [.. byName]);
    }

    private bool Holds(Guid session)
    {
        if (_index is not null && session == _session && !IsStillWriter(_index))
        {
            Close();
        }

        return _index is not null && session == _session;
    }

    private async Task<T> InTurn<T>(Func<Task<T>> work)
    {
        await _turn.WaitAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        try
        {
            return await work().ConfigureAwait(false);
        }
        catch (Exception exception) when (exception is not ProblemException)
        {
            node.Log.Failed($"Writing {node.Layout.NameOf(shard)}", exception.Message);
            Close();
            throw ProblemException.Unavailable(exception.Message);
        }
        finally
        {
            _turn.Release();
        }
    }

    private void Close()
    {
        _training?.Dispose();
        if (_index is not null)
        {
            _takeover.Close(_index);
        }

        _training = null;
        _index = null;
    }
}
