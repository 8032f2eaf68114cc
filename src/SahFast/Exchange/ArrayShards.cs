using System.Numerics;
using SahFast.Formats;
using SahFast.Storage;

namespace SahFast.Exchange;

/// <summary>Joins .npy files of codes or pooled vectors. They carry no ids, so their order is the caller's.</summary>
public static class ArrayShards
{
    private const int ValuesPerRead = 1 << 20;

    /// <summary>Writes the rows of all the files as one array, whole or not at all, and returns their number.</summary>
    /// <param name="paths">Arrays of uint8 or float32, with rows of one length.</param>
    /// <param name="output">The .npy file to replace.</param>
    /// <param name="progress">Told of each file.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="InvalidDataException">The arrays differ in type or row length.</exception>
    public static long Join(
        IReadOnlyList<string> paths, string output, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(paths);
        ArgumentOutOfRangeException.ThrowIfZero(paths.Count);
        ArgumentException.ThrowIfNullOrEmpty(output);
        using NumericArray first = ArrayFile.Open(paths[0]);
        if (first.Shape.Length != 2 || (first.Type != ElementType.Of<byte>() && first.Type != ElementType.Of<float>()))
        {
            throw first.Path.Error($"holds {first}, where an index, or rows of uint8 or float32, is wanted");
        }

        return first.Type == ElementType.Of<byte>()
            ? Join<byte>(paths, first, output, progress, cancellationToken)
            : Join<float>(paths, first, output, progress, cancellationToken);
    }

    private static long Join<T>(
        IReadOnlyList<string> paths, NumericArray first, string output, IProgress<ProgressReport>? progress, CancellationToken cancellation)
        where T : unmanaged, INumber<T>
    {
        long rows = 0;
        foreach (string path in paths)
        {
            using NumericArray shard = ArrayFile.Open(path);
            rows += shard.Type == first.Type && shard.Shape.Length == 2 && shard.RowLength == first.RowLength
                ? shard.Rows
                : throw shard.Path.Error($"holds {shard}, which cannot follow the {first} of {paths[0]}");
        }

        AtomicFile.Write(output, stream =>
        {
            NpyWriter.WriteHeader<T>(stream, rows, first.RowLength);
            var buffer = new T[ValuesPerRead];
            foreach ((int number, string path) in paths.Index())
            {
                progress?.Report(new ProgressReport("merging", number, paths.Count));
                Copy(path, buffer, stream, cancellation);
            }
        });
        return rows;
    }

    private static void Copy<T>(string path, T[] buffer, Stream stream, CancellationToken cancellation)
        where T : unmanaged, INumber<T>
    {
        using NumericArray shard = ArrayFile.Open(path);
        for (long start = 0, length = shard.Rows * shard.RowLength; start < length; start += buffer.Length)
        {
            cancellation.ThrowIfCancellationRequested();
            Span<T> values = buffer.AsSpan(0, (int)Math.Min(buffer.Length, length - start));
            shard.ReadValues(start, values);
            NpyWriter.WriteValues<T>(stream, values);
        }
    }
}
