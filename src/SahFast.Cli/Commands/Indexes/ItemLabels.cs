using SahFast.Cli.Inputs;
using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>Each item's id and name, by its row in the input, and the loops that put the items into an index under them.</summary>
/// <param name="ids">Ids that were checked to be new, or that are meant to replace.</param>
/// <param name="firstId">The id of row 0, where there are no ids.</param>
/// <param name="names">The names, if any.</param>
internal sealed class ItemLabels(long[]? ids, long firstId, string[]? names)
{
    private const int CodeBatchBytes = 8 << 20;

    private long[] _rowIds = [];

    public void AddInput(HashIndex index, HashModel model, Input input, ItemRange range, CommandContext context)
    {
        var encoder = new BatchEncoder(model, input.Path, context);
        foreach (Batch batch in input.Pool(model, range, context))
        {
            Add(index, batch.First, batch.Count, encoder.Encode(batch), index.KeepsVectors ? batch.Vectors.Span : []);
        }
    }

    public void AddCodes(HashIndex index, CodeFile file, ItemRange range, CommandContext context)
    {
        byte[] buffer = [];
        foreach ((long first, int count) in range.Walk(Math.Min(1 << 20, CodeBatchBytes / file.CodeBytes), "indexing", context))
        {
            Span<byte> codes = Buffers.Take(ref buffer, count * file.CodeBytes);
            file.Read(first, codes);
            Add(index, first, count, codes, []);
        }
    }

    private void Add(HashIndex index, long first, int count, ReadOnlySpan<byte> codes, ReadOnlySpan<float> vectors)
    {
        index.Upsert(new ItemBatch
        {
            Codes = codes,
            Vectors = vectors,
            Ids = ids is null ? Number(first, count) : ids.AsSpan((int)first, count),
            Names = names is null ? [] : new ReadOnlySpan<string?>(names, (int)first, count),
        });
    }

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
