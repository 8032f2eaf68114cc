using SahFast.Bits;
using SahFast.Hashing;

namespace SahFast.Search.Segments;

/// <summary>Copies an index's items under another model, from their kept vectors, and then the changes that were made meanwhile.</summary>
internal sealed class Recoder
{
    private const int BatchValues = 1 << 20;

    private readonly ParallelEncoder _encoder;
    private readonly int _threads;

    public Recoder(HashModel model, int threads, CancellationToken cancellation)
    {
        _encoder = new ParallelEncoder(model, cancellation);
        _threads = threads;
        var shape = new ItemShape(new PlaneLayout(model.Bits), model.PooledDimension, model.Cells);
        Copy = new Snapshot(shape) { Model = new IndexModel(model) };

        // No search is to wait for these.
        _ = Copy.Model.Matrices;
    }

    /// <summary>The items so far. It shares no memory with the source, and so outlasts its mapping.</summary>
    public Snapshot Copy { get; private set; }

    public void CopyAll(Snapshot source) => Copy = Copy with { Segments = [.. Recode(Walk(source), source.Count)] };

    /// <summary>Makes the copy agree with the source on some ids.</summary>
    public void CopyChanges(Snapshot source, IReadOnlyCollection<long> ids)
    {
        List<(Segment, int)> present = [];
        foreach (long id in ids.Order())
        {
            if (source.TryFind(id, out Segment? segment, out int slot))
            {
                present.Add((segment, slot));
            }
        }

        Copy = Copy.Without([.. ids]).With([.. Recode(present, present.Count)]);
    }

    private static IEnumerable<(Segment, int)> Walk(Snapshot source)
    {
        for (var cursor = new ItemCursor(source.Segments); cursor.HasItem; cursor.Advance())
        {
            yield return (cursor.Segment, cursor.Slot);
        }
    }

    private IEnumerable<Segment> Recode(IEnumerable<(Segment Segment, int Slot)> items, long remaining)
    {
        (int dimension, int recordBytes) = (Copy.Shape.VectorDimension, Copy.Shape.RecordBytes);
        int batchRows = (int)Math.Clamp(remaining, 1, BatchValues / dimension);
        var vectors = new float[batchRows * dimension];
        var records = new byte[batchRows * recordBytes];
        SegmentBuilder? builder = null;
        foreach ((Segment Segment, int Slot)[] batch in items.Chunk(batchRows))
        {
            for (int row = 0; row < batch.Length; row++)
            {
                CompactVector.Read(batch[row].Segment.VectorAt(batch[row].Slot), vectors.AsSpan(row * dimension));
            }

            _encoder.Encode(vectors.AsSpan(0, batch.Length * dimension), records, 0, _threads);
            for (int row = 0; row < batch.Length; row++)
            {
                (Segment source, int slot) = batch[row];
                builder ??= new SegmentBuilder(Copy.Shape, remaining);
                Span<byte> record = records.AsSpan(row * recordBytes, recordBytes);
                builder.Append(source.IdAt(slot), record, source.VectorAt(slot), source.ExtrasAt(slot));
                if (--remaining == 0 || builder.IsFull)
                {
                    yield return builder.Build();
                    builder = null;
                }
            }
        }
    }
}
