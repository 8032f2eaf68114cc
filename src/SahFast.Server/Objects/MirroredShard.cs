using System.Diagnostics;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Storage;

namespace SahFast.Server.Objects;

/// <summary>
/// A shard in a bucket, and this node's copy of it. The copy follows the manifest; or, while this node is the writer, it is saved to
/// and then published. Either way the view only ever moves to what the store has committed.
/// </summary>
internal sealed class MirroredShard : IShardFile
{
    private static readonly TimeSpan UpkeepInterval = TimeSpan.FromMilliseconds(250);

    private readonly SemaphoreSlim _turn = new(1);
    private readonly CancellationTokenSource _closing = new();
    private readonly Lock _asking = new();
    private readonly IBucket _bucket;
    private readonly string _folder;
    private readonly string _path;
    private readonly Node _node;
    private readonly CachedFile _cache;
    private readonly Action _onClosed;
    private volatile State? _state;
    private volatile Held? _held;
    private volatile bool _isDistrusted;
    private Task _check = Task.CompletedTask;
    private long _currentAt;

    /// <param name="bucket">The store.</param>
    /// <param name="folder">The prefix of the shard's objects.</param>
    /// <param name="path">The local copy.</param>
    /// <param name="node">The process.</param>
    /// <param name="onClosed">Told when the copy is no longer in use.</param>
    public MirroredShard(IBucket bucket, string folder, string path, Node node, Action onClosed)
    {
        (_bucket, _folder, _path, _node, _onClosed) = (bucket, folder, path, node, onClosed);
        _cache = new CachedFile(bucket, folder, path, _closing.Token);
    }

    public string Name => Path.GetFileName(_path);

    public HashIndex? View { get; private set; }

    public IndexUpkeep? Upkeep => _held?.Upkeep;

    public long Bytes => _state?.Manifest.End ?? 0;

    private string Key => _folder + Manifest.Name;

    // Readers share a request, but only one that began after they came. It outlives their patience, since it may fetch the whole shard.
    public async ValueTask<HashIndex> Read(TimeSpan staleness, CancellationToken cancellation)
    {
        long since = Stopwatch.GetTimestamp() - (long)(staleness.TotalSeconds * Stopwatch.Frequency);
        while (_isDistrusted || Volatile.Read(ref _currentAt) is var currentAt && (currentAt == 0 || currentAt < since))
        {
            Task check;
            lock (_asking)
            {
                check = _check.IsCompleted ? _check = Task.Run(Check, CancellationToken.None) : _check;
            }

            await check.WaitAsync(cancellation).ConfigureAwait(false);
        }

        return View!;
    }

    public async Task<long> Measure() => _state?.Manifest.End ?? (await Fetch(null)).Manifest.End;

    public async Task<SavedFile> Capture()
    {
        await Check();
        return await InTurn(() => Task.FromResult(_state!.Saved.Share()));
    }

    public Task<IShardHold> Hold(IStanding? standing) => InTurn<IShardHold>(async () =>
    {
        Revoke();
        await Follow(await Fetch(_state));

        // From here on, no save that an earlier writer has in hand or on its way can be committed.
        Manifest fenced = _state!.Manifest.Fenced();
        _state = _state with { Stored = await Replace(_state, fenced), Manifest = fenced };

        // The copy has no other writer. A lock that a killed run left would make the engine rewrite it, and so upload all of it.
        File.Delete(_path + ".lock");
        return _held = new Held(this, HashIndex.OpenForWriting(_path));
    });

    public void Distrust() => _isDistrusted = true;

    public void RefreshCheaply()
    {
        // The view moves whenever the copy does.
    }

    public async ValueTask DisposeAsync()
    {
        await _closing.CancelAsync();
        await _turn.WaitAsync();
        Revoke();
        View?.Dispose();
        _state?.Saved.Dispose();
        _turn.Release();
        _onClosed();
    }

    private async Task<(Stored Stored, Manifest Manifest)> Fetch(State? known)
    {
        Stored? stored = await Buckets.Retry(() => _bucket.Get(Key, known?.Stored));
        return known is not null && stored?.Tag == known.Stored.Tag
            ? (known.Stored, known.Manifest)
            : (stored!, Manifest.Parse(stored, Key) ?? throw new FileNotFoundException("it is not in the object store any more"));
    }

