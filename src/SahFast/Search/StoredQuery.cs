using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Search;

/// <summary>Room for one of an index's items as a query, and for its hits.</summary>
internal sealed class StoredQuery
{
    private float[] _vector = [];
    private byte[] _record = [];
    private Hit[] _hits = [];

    public Span<Hit> Hits(int count) => Buffers.Take(ref _hits, count);

    /// <summary>The best form of the item that is stored, and that the score can take.</summary>
    public Query Read(Snapshot state, long id, Score? score)
    {
        if (!state.TryFind(id, out Segment? segment, out int slot))
        {
            throw new KeyNotFoundException($"No item has the id {id}.");
        }

        if (!segment.HasVector(slot))
        {
            throw new KeyNotFoundException($"The item {id} has no vector.");
        }

        ItemShape shape = state.Shape;
        Span<float> vector = Buffers.Take(ref _vector, state.Model?.Value.PooledDimension ?? 0);
        if (shape.VectorDimension > 0 && (shape.Cells > 0 || score != Score.Hamming))
        {
            segment.ReadVector(slot, vector, state.Model);
            return new Query([], vector);
        }

        Span<byte> record = Buffers.Take(ref _record, shape.RecordBytes);
        segment.ReadRecord(slot, record);
        if (shape.Cells == 0)
        {
            return new Query(record, []);
        }

        state.Model!.Value.Quantizer!.Decode(record, vector);
        return new Query([], vector);
    }
}
