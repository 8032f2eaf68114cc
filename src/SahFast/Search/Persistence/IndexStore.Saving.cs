using SahFast.Search.Segments;
using SahFast.Storage;

namespace SahFast.Search.Persistence;

// A save appends in the writer's turn. A rewrite takes that turn only at its start and its end, so other saves go on meanwhile.
internal sealed partial class IndexStore
{
    // A rewrite follows the changes beside the writer until so few are left, or it has been outrun so many times.
    private const int FewChanges = 4096;
    private const int MostRounds = 4;

    // Taken before the writer's turn, never inside it.
    private readonly Lock _rewriting = new();
    private readonly CancellationTokenSource _closing = new();

    // The ids that were touched since a rewrite last looked; null while there is none.
    private HashSet<long>? _changed;
    private bool _isUnsafeToAppend;
    private bool _isCompactionAsked;
    private volatile bool _isWasteful;

    /// <summary>Whether somebody calls <see cref="DropWaste"/> when that is due, so that no save need wait for it.</summary>
    public bool DropsWasteApart { get; set; }

    /// <summary>Whether the last save left a file that is mostly waste. A try at dropping that clears it, unless the try fails.</summary>
    public bool IsWasteful => _isWasteful;

    /// <summary>Frees what removed items take in memory, and has the next save rewrite the file. It needs the writer's turn.</summary>
    public void Compact(Snapshot state, CancellationToken cancellation)
    {
        // What the file holds takes no memory, and its rewrite will not need the turn.
        bool isAll = _writerLock is null || state.WantsTables;
        Segment[] kept = isAll ? [] : Array.FindAll(state.Segments, segment => segment.IsSaved || segment.Removed.Count == 0);
        Segment[] merged = [.. state.Segments.Where(segment => !kept.Contains(segment, ReferenceEqualityComparer.Instance))];
        State = state with { Segments = [.. kept, .. Merger.Merge(merged, VectorMerge.Copy, state.WantsTables, cancellation)] };
        _isCompactionAsked = true;
    }

    /// <param name="path">The file, or null for the index's own.</param>
    /// <param name="rewrites">Whether to rewrite even where appending would do.</param>
    /// <param name="cancellation">Stops a rewrite.</param>
    public void Save(string? path, bool rewrites, CancellationToken cancellation)
    {
        _ = State;
        path ??= WritablePath ?? throw new InvalidOperationException("The index has no file yet; save it to a path first.");
        if (!rewrites && TrySaveInTurn(path))
        {
            return;
        }

        // The rewrite that this one has waited for may have made it needless.
        using Lock.Scope alone = _rewriting.EnterScope();
        if (!rewrites && TrySaveInTurn(path))
        {
            return;
        }

        WriterLock? newLock = IsOwn(path) ? null : LockAnother(path);
        try
        {
            Rewrite(newLock ?? _writerLock!, savesChanges: true, cancellation);
        }
        finally
        {
            (newLock == _writerLock ? null : newLock)?.Dispose();
        }
    }

    /// <summary>Rewrites the file if most of it is waste, and saves no change.</summary>
    public void DropWaste(CancellationToken cancellation)
    {
        using Lock.Scope alone = _rewriting.EnterScope();
        if (_writerLock is not null)
        {
            Rewrite(_writerLock, savesChanges: false, cancellation);
        }
    }

    private bool IsOwn(string path) => AtomicFile.ResolveTarget(path) == WritablePath;

    private bool TrySaveInTurn(string path)
    {
        using Lock.Scope turn = Writing.EnterScope();
        bool toleratesWaste = DropsWasteApart || _changed is not null;
        return IsOwn(path) && !_isCompactionAsked && (toleratesWaste || !_file!.IsWasteful(State)) && TryAppend();
    }

    private bool TryAppend()
    {
        _writerLock!.RequireHeld();
        RequireNoOtherFile();
        if (_isUnsafeToAppend || !_file!.CanAppend || !File.Exists(WritablePath))
        {
            return false;
        }

        if (IsSaved)
        {
            return true;
        }

        // A save that fails late has still changed the file.
        (Snapshot state, _saved) = (State, null);
        try
        {
            _file.Append(state, _savedModel == state.Model ? _file.Model : StoredModel.Write(state.Model), _writerLock, WritablePath);
        }
        catch (IOException exception) when (FileLocks.Refused(exception))
        {
            _isUnsafeToAppend = true;
            return false;
        }

        (_saved, _savedModel, _isWasteful) = (state, state.Model, _file.IsWasteful(state));
        if (_file.HasOutgrownMapping)
        {
            Disk.Try(MapAppended);
        }

        return true;
    }

    // Appended sections stay on the heap until they are read from the file instead.
    private void MapAppended()
    {
        Publish(_saved = _file!.Remap(State), _file.Mapping);
        Warm(_saved, default);
    }

