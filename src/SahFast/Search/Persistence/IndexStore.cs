using SahFast.Search.Segments;
using SahFast.Storage;

namespace SahFast.Search.Persistence;

/// <summary>
/// Hands the newest snapshot to readers without locks, and keeps it in step with a file. Changes are made in the writer's turn,
/// which the members that save take by themselves.
/// </summary>
internal sealed partial class IndexStore : IDisposable
{
    private volatile SnapshotLease? _current;
    private volatile Snapshot? _outline;
    private volatile IndexFile? _file;
    private WriterLock? _writerLock;
    private string? _givenPath;
    private Snapshot? _saved;
    private IndexModel? _savedModel;

    public IndexStore(Snapshot state, Scratch? scratch = null)
    {
        Scratch = scratch;
        Publish(state, null);
    }

    public IndexStore(string path, FileAccess access)
    {
        try
        {
            _givenPath = SystemPath.Full(path);
            if (access != FileAccess.Read)
            {
                _writerLock = File.Exists(MappedFileSwap.Locate(path)) ? new WriterLock(path) : null;

                // A new file is out of the reach of a writer that is still appending to this one.
                _isUnsafeToAppend = _writerLock is { WasSeized: true };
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

    /// <summary>The writer's turn.</summary>
    public Lock Writing { get; } = new();

    /// <summary>The newest state. Only the writer may read its sections without a lease.</summary>
    public Snapshot State
    {
        get => Current.State;
        set => Publish(value.WithPostings(Scratch), Current.Mapping);
    }

    /// <summary>The newest shape and model, with no items. It can be read after disposal.</summary>
    public Snapshot Outline => _outline!;

    /// <summary>The segments that changes must leave as they are, while they get new codes.</summary>
    public IReadOnlySet<object>? Frozen { get; set; }

    /// <summary>Where large sections wait for a save, if there is a file.</summary>
    public Scratch? Scratch => _writerLock?.Scratch ?? field;

    public SegmentMerger Merger => new(Scratch) { Frozen = Frozen };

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

    public void Commit(Draft draft)
    {
        State = draft.State;
        _changed?.UnionWith(draft.TouchedIds);
    }

    /// <summary>Publishes the same items with a new tuning or model, and saves that unless it would save other changes too.</summary>
    public void Improve(Snapshot state)
    {
        bool wasSaved = IsSaved;
        State = state with { NextId = State.NextId, Properties = State.Properties };
        if (wasSaved)
        {
            // If this fails the items are still safe, and the next save tries again and reports.
            Disk.Try(() => TryAppend());
        }
    }

    /// <summary>Moves a reader to the file's last save, and says whether that is a new one.</summary>
    public bool Refresh()
    {
        if (IsCurrent())
        {
            return false;
        }

        using Lock.Scope turn = Writing.EnterScope();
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

        // Whoever sees the new file as current must find its state.
        Publish(saved, file.Mapping);
        _file = file;
        previous.Abandon();
        return true;
    }

    public void Verify(CancellationToken cancellation)
    {
        // The sections in use go first, since their errors say where the damage is.
        CheckSections(State.Segments.SelectMany(segment => segment.Sections), cancellation);
        _file?.Verify(cancellation);
    }

    /// <summary>A rewrite that is under way is stopped, and waited for.</summary>
    public void Dispose()
    {
        _closing.Cancel();
        using Lock.Scope alone = _rewriting.EnterScope();
        using Lock.Scope turn = Writing.EnterScope();
        _current = null;
        _file?.Dispose();
        _writerLock?.Dispose();
        (_file, _writerLock) = (null, null);
    }

    private static void CheckSections(IEnumerable<Section> sections, CancellationToken cancellation)
    {
        foreach (Section section in sections)
        {
            cancellation.ThrowIfCancellationRequested();
            _ = section.ReadAll();
        }
    }

    // Another thread's refresh may close the file meanwhile.
    private bool IsCurrent()
    {
        try
        {
            return _file?.IsCurrent(_givenPath!) == true;
        }
        catch (ObjectDisposedException)
        {
            return false;
        }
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
