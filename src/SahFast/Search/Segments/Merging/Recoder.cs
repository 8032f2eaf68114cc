using SahFast.Hashing;

namespace SahFast.Search.Segments;

/// <summary>
/// Gives segments the codes of another model, from their kept vectors. Their slots stay, and so nothing that goes by slot is copied:
/// only the codes and the fields' positions are new.
/// </summary>
internal sealed class Recoder
{
    private const int BatchValues = 1 << 20;

    private readonly Dictionary<object, Segment> _done = [];
    private readonly ParallelEncoder _encoder;
    private readonly IndexModel _model;
    private readonly int _threads;
    private readonly Scratch? _scratch;

    public Recoder(HashModel model, int threads, Scratch? scratch, CancellationToken cancellation)
    {
        (_threads, _scratch) = (threads, scratch);
        _encoder = new ParallelEncoder(model, cancellation);
        _model = new IndexModel(model);
    }

    public IndexModel Model => _model;

    /// <summary>The coding error above which an item becomes a stray.</summary>
    public float StrayError { get; set; } = float.PositiveInfinity;

    /// <summary>The items that <see cref="Apply"/> would have to encode.</summary>
    public long Pending(Snapshot state) => state.Segments.Sum(segment => _done.ContainsKey(segment.Identity) ? 0L : segment.Count);

    /// <summary>The state under the model. Only segments that no earlier call has seen are encoded. It needs the state's lease.</summary>
    public Snapshot Apply(Snapshot state)
    {
        ItemShape shape = state.Shape.Under(_model.Value);
        Segment[] segments = Array.ConvertAll(state.Segments, segment =>
        {
            Segment coded = _done.GetValueOrDefault(segment.Identity) ?? Recode(segment, state.Model, shape);
            VectorPages vectors = segment.Shape.VectorBytes > 0 && shape.VectorBytes > 0 ? segment.Vectors : coded.Vectors;
            return segment with { Shape = shape, Cells = coded.Cells, Columns = coded.Columns, Vectors = vectors };
        });
        _done.Clear();
        Array.ForEach(segments, segment => _done[segment.Identity] = segment);
        return state with { Shape = shape, Model = _model, Segments = segments };
    }

    private Segment Recode(Segment segment, IndexModel? source, ItemShape shape)
    {
        CellWriter cells = CellWriter.Sort(shape, Encode(segment, source, shape), _scratch);
        var moves = new int[segment.Columns.Length == 0 ? 0 : segment.Slots];
        for (int position = 0; position < moves.Length; position++)
        {
            moves[position] = cells.Positions[segment.Cells!.SlotAt(position)];
        }

        Column[] columns = Array.ConvertAll(segment.Columns, column => ColumnMerger.Move(column, moves, _scratch));
        bool needsVectors = segment.Shape.VectorBytes == 0 && shape.VectorBytes > 0;
        return segment.With(cells, columns) with { Vectors = needsVectors ? Decode(segment, source, shape) : VectorPages.None };
    }

    // For a new model that has no finer code, after one that had.
    private VectorPages Decode(Segment segment, IndexModel? source, ItemShape shape)
    {
        var pages = new PageWriter(shape.VectorBytes, segment.Slots, _scratch);
        var vector = new float[shape.VectorDimension];
        for (int slot = 0; slot < segment.Slots; slot++)
        {
            vector.AsSpan().Clear();
            if (segment.IsSearched(slot))
            {
                segment.ReadVector(slot, vector, source);
            }

            KeptVector.Write(vector, shape.ExactVectors, pages.Take());
        }

        return new VectorPages(shape.VectorBytes, pages.Close(), Section.Empty);
    }

    // Removed items are not encoded. They join those without a vector, where no search goes.
    private Section Encode(Segment segment, IndexModel? source, ItemShape shape)
    {
        (int dimension, int recordBytes) = (_model.Value.PooledDimension, shape.RecordBytes);
        int batchRows = Math.Clamp(BatchValues / dimension, 1, segment.Slots);
        var vectors = new float[batchRows * dimension];
        var encoded = new byte[batchRows * recordBytes];
        var records = new SectionBuilder(_scratch, (long)segment.Slots * recordBytes);
        for (int first = 0, end = 0; first < segment.Slots; first = end)
        {
            int rows = 0;
            for (; end < segment.Slots && rows < batchRows; end++)
            {
                if (segment.IsSearched(end))
                {
                    segment.ReadVector(end, vectors.AsSpan(rows++ * dimension, dimension), source);
                }
            }

            _encoder.Encode(vectors.AsSpan(0, rows * dimension), encoded, 0, _threads, StrayError);
            for (int slot = first, row = 0; slot < end; slot++)
            {
                Span<byte> record = records.Take(recordBytes);
                if (segment.IsSearched(slot))
                {
                    encoded.AsSpan(row++ * recordBytes, recordBytes).CopyTo(record);
                }
                else
                {
                    shape.WriteVectorless(record);
                }
            }
        }

        return records.Close();
    }
}
