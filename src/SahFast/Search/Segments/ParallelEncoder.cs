using SahFast.Hashing;

namespace SahFast.Search.Segments;

/// <summary>Encodes batches of vectors on several threads, for one caller at a time.</summary>
internal sealed class ParallelEncoder(HashModel model, CancellationToken cancellation = default)
{
    private const int TaskRows = 384;

    private Workers _workers = new(1, cancellation);
    private HashEncoder?[] _encoders = new HashEncoder?[1];

    public HashModel Model => model;

    /// <summary>Errors name a row as counted from <paramref name="firstRow"/>.</summary>
    public unsafe void Encode(
        ReadOnlySpan<float> vectors, Span<byte> records, long firstRow, int threads, float strayError = float.PositiveInfinity)
    {
        if (_workers.Count != threads)
        {
            _workers = new Workers(threads, cancellation);
            Array.Resize(ref _encoders, threads);
        }

        (int dimension, int recordBytes) = (model.PooledDimension, model.RecordBytes);
        int count = vectors.Length / dimension;
        fixed (float* pinnedVectors = vectors)
        fixed (byte* pinnedRecords = records[..(count * recordBytes)])
        {
            float* source = pinnedVectors;
            byte* destination = pinnedRecords;
            _workers.For((count + TaskRows - 1) / TaskRows, (task, worker) =>
            {
                int first = task * TaskRows;
                int rows = Math.Min(TaskRows, count - first);
                (_encoders[worker] ??= model.CreateEncoder()).EncodeRecords(
                    new ReadOnlySpan<float>(source + (first * dimension), rows * dimension),
                    new Span<byte>(destination + (first * recordBytes), rows * recordBytes),
                    firstRow + first,
                    strayError);
            });
        }
    }
}
