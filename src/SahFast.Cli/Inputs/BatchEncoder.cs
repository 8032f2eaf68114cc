using SahFast.Hashing;

namespace SahFast.Cli.Inputs;

/// <summary>Encodes batches on all of a command's threads.</summary>
internal sealed class BatchEncoder(HashModel model, string path, CommandContext context)
{
    private const int TaskRows = 384;

    private readonly Workers _workers = new(context.Threads, context.Cancellation);
    private readonly HashEncoder?[] _encoders = new HashEncoder?[context.Threads];
    private byte[] _codes = [];

    /// <summary>The batch's codes, valid until the next call.</summary>
    public ReadOnlySpan<byte> Encode(Batch batch)
    {
        Span<byte> codes = Buffers.Take(ref _codes, batch.Count * model.CodeBytes);
        Failures.Blame(path, () => _workers.For((batch.Count + TaskRows - 1) / TaskRows, (task, worker) =>
        {
            int first = task * TaskRows;
            int rows = Math.Min(TaskRows, batch.Count - first);
            (_encoders[worker] ??= model.CreateEncoder()).Encode(
                batch.Vectors.Span.Slice(first * model.PooledDimension, rows * model.PooledDimension),
                _codes.AsSpan(first * model.CodeBytes));
        }));
        return codes;
    }
}