    // A file that was deleted is written anew. One that has taken its place is somebody's work.
    private void RequireNoOtherFile()
    {
        if (File.Exists(WritablePath))
        {
            _file!.RequireCurrent(WritablePath);
        }
    }

    private WriterLock LockAnother(string path)
    {
        (string fullPath, string target) = (SystemPath.Full(path), AtomicFile.ResolveTarget(path));
        return (fullPath == _givenPath || fullPath == WritablePath) && File.Exists(target)
            ? throw new IOException($"{path}: not saved, since it now leads to {target}, and this writer opened {WritablePath}")
            : new WriterLock(path);
    }

    private void Warm(Snapshot saved, CancellationToken cancellation) =>
        CheckSections(IsSearched ? saved.Segments.SelectMany(segment => segment.SearchedSections) : [], cancellation);

    private void Rewrite(WriterLock writerLock, bool savesChanges, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, _closing.Token);
        bool wasAsked = false;
        try
        {
            // A new model, which is rare, leaves nothing to follow.
            while (Start() is { } lease && !TryRewrite(writerLock, lease, savesChanges, stop.Token))
            {
            }

            wasAsked = false;
        }
        catch (OperationCanceledException) when (_closing.IsCancellationRequested)
        {
            throw new ObjectDisposedException(nameof(HashIndex));
        }
        finally
        {
            using Lock.Scope turn = Writing.EnterScope();
            _isCompactionAsked |= wasAsked;
            _changed = null;
        }

        SnapshotLease? Start()
        {
            using Lock.Scope turn = Writing.EnterScope();
            if (!savesChanges && !(_isWasteful && IsSaved))
            {
                // The save of the present changes will ask again.
                _isWasteful = false;
                return null;
            }

            if (writerLock == _writerLock)
            {
                writerLock.RequireHeld();
                RequireNoOtherFile();
            }

            (wasAsked, _isCompactionAsked, _changed) = (wasAsked || _isCompactionAsked, false, []);
            return Acquire();
        }
    }

    private bool TryRewrite(WriterLock writerLock, SnapshotLease start, bool savesChanges, CancellationToken cancellation)
    {
        FileRewrite rewrite;
        using (start)
        {
            rewrite = new FileRewrite(writerLock, start.State, cancellation);
        }

        IndexFile? replaced = null;
        try
        {
            Warm(rewrite.Saved, cancellation);
            rewrite.Flush();
            for (int round = 0; round < MostRounds && TakeManyChanges(rewrite, savesChanges) is var (lease, ids); round++)
            {
                using (lease)
                {
                    rewrite.Follow(lease.State, ids);
                }
            }

            using Lock.Scope turn = Writing.EnterScope();
            return TryFinish(rewrite, writerLock, savesChanges ? State : _saved, ref replaced);
        }
        finally
        {
            rewrite.Dispose();
            replaced?.Dispose();
            if (replaced is not null && OperatingSystem.IsWindows())
            {
                // The old file could not be deleted while this writer had it mapped.
                TemporaryFiles.Sweep(writerLock.Target);
            }
        }
    }

    private (SnapshotLease Lease, HashSet<long> Ids)? TakeManyChanges(FileRewrite rewrite, bool savesChanges)
    {
        using Lock.Scope turn = Writing.EnterScope();
        if (_changed!.Count <= FewChanges || State.Model != rewrite.Saved.Model || !(savesChanges || IsSaved))
        {
            return null;
        }

        (HashSet<long> ids, _changed) = (_changed, []);
        return (Acquire(), ids);
    }

    private bool TryFinish(FileRewrite rewrite, WriterLock writerLock, Snapshot? toSave, ref IndexFile? replaced)
    {
        if (toSave is null || toSave.Model != rewrite.Saved.Model || State.Model != toSave.Model)
        {
            return false;
        }

        rewrite.Follow(toSave, _changed!);
        Snapshot state = ReferenceEquals(toSave, State) ? rewrite.Saved : rewrite.Carry(State, _changed!);
        bool isSafe = false;
        try
        {
            rewrite.Commit(writerLock == _writerLock ? RequireNoOtherFile : null);
            isSafe = true;
        }
        finally
        {
            if (rewrite.IsInPlace)
            {
                // Until its name is known to be on disk, appending to it would save nothing.
                (replaced, _file, _saved, _savedModel, _isUnsafeToAppend) = (_file, rewrite.File, rewrite.Saved, state.Model, !isSafe);
                _isWasteful = false;
                Publish(state, _file.Mapping);
                Adopt(writerLock);
            }
        }

        return true;
    }

    private void Adopt(WriterLock writerLock)
    {
        if (writerLock != _writerLock)
        {
            _writerLock?.Dispose();
            (_writerLock, _givenPath) = (writerLock, SystemPath.Full(writerLock.Name));
        }
    }
}
