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
    private volatile Snapshot? _outline;
    private IndexFile? _file;
    private WriterLock? _writerLock;
    private string? _givenPath;
    private Snapshot? _saved;
    private IndexModel? _savedModel;
    private bool _needsRewrite;

    public IndexStore(Snapshot state) => Publish(state, null);

    public IndexStore(string path, FileAccess access)
    {
        try
        {
            _givenPath = SystemPath.Full(path);
            if (access != FileAccess.Read)
            {
                _writerLock = File.Exists(MappedFileSwap.Locate(path)) ? new WriterLock(path) : null;

                // A new file is out of the reach of a writer that is still appending to this one.
                _needsRewrite = _writerLock is { WasSeized: true };
            }

            _file = IndexFile.Open(_writerLock?.Target ?? path, path, access, out Snapshot saved);
            _savedModel = StoredModel.Read(_file.Model, saved.Shape, path);
            _saved = saved with { Model = _savedModel };
            Publish(_saved, _file.Mapping);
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
        set => Publish(value, Current.Mapping);
    }

    /// <summary>The newest shape and model, with no items. It can be read after disposal.</summary>
    public Snapshot Outline => _outline!;

    /// <summary>While it is set, <see cref="Change"/> adds to it the ids that it touches.</summary>
    public HashSet<long>? Changed { get; set; }

    /// <summary>Whether searches may be waiting for a rewritten file, which is then paged in and checked before they see it.</summary>
    public bool IsSearched { get; set; }

    /// <summary>Whether this is a file's writer, with nothing to save.</summary>
    public bool IsSaved => _writerLock is not null && ReferenceEquals(State, _saved);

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

    public void Change(ReadOnlySpan<long> removed, List<Segment> added)
    {
        State = State.Without(removed).With(added);
        Changed?.UnionWith([.. removed, .. added.SelectMany(segment => segment.AllIds)]);
    }

    /// <summary>Publishes the same items with a new tuning or model, and saves that unless it would save other changes too.</summary>
    public void Improve(Snapshot state)
    {
        bool wasSaved = IsSaved;
        State = state with { NextId = State.NextId, Properties = State.Properties };
        if (wasSaved)
        {
            // If this fails the items are still safe, and the next save tries again and reports.
            Disk.Try(() => Save(WritablePath!, default));
        }
    }

    public void Compact(Snapshot state, CancellationToken cancellation)
    {
        State = state with { Segments = [.. SegmentMerger.Merge(state.Segments, state.WantsTables, cancellation)] };
        _needsRewrite = true;
    }

    public void Save(string path, CancellationToken cancellation)
    {
        string target = AtomicFile.ResolveTarget(path);
        if (target != WritablePath)
        {
            SaveToNewFile(path, target, cancellation);
            return;
        }

        _writerLock!.RequireHeld();
        RequireNoOtherFile();
        if (_needsRewrite || _savedModel != State.Model || !_file!.CanAppend(State) || !File.Exists(target))
        {
            Rewrite(_writerLock, RequireNoOtherFile, cancellation);
        }
        else if (!ReferenceEquals(State, _saved))
        {
            // A save that fails late has still changed the file.
            _saved = null;
            try
            {
                _file.Append(State, _writerLock);
            }
            catch (IOException exception) when (FileLocks.Refused(exception))
            {
                Rewrite(_writerLock, RequireNoOtherFile, cancellation);
                return;
            }

            _saved = State;
            if (_file.HasOutgrownMapping)
            {
                Disk.Try(MapAgain);
            }
        }
    }

    /// <summary>Moves a reader to the file's last save, and says whether that is a new one.</summary>
    public bool Refresh()
    {
        Snapshot before = State;
        IndexFile previous = _file!;
        if (previous.IsCurrent(_givenPath!))
        {
            return false;
        }

        var file = IndexFile.Open(_givenPath!, Path!, FileAccess.Read, out Snapshot saved, previous);
        try
        {
            bool isSame = saved.Shape == before.Shape
                && (file.Model == previous.Model || file.Model.ReadAll().SequenceEqual(previous.Model.ReadAll()));
            saved = saved with { Model = isSame ? before.Model : StoredModel.Read(file.Model, saved.Shape, Path!) };
            if (!isSame && !before.TakesVectorsOf(saved))
            {
                throw new InvalidDataException($"{Path}: is now an index of another kind; open it again");
            }
        }
        catch
        {
            file.Abandon();
            throw;
        }

        _file = file;
        Publish(saved, file.Mapping);
        previous.Abandon();
        return true;
    }

    public void Verify(CancellationToken cancellation)
    {
        // The sections in use go first, since their errors say where the damage is.
        CheckSections(State, cancellation);
        _file?.Verify(cancellation);
    }

    public void Dispose()
    {
        _current = null;
        _file?.Dispose();
        _writerLock?.Dispose();
        (_file, _writerLock) = (null, null);
    }

    private static void CheckSections(Snapshot state, CancellationToken cancellation)
    {
        foreach (Section section in state.Segments.SelectMany(segment => segment.Sections))
        {
            cancellation.ThrowIfCancellationRequested();
            _ = section.ReadAll();
        }
    }

    // A file that was deleted is written anew. One that has taken its place is somebody's work.
    private void RequireNoOtherFile()
    {
        if (File.Exists(WritablePath))
        {
            _file!.RequireCurrent(WritablePath);
        }
    }

    private void SaveToNewFile(string path, string target, CancellationToken cancellation)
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
            Rewrite(newLock, null, cancellation);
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

    // Appended segments stay on the heap until they are read from the file instead.
    private void MapAgain()
    {
        var file = IndexFile.Open(WritablePath!, Path!, FileAccess.ReadWrite, out Snapshot saved);
        try
        {
            _file!.RequireCurrent(WritablePath!);
            Warm(saved, default);
        }
        catch
        {
            file.Dispose();
            throw;
        }

        Attach(file, saved with { Model = State.Model });
    }

    private void Warm(Snapshot saved, CancellationToken cancellation)
    {
        if (IsSearched)
        {
            CheckSections(saved, cancellation);
        }
    }

    // The new file is opened before it is renamed: afterwards the name might be another's, and a failure would come too late.
    private void Rewrite(WriterLock writerLock, Action? check, CancellationToken cancellation)
    {
        Snapshot state = State;
        Section model = _file is not null && _savedModel == state.Model ? _file.Model : StoredModel.Write(state.Model);
        using var pending = new PendingFile(writerLock.Name, writerLock.Target);
        IndexFile.Fill(pending, writerLock.Name, () => state, model, SegmentMerger.Merge(state.Segments, state.WantsTables, cancellation));
        writerLock.RequireHeld();
        var file = IndexFile.Open(pending.TemporaryPath, writerLock.Name, FileAccess.ReadWrite, out Snapshot saved);
        try
        {
            Warm(saved, cancellation);
            writerLock.Commit(pending, check);
        }
        finally
        {
            if (pending.IsInPlace)
            {
                // Until its name is known to be on disk, appending to it would save nothing.
                _needsRewrite = true;
                Attach(file, saved with { Model = state.Model });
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
        _savedModel = saved.Model;
        Publish(saved, file.Mapping);
        previous?.Dispose();
    }

    private void Publish(Snapshot state, FileMapping? mapping)
    {
        if (_outline is null || _outline.Model != state.Model)
        {
            _outline = new Snapshot(state.Shape) { Model = state.Model };
        }

        _current = new SnapshotLease(state, mapping);
    }
}
