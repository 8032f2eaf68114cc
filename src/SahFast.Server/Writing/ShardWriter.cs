using System.Diagnostics;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Writing;

/// <summary>Holds a shard for writing. After any failure it lets go, and the next session starts from the last save.</summary>
internal sealed class ShardWriter(Collection collection, int shard, IStanding? standing) : IShardWriter, IAsyncDisposable
{
    // Only a save shows a full disk, and none may come to show that it has room again.
    private const int ProblemMilliseconds = 30_000;

    private readonly SemaphoreSlim _turn = new(1);
    private readonly Node _node = collection.Node;
    private readonly IShardFile _file = collection.Files[shard];
    private IShardHold? _hold;
    private Task<Guid>? _beginning;
    private Guid _session;
    private (string Cause, long Until) _saveProblem;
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
            if (!await Holds(_session) && !_isDisposed)
            {
                _hold = await _file.Hold(standing);
            }

            return _session = _isDisposed ? throw ProblemException.Unavailable("its writer has stopped") : Guid.NewGuid();
        }));
    }

    public Task<Holdings?> Find(Guid session, long[] ids, string[] names) =>
        InTurn(async () => await Holds(session) ? HoldingsOf(_hold!.Index, ids, names) : null);

    public Task<int?> Apply(Guid session, Change change) => InTurn(async () =>
    {
        long start = Stopwatch.GetTimestamp();
        int removed = 0;
        if (session != _session || !await Commit(index => removed = Edits.Apply(index, change)))
        {
            return (int?)null;
        }

        _node.Instruments.Saves.Record(Stopwatch.GetElapsedTime(start).TotalSeconds);
        _node.Instruments.SavedItems.Add(change.Puts.Length);
        return removed;
    });

    // Writes go on during the rewrite. The save after it only commits it, where the file is a copy.
    public async Task Compact()
    {
        try
        {
            HashIndex index = (_hold ?? throw new IOException("its writer has changed")).Index;
            await Task.Factory.StartNew(() => index.Rewrite(), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            if (!await InTurn(async () => _hold?.Index == index && await Commit(_ => { })))
            {
                throw new IOException("its writer has changed");
            }
        }
        catch (Exception exception) when (exception is not ProblemException)
        {
            throw ProblemException.Unavailable($"{_file.Name} was not compacted: {exception.Message}");
        }
    }

    public async ValueTask DisposeAsync()
    {
        await _turn.WaitAsync().ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        _isDisposed = true;
        await Close();
        _turn.Release();
    }

    private Holdings HoldingsOf(HashIndex written, long[] ids, string[] names)
    {
        using IndexSnapshot index = written.Snapshot();
        string? writeProblem = Environment.TickCount64 < _saveProblem.Until ? _saveProblem.Cause : null;
        string? trainingProblem = _file.Upkeep?.Failure is { } failure ? $"the training of {_file.Name} failed: {failure.Message}" : null;
        Item[] byId = [.. ids.Where(index.Contains).Select(id => new Item(id, index.GetName(id)))];
        var state = new WriterState(_node.Name, writeProblem, _file.Upkeep?.IsRunning == true, trainingProblem);
        return new Holdings(state, index.Count, index.NextId, byId, NameHolding.Find(index, names));
    }

    private async Task<bool> Commit(Action<HashIndex> change)
    {
        try
        {
            if (_hold is { } hold && await hold.Commit(() => change(hold.Index)))
            {
                _saveProblem = default;
                return true;
            }
        }
        catch (Exception exception) when (exception is not ProblemException)
        {
            _saveProblem = ($"the last save of {_file.Name} failed: {exception.Message}", Environment.TickCount64 + ProblemMilliseconds);
            throw;
        }

        await Close();
        return false;
    }

    private async Task<bool> Holds(Guid session)
    {
        if (_hold is not null && session == _session && !await _hold.IsHeld())
        {
            await Close();
        }

        return _hold is not null && session == _session;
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
            _node.Log.Failed($"Writing {_file.Name}", exception.Message);
            await Close();
            throw ProblemException.Unavailable(exception.Message);
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task Close()
    {
        if (_hold is { } hold)
        {
            _hold = null;
            await hold.DisposeAsync();
        }
    }
}
