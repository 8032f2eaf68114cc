using SahFast.Search.Persistence;
using SahFast.Search.Tuning;

namespace SahFast.Search.Upkeep;

/// <summary>What an index keeps for its training: the turn to train, the loops that wait for its changes, and its live audit.</summary>
/// <param name="store">The index.</param>
/// <param name="searchers">Makes a search of its snapshots.</param>
#pragma warning disable CA1001 // The source has no timer, and training that is still queued must be able to read it.
internal sealed class IndexCare(IndexStore store, Func<Workers, SnapshotSearch> searchers)
#pragma warning restore CA1001
{
    // Taken before the writer's turn, never inside it.
    private readonly Lock _retraining = new();
    private readonly Lock _attaching = new();
    private readonly CancellationTokenSource _closing = new();
    private volatile UpkeepLoop? _scheduled;
    private volatile Attachment? _attached;

    public bool IsDue => Retraining.IsDue(store.State, OwnsModel);

    /// <summary>The same, but false once the index is closed.</summary>
    public bool IsDueIfOpen
    {
        get
        {
            try
            {
                return IsDue;
            }
            catch (ObjectDisposedException)
            {
                return false;
            }
        }
    }

    /// <summary>Whether the file is due to be rewritten, which no save will do while an upkeep runs in the background.</summary>
    public bool HasWaste => store.DropsWasteApart && store.IsWasteful;

    public LiveAudit? Audit => _attached?.Audit;

    /// <summary>The loop behind the index's own scheduler, if one was ever set.</summary>
    public UpkeepLoop? Scheduled => _scheduled;

    private bool OwnsModel => _attached?.OwnsModel == true;

    public void Schedule(TaskScheduler? scheduler)
    {
        using (_attaching.EnterScope())
        {
            _scheduled ??= new UpkeepLoop(() => IsDueIfOpen, stop => Run(work => work.DoWhatIsDue(null), 1, stop), TimeProvider.System);
        }

        _scheduled.Scheduler = scheduler;
    }

    public void Attach(UpkeepLoop loop, LiveAudit? audit, bool ownsModel, bool isInBackground)
    {
        using Lock.Scope scope = _attaching.EnterScope();
        ObjectDisposedException.ThrowIf(_closing.IsCancellationRequested, typeof(HashIndex));
        _attached = _attached is null
            ? new Attachment(loop, audit, ownsModel)
            : throw new InvalidOperationException("The index has an upkeep already; dispose of that one first.");
        store.DropsWasteApart = isInBackground;
    }

    public void Detach(UpkeepLoop loop)
    {
        using Lock.Scope scope = _attaching.EnterScope();
        _attached = _attached?.Loop == loop ? null : _attached;
        store.DropsWasteApart &= _attached is not null;
    }

    public void DropWaste(CancellationToken cancellation) => store.DropWaste(cancellation);

    /// <summary>To be called after each change.</summary>
    public void Wake()
    {
        _scheduled?.Wake();
        _attached?.Loop.Wake();
    }

    public void Run(Action<Retraining> run, int threads, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _closing.Token);
        var retraining = new Retraining(store, threads, stop.Token) { OwnsModel = OwnsModel, Searchers = searchers };
        if (!_retraining.TryEnter())
        {
            Turns.Enter(_retraining, stop.Token);
        }

        try
        {
            run(retraining);
        }
        finally
        {
            _retraining.Exit();
        }
    }

    /// <summary>Cancels all work, without waiting for it.</summary>
    public void Close()
    {
        _scheduled?.Cancel();
        _attached?.Loop.Cancel();
        _attached?.Audit?.Cancel();
        _closing.Cancel();
    }

    public LiveAudit CreateAudit(double share, TimeProvider clock, Action<Exception>? failed) =>
        new(store, searchers, share, clock, failed);

    private sealed record Attachment(UpkeepLoop Loop, LiveAudit? Audit, bool OwnsModel);
}
