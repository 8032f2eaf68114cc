using SahFast.Search.Segments;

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
    private Snapshot? _saved;
    private bool _needsRewrite;

    public IndexStore(Snapshot state) => _current = new SnapshotLease(state, null);

    public IndexStore(string path, FileAccess access)
    {
        _writerLock = access == FileAccess.Read || !File.Exists(path) ? null : new WriterLock(path);
        try
        {
            Attach(path, access);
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
        if (Storage.AtomicFile.ResolveTarget(path) != WritablePath)
        {
            SaveToNewFile(path, model(), cancellation);
        }
        else if (_needsRewrite || _file!.IsMostlyWaste(State) || !File.Exists(path))
        {
            Rewrite(path, SavedModel, cancellation);
        }
        else if (!ReferenceEquals(State, _saved))
        {
            _file.Append(State);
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

    private void SaveToNewFile(string path, Section model, CancellationToken cancellation)
    {
        var newLock = new WriterLock(path);
        WriterLock? unused = newLock;
        try
        {
            Rewrite(path, model, cancellation);
            (unused, _writerLock) = (_writerLock, newLock);
        }
        finally
        {
            unused?.Dispose();
        }
    }

    private void Rewrite(string path, Section model, CancellationToken cancellation)
    {
        // Should the new file fail to open, appending to the old one would save nothing.
        _needsRewrite = true;
        IndexFile.Write(path, State, model, cancellation);
        Attach(path, FileAccess.ReadWrite);
        _needsRewrite = false;
    }

    private void Attach(string path, FileAccess access)
    {
        IndexFile? previous = _file;
        _file = IndexFile.Open(path, access, out _saved);
        _current = new SnapshotLease(_saved, _file.Mapping);
        previous?.Dispose();
    }
}
