using SahFast.Hashing;
using SahFast.Search.Segments;

namespace SahFast.Cli.Inputs;

/// <summary>Encodes batches on all of a command's threads.</summary>
internal sealed class BatchEncoder(HashModel model, string path, CommandContext context)
{
    private readonly ParallelEncoder _encoder = new(model, context.Cancellation);
    private byte[] _records = [];

    /// <summary>The coding error above which an item is marked as a stray.</summary>
    public float StrayError { get; init; } = float.PositiveInfinity;

    /// <summary>The batch's records, which are its codes unless the model has cells. They are valid until the next call.</summary>
    public ReadOnlySpan<byte> Encode(Batch batch)
    {
        Span<byte> records = Buffers.Take(ref _records, batch.Count * model.RecordBytes);
        Failures.Blame(path, () => _encoder.Encode(batch.Vectors.Span, _records, batch.First, context.Threads, StrayError));
        return records;
    }
}