    private async Task Check()
    {
        long start = Stopwatch.GetTimestamp();
        State? known = _state;
        (Stored Stored, Manifest Manifest) latest = await Fetch(known);
        if (latest.Manifest != known?.Manifest || _isDistrusted)
        {
            await InTurn(async () =>
            {
                // While this waited, a commit or another check may have come as far, or further.
                bool isOvertaken = _state != known && _state!.Manifest.Number >= latest.Manifest.Number;
                if (!isOvertaken || _isDistrusted)
                {
                    Revoke();
                    await Follow(isOvertaken ? (_state!.Stored, _state.Manifest) : latest);
                }

                return true;
            });
        }

        lock (_asking)
        {
            _currentAt = Math.Max(_currentAt, start);
        }
    }

    private async Task Follow((Stored Stored, Manifest Manifest) wanted)
    {
        SavedFile? saved = _state is null ? await _cache.Resume(wanted.Manifest) : null;
        while ((saved ??= await _cache.Lay(wanted.Manifest, StartOf(wanted.Manifest))) is null)
        {
            (Stored Stored, Manifest Manifest) later = await Fetch(null);
            wanted = later.Stored.Tag != wanted.Stored.Tag ? later : throw new InvalidDataException($"{Key}: names a part that is missing");
        }

        _isDistrusted = false;
        MoveTo(new State(wanted.Stored, wanted.Manifest, saved!));
    }

    private SavedFile? StartOf(Manifest wanted) =>
        !_isDistrusted && _state is { } state && state.Manifest.File == wanted.File && state.Saved.End <= wanted.End ? state.Saved : null;

    private void MoveTo(State next)
    {
        try
        {
            View?.Refresh();
            View ??= HashIndex.Open(_path);
        }
        catch
        {
            next.Saved.Dispose();
            throw;
        }

        _state?.Saved.Dispose();
        _state = next;
    }

    /// <summary>Commits the copy's last save, if it is a new one.</summary>
    private async Task Publish()
    {
        State last = _state!;
        using var saved = new SavedFile(_path);
        if (!saved.IsSameSave(last.Saved))
        {
            Manifest next = await Manifest.Upload(_bucket, _folder, saved, last.Manifest, last.Saved.HasGrownInto(saved));
            MoveTo(new State(await Replace(last, next), next, saved.Share()));
        }
    }

    private async Task<Stored> Replace(State last, Manifest next) =>
        await _bucket.Swap(Key, last.Stored.Tag, next.ToJson()) ?? throw new IOException("another node has begun to write it");

    private Task<bool> Commit(Held held, Action change) => InTurn(async () =>
    {
        if (_held != held)
        {
            return false;
        }

        // A change that is refused leaves the copy as it was.
        try
        {
            change();
            await Publish();
            return true;
        }
        catch (Exception exception) when (exception is not ProblemException)
        {
            _isDistrusted |= exception is InvalidDataException;
            Revoke();
            throw;
        }
    });

    // The engine's upkeep saves by itself.
    private async Task PublishUpkeep(Held held)
    {
        try
        {
            do
            {
                await Task.Delay(UpkeepInterval, _closing.Token);
            }
            while (await Commit(held, () => { }));
        }
        catch (Exception exception)
        {
            if (!_closing.IsCancellationRequested)
            {
                _node.Log.Failed($"Publishing {Name}", exception.Message);
            }
        }
    }

    private void Revoke()
    {
        _held?.Upkeep.Dispose();
        _held?.Index.Dispose();
        _held = null;
    }

    private async Task<T> InTurn<T>(Func<Task<T>> work)
    {
        await _turn.WaitAsync(_closing.Token).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        try
        {
            _closing.Token.ThrowIfCancellationRequested();
            return await work();
        }
        finally
        {
            _turn.Release();
        }
    }

    /// <summary>A manifest that the store has committed, and the same save on this node.</summary>
    private sealed record State(Stored Stored, Manifest Manifest, SavedFile Saved);

    private sealed class Held : IShardHold
    {
        private readonly MirroredShard _shard;

        public Held(MirroredShard shard, HashIndex index)
        {
            (_shard, Index, Upkeep) = (shard, index, shard._node.Keep(index, shard.Name, ownsModel: true));
            _ = shard.PublishUpkeep(this);
        }

        public HashIndex Index { get; }

        public IndexUpkeep Upkeep { get; }

        public async Task<bool> IsHeld()
        {
            await _shard.Check();
            return _shard._held == this && File.Exists(_shard._path);
        }

        public Task<bool> Commit(Action change) => _shard.Commit(this, () =>
        {
            change();
            Index.Save();
        });

        public async ValueTask DisposeAsync()
        {
            await _shard._turn.WaitAsync();
            if (_shard._held == this)
            {
                _shard.Revoke();
            }

            _shard._turn.Release();
        }
    }
}
