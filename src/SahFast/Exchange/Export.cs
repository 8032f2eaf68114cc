using SahFast.Formats;
using SahFast.Hashing;
using SahFast.Search;
using SahFast.Storage;

namespace SahFast.Exchange;

/// <summary>Hands models and indexes to other systems. A file is replaced whole or not at all.</summary>
public static class Export
{
    private const int ItemsPerReport = 1 << 16;

    /// <summary>Writes a model's arrays and numbers as a NumPy .npz.</summary>
    public static void ToNumPy(HashModel model, string path)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentException.ThrowIfNullOrEmpty(path);
        NpyWriter.SaveArchive(path, model.ExportArrays());
    }

    /// <summary>Writes an index's codes and ids, but not its names, for <c>faiss.read_index_binary</c>.</summary>
    /// <remarks>The index must not change meanwhile.</remarks>
    public static void ToFaiss(
        HashIndex index, string path, IProgress<ProgressReport>? progress = null, CancellationToken cancellationToken = default)
    {
        Require(index, path);
        AtomicFile.Write(path, stream => FaissExport.Write(index, Walk(index, progress, cancellationToken), stream));
    }

    /// <summary>Writes a PostgreSQL script that creates <paramref name="table"/> and fills it with the ids, codes and names.</summary>
    /// <exception cref="InvalidDataException">A name holds a NUL character.</exception>
    public static void ToSql(
        HashIndex index, string path, string table, IProgress<ProgressReport>? progress = null,
        CancellationToken cancellationToken = default)
    {
        Require(index, path);
        ArgumentNullException.ThrowIfNull(table);
        if (!SqlExport.IsTableName(table))
        {
            throw new ArgumentException($"A table's name has 1 to {SqlExport.MaxTableBytes} bytes.", nameof(table));
        }

        AtomicFile.Write(path, stream => SqlExport.Write(index, Walk(index, progress, cancellationToken), table, stream));
    }

    private static void Require(HashIndex index, string path)
    {
        ArgumentNullException.ThrowIfNull(index);
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (index.Model is { Cells: > 0 })
        {
            throw new ArgumentException(
                "an rbq index has no codes to export: they mean nothing without their cells and decoder", nameof(index));
        }
    }

    private static IEnumerable<IndexItem> Walk(HashIndex index, IProgress<ProgressReport>? progress, CancellationToken cancellation)
    {
        long done = 0;
        foreach (IndexItem item in index.Items)
        {
            if (done++ % ItemsPerReport == 0)
            {
                cancellation.ThrowIfCancellationRequested();
                progress?.Report(new ProgressReport("exporting", done, index.Count));
            }

            yield return item;
        }
    }
}
