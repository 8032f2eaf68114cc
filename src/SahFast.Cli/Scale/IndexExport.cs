using SahFast.Cli.Inputs;
using SahFast.Hashing;
using SahFast.Search;
using SahFast.Storage;

namespace SahFast.Cli.Scale;

/// <summary>Hands an index's items to another system.</summary>
internal static class IndexExport
{
    private const int ItemsPerReport = 1 << 16;

    public static void ToFaiss(string file, string output, CommandContext context) =>
        Export(file, output, context, (index, stream) => FaissExport.Write(index, stream, context));

    public static void ToSql(string file, string output, string table, CommandContext context) =>
        Export(file, output, context, (index, stream) => SqlExport.Write(index, table, stream, context));

    /// <summary>The items in order of id, with progress and cancellation.</summary>
    public static IEnumerable<IndexItem> Walk(HashIndex index, CommandContext context)
    {
        long done = 0;
        foreach (IndexItem item in index.Items)
        {
            if (done++ % ItemsPerReport == 0)
            {
                context.Cancellation.ThrowIfCancellationRequested();
                context.Progress.Report(new ProgressReport("exporting", done, index.Count));
            }

            yield return item;
        }
    }

    private static void Export(string file, string output, CommandContext context, Action<HashIndex, Stream> write)
    {
        using HashIndex index = StoredFile.OpenIndex(file);
        if (index.Model?.Method == HashMethod.Sph)
        {
            context.Warn("these codes are meant for the spherical distance, so plain Hamming distance will rank them otherwise");
        }

        Failures.Blame(file, () => AtomicFile.Write(output, stream => write(index, stream)));
    }
}
