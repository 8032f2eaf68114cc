using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Cli.Commands;

/// <summary>Each item's id, name and fields, by its row in the input, and the loops that put the items into an index under them.</summary>
/// <param name="ids">Ids that were checked to be new, or that are meant to replace.</param>
/// <param name="firstId">The id of row 0, where there are no ids.</param>
/// <param name="names">The names, if any.</param>
/// <param name="fields">Their fields.</param>
internal sealed class ItemLabels(long[]? ids, long firstId, string?[]? names, ItemFields fields) : IDisposable
{
    private const int CodeBatchBytes = 8 << 20;

    private long[] _rowIds = [];

    /// <summary>The items that give way to these because of their names.</summary>
    public long[] Replaced { get; init; } = [];

    public void AddInput(HashIndex index, HashModel model, Input input, ItemRange range, CommandContext context)
    {
        index.Remove(Replaced);
        index.Upsert(FromInput(index, model, input, range, null, context), context.Cancellation);
    }

    public void AddCodes(HashIndex index, CodeFile file, ItemRange range, CommandContext context)
    {
        index.Remove(Replaced);
        index.Upsert(FromCodes(index, file, range, context), context.Cancellation);
    }

    /// <summary>Some rows as queries that know their own ids.</summary>
    public SampleQueries Queries(Input input, long[] rows, HashModel model, CommandContext context)
    {
        (Matrix<float> vectors, long[] read) = InputSample.Read(input, rows, model, context);
        return new SampleQueries(vectors, Array.ConvertAll(read, IdOf));
    }

    public long IdOf(long row) => ids?[row] ?? firstId + row;

    public IEnumerable<Segment> FromInput(
        HashIndex index, HashModel model, Input input, ItemRange range, RecallEstimate? estimate, CommandContext context)
    {
        index.Apply(new IndexChange { Declare = fields.Types, Keywords = fields.Keywords });
        var encoder = new BatchEncoder(model, input.Path, context) { StrayError = index.Store.State.StrayError };
        return input.Pool(model, range, context).SelectMany(batch =>
        {
            ItemBatch items = Labelled(batch.First, batch.Count) with
            {
                Records = encoder.Encode(batch),
                Vectors = index.KeepsVectors ? batch.Vectors.Span : [],
            };
            estimate?.Observe(batch.Vectors.Span, items.Ids);
            return index.ToSegments(items);
        });
    }

    public IEnumerable<Segment> FromCodes(HashIndex index, CodeFile file, ItemRange range, CommandContext context)
    {
        if (index.Model is { Cells: > 0 })
        {
            throw new InvalidDataException("an rbq index takes vectors, not --codes: a code means nothing without its cell");
        }

        index.Apply(new IndexChange { Declare = fields.Types, Keywords = fields.Keywords });
        byte[] buffer = [];
        return range.Walk(Math.Min(1 << 20, CodeBatchBytes / file.CodeBytes), "indexing", context).SelectMany(part =>
        {
            Span<byte> codes = Buffers.Take(ref buffer, part.Count * file.CodeBytes);
            file.Read(part.First, codes);
            return index.ToSegments(Labelled(part.First, part.Count) with { Codes = codes });
        });
    }

    public void Dispose() => fields.Dispose();

    private ItemBatch Labelled(long first, int count) => new()
    {
        Ids = ids is null ? Number(first, count) : ids.AsSpan((int)first, count),
        Names = names is null ? [] : new ReadOnlySpan<string?>(names, (int)first, count),
        Fields = fields.Read(first, count),
    };

    private Span<long> Number(long first, int count)
    {
        if (firstId > long.MaxValue - first - count)
        {
            throw new InvalidDataException("the index has no ids left above its largest; give --ids");
        }

        Span<long> numbered = Buffers.Take(ref _rowIds, count);
        for (int row = 0; row < count; row++)
        {
            numbered[row] = firstId + first + row;
        }

        return numbered;
    }
}
