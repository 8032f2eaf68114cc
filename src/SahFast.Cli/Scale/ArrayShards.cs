using System.Numerics;
using SahFast.Formats;
using SahFast.Storage;

namespace SahFast.Cli.Scale;

/// <summary>Joins the arrays that <c>encode</c> and <c>pool</c> write. They carry no ids, so their order is the caller's.</summary>
internal static class ArrayShards
{
    private const int ValuesPerRead = 1 << 20;

    /// <summary>Returns the number of rows.</summary>
    public static long Join(string[] paths, string output, CommandContext context)
    {
        WarnIfSortedAsText(paths, context);
        using NumericArray first = ArrayFile.Open(paths[0]);
        return first.Shape.Length == 2 && first.Type == ElementType.Of<byte>() ? Join<byte>(paths, first, output, context)
            : first.Shape.Length == 2 && first.Type == ElementType.Of<float>() ? Join<float>(paths, first, output, context)
            : throw first.Path.Error($"holds {first}, where an index, or rows of uint8 or float32, is wanted");
    }

    private static long Join<T>(string[] paths, NumericArray first, string output, CommandContext context)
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
                context.Progress.Report(new ProgressReport("merging", number, paths.Length));
                Copy(path, buffer, stream, context.Cancellation);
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

    // A shell expands codes-*.npy with 10 before 2, which would renumber the rows.
    private static void WarnIfSortedAsText(string[] paths, CommandContext context)
    {
        static string Pattern(string path) => string.Concat(path.Where(letter => !char.IsAsciiDigit(letter)));
        foreach ((string before, string after) in paths.Zip(paths.Skip(1)))
        {
            if (after.Length < before.Length && Pattern(before) == Pattern(after))
            {
                context.Warn($"{before} comes before {after}, and rows are joined in the order given");
                return;
            }
        }
    }
}
