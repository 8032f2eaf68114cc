using SahFast.Search.Segments;
using SahFast.Storage;

namespace SahFast.Search.Persistence;

/// <summary>A snapshot, and the mapping that its sections may lie in. Disposing a lease lets the mapping go.</summary>
internal sealed record SnapshotLease(Snapshot State, FileMapping? Mapping) : IDisposable
{
    public void Dispose() => Mapping?.Release();
}

/// <summary>
/// Hands the newest snapshot to readers without locks, and keeps it in step with a file. The caller serialises all writing.
/// </summary>
internal sealed class IndexStore : IDisposable
{
    private volatile SnapshotLease? _current;
    private IndexFile? _file;
    private WriterLock? _writerLock;
    private string? _givenPath;
    private Snapshot? _saved;
    private bool _needsRewrite;

    public IndexStore(Snapshot state) => _current = new SnapshotLease(state, null);

    public IndexStore(string path, FileAccess access)
    {
        try
        {
            if (access != FileAccess.Read)
            {
                _givenPath = SystemPath.Full(path);
                _writerLock = File.Exists(MappedFileSwap.Locate(path)) ? new WriterLock(path) : null;

                // A new file is out of the reach of a writer that is still appending to this one.
                _needsRewrite = _writerLock is { WasSeized: true };
            }

            Attach(IndexFile.Open(_writerLock?.Target ?? path, path, access, out Snapshot saved), saved);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The newest state. Only the writer may read its sections without a lease.</summary>
    public Snapshot State
    {
        get => Current.State;
        set => _current = Current with { State = value };
    }

    public Section SavedModel => _file?.Model ?? Section.Empty;

    public string? Path => _file?.Mapping.Path;

    public string? WritablePath => _writerLock?.Target;

    private SnapshotLease Current => _current ?? throw new ObjectDisposedException(nameof(HashIndex));

    /// <summary>To be disposed exactly once. A mapping is released only after its successor is published, so a retry succeeds.</summary>
    public SnapshotLease Acquire()
    {
        SnapshotLease lease;
        do
        {
            lease = Current;
        }
        while (lease.Mapping?.TryAcquire() == false);
        return lease;
    }

    public void Compact(Snapshot state, CancellationToken cancellation)
    {
        State = state with { Segments = [.. SegmentMerger.Merge(state.Segments, state.WantsTables, cancellation)] };
        _needsRewrite = true;
    }

    public void Save(string path, Func<Section> model, CancellationToken cancellation)
    {
        string target = AtomicFile.ResolveTarget(path);
        if (target != WritablePath)
        {
            SaveToNewFile(path, target, model(), cancellation);
            return;
        }

        _writerLock!.RequireHeld();
        RequireNoOtherFile();
        if (_needsRewrite || _file!.IsUntrusted || _file.IsMostlyWaste(State) || !File.Exists(target))
        {
            Rewrite(_writerLock, SavedModel, RequireNoOtherFile, cancellation);
        }
        else if (!ReferenceEquals(State, _saved))
        {
            // A save that fails late has still changed the file.
            _saved = null;
            _file.Append(State, _writerLock);
            _saved = State;
        }
    }

    public void Verify(CancellationToken cancellation)
    {
        // The sections in use go first, since their errors say where the damage is.
        foreach (Section section in State.Segments.SelectMany(segment => segment.Sections))
        {
            cancellation.ThrowIfCancellationRequested();
            _ = section.ReadAll();
        }

        _file?.Verify(cancellation);
    }

    public void Dispose()
    {
        _current = null;
        _file?.Dispose();
        _writerLock?.Dispose();
        (_file, _writerLock) = (null, null);
    }

    // A file that was deleted is written anew. One that has taken its place is somebody's work.
    private void RequireNoOtherFile()
    {
        if (File.Exists(WritablePath))
        {
            _file!.RequireCurrent(WritablePath);
        }
    }

    private void SaveToNewFile(string path, string target, Section model, CancellationToken cancellation)
    {
        string fullPath = SystemPath.Full(path);
        if ((fullPath == _givenPath || fullPath == WritablePath) && File.Exists(target))
        {
            throw new IOException($"{path}: not saved, since it now leads to {target}, and this writer opened {WritablePath}");
        }

        var newLock = new WriterLock(path);
        IndexFile? previous = _file;
        try
        {
            Rewrite(newLock, model, null, cancellation);
        }
        finally
        {
            if (_file == previous)
            {
                newLock.Dispose();
            }
            else
            {
                _writerLock?.Dispose();
                _writerLock = newLock;
                _givenPath = fullPath;
            }
        }
    }

    // The new file is opened before it is renamed: afterwards the name might be another's, and a failure would come too late.
    private void Rewrite(WriterLock writerLock, Section model, Action? check, CancellationToken cancellation)
    {
        Snapshot state = State;
        using var pending = new PendingFile(writerLock.Name, writerLock.Target);
        IndexFile.Fill(pending, writerLock.Name, () => state, model, SegmentMerger.Merge(state.Segments, state.WantsTables, cancellation));
        writerLock.RequireHeld();
        var file = IndexFile.Open(pending.TemporaryPath, writerLock.Name, FileAccess.ReadWrite, out Snapshot saved);
        try
        {
            writerLock.Commit(pending, check);
        }
        finally
        {
            if (pending.IsInPlace)
            {
                // Until its name is known to be on disk, appending to it would save nothing.
                _needsRewrite = true;
                Attach(file, saved);
            }
            else
            {
                file.Dispose();
            }
        }

        _needsRewrite = false;
        if (OperatingSystem.IsWindows())
        {
            // The old file could not be deleted while this writer had it mapped.
            TemporaryFiles.Sweep(writerLock.Target);
        }
    }

    private void Attach(IndexFile file, Snapshot saved)
    {
        IndexFile? previous = _file;
        _file = file;
        _saved = saved;
        _current = new SnapshotLease(saved, file.Mapping);
        previous?.Dispose();
    }
}
