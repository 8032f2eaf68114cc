using SahFast.Search.Segments;
using SahFast.Storage;

namespace SahFast.Search.Persistence;

/// <summary>
/// A compacted copy of an index, on its way to take a file's place. It is written from a snapshot while the writer goes on, and
/// the items that were changed meanwhile are then appended.
/// </summary>
internal sealed class FileRewrite : IDisposable
{
    private readonly WriterLock _writerLock;
    private readonly PendingFile _pending;
    private readonly SegmentMerger _merger;
    private Snapshot _source;

    /// <summary>The new file is opened before it is renamed: afterwards the name might be another's, and a failure too late.</summary>
    public FileRewrite(WriterLock writerLock, Snapshot source, CancellationToken cancellation)
    {
        (_writerLock, _source, _merger) = (writerLock, source, new SegmentMerger(writerLock.Scratch));
        _pending = new PendingFile(writerLock.Name, writerLock.Target);
        try
        {
            IndexFile.Fill(_pending, writerLock, source, cancellation);
            writerLock.RequireHeld();
            File = IndexFile.Open(_pending.TemporaryPath, writerLock.Name, FileAccess.ReadWrite, out Snapshot saved);
            Saved = saved with { Model = source.Model };
        }
        catch
        {
            _pending.Dispose();
            throw;
        }
    }

    public IndexFile File { get; }

    /// <summary>What the new file holds.</summary>
    public Snapshot Saved { get; private set; }

    public bool IsInPlace => _pending.IsInPlace;

    /// <summary>Flushes what was written so far, so that the commit has little left to wait for.</summary>
    public void Flush() => Disk.Flush(_pending.Stream.SafeFileHandle, _writerLock.Name);

    /// <summary>Makes the file hold a later state under the same model, whose items differ from the last only in some ids.</summary>
    public void Follow(Snapshot later, IReadOnlySet<long> changed)
    {
        if (!ReferenceEquals(later, _source))
        {
            Snapshot carried = Carry(later, changed);
            File.Append(carried, File.Model, _writerLock, _pending.TemporaryPath);
            (Saved, _source) = (File.Remap(carried), later);
        }
    }

    /// <summary>Such a later state, resting on the new file and on nothing of the old one.</summary>
    public Snapshot Carry(Snapshot later, IReadOnlySet<long> changed)
    {
        long[] ids = [.. changed];
        IEnumerable<Segment> copies = _merger.Merge(later.Only(ids).Segments, VectorMerge.Copy);
        return (later with { Segments = [.. Saved.Hiding(ids).Segments, .. copies] }).WithPostings(_merger.Scratch);
    }

    public void Commit(Action? check) => _writerLock.Commit(_pending, check);

    public void Dispose()
    {
        if (!IsInPlace)
        {
            File.Dispose();
        }

        _pending.Dispose();
    }
}
