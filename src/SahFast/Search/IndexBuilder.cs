using SahFast.Search.Persistence;
using SahFast.Search.Segments;

namespace SahFast.Search;

/// <summary>
/// Writes an index for a recall from any number of batches, in memory that does not grow with them. The items wait in files beside
/// the index, which takes twice its room until it is finished. It serves one caller at a time.
/// </summary>
public sealed class IndexBuilder : IDisposable
{
    private readonly WriterLock _writerLock;
    private readonly int _threads;
    private readonly CancellationToken _cancellation;
    private SegmentSpool? _spool;
    private FieldSchema _schema = FieldSchema.None;

    /// <summary>Takes the right to write the file, which stays as it is until <see cref="Finish"/>.</summary>
    /// <param name="path">The file to make or replace.</param>
    /// <param name="dimension">The length of a vector.</param>
    /// <param name="options">The recall and the metric.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="IOException">Another writer has the file.</exception>
    public IndexBuilder(string path, int dimension, RecallOptions options, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        using var empty = HashIndex.Create(dimension, options);
        using SnapshotLease lease = empty.Acquire();
        (_threads, _cancellation, _writerLock) = (options.Threads, cancellationToken, new WriterLock(path));
        _spool = new SegmentSpool(lease.State, _writerLock.Scratch, cancellationToken);
    }

    private SegmentSpool Spool => _spool ?? throw new ObjectDisposedException(nameof(IndexBuilder));

    /// <summary>
    /// Adds new items, as <see cref="HashIndex.Add(ItemBatch)"/> does. A batch that is refused leaves the others as they are.
    /// </summary>
    /// <exception cref="ArgumentException">An id is in use, the spans disagree in length, or a value does not fit its field.</exception>
    /// <exception cref="InvalidDataException">A value is not finite, or under the cosine metric a vector is zero.</exception>
    public void Add(ItemBatch items)
    {
        _cancellation.ThrowIfCancellationRequested();
        var addition = new Addition(Spool.State with { Schema = _schema }, items) { Scratch = _writerLock.Scratch };
        List<Segment> segments = addition.ToNewSegments();
        _schema = addition.Schema;
        segments.ForEach(Spool.Add);
    }

    /// <summary>
    /// Trains, measures, and replaces the file, whole or not at all. That ends the builder, and frees the file for a writer.
    /// </summary>
    /// <param name="progress">Told of the training.</param>
    public void Finish(IProgress<ProgressReport>? progress = null)
    {
        using var index = new HashIndex(new IndexStore(Spool.Finish([]) with { Schema = _schema }, _writerLock.Scratch));
        index.Train(_threads, progress, _cancellation);
        using SnapshotLease lease = index.Acquire();
        IndexFile.Write(_writerLock, lease.State, _cancellation);
        Dispose();
    }

    /// <summary>Gives up what was added, unless it was finished.</summary>
    public void Dispose()
    {
        _spool = null;
        _writerLock.Dispose();
    }
}
