using Microsoft.Win32.SafeHandles;
using SahFast.Search;
using SahFast.Server.Storage;

namespace SahFast.Server.Objects;

/// <summary>
/// Lays a shard's parts into a local index file. The file may vanish at any time, or hold a save that was never committed.
/// </summary>
internal sealed class CachedFile(IBucket bucket, string folder, string path, CancellationToken closing)
{
    private const int BufferBytes = 1 << 16;

    /// <summary>Makes the file the save that a manifest describes. Null if a part is gone, as it is some time after a later save.</summary>
    /// <param name="manifest">The save that is wanted.</param>
    /// <param name="earlier">An earlier save of the same file, whose bytes need not be fetched again.</param>
    public async Task<SavedFile?> Lay(Manifest manifest, SavedFile? earlier)
    {
        if (earlier is not null && earlier.IsAt(path))
        {
            return await Complete(path, manifest, earlier.End) ? new SavedFile(path) : null;
        }

        string draft = path + ".draft";
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using (var file = new FileStream(draft, FileMode.Create))
        {
            earlier?.Read(0, earlier.End).CopyTo(file);
        }

        if (!await Complete(draft, manifest, earlier?.End ?? SavedFile.HeaderBytes))
        {
            return null;
        }

        File.Move(draft, path, overwrite: true);
        return new SavedFile(path);
    }

    /// <summary>
    /// As <see cref="Lay"/>, from a file that this node left some time ago. Null unless that turns out to be the start of this save.
    /// </summary>
    public async Task<SavedFile?> Resume(Manifest manifest)
    {
        try
        {
            using SavedFile? left = File.Exists(path) ? new SavedFile(path) : null;
            if (left is null || left.End < SavedFile.HeaderBytes || left.End > manifest.End || !await Complete(path, manifest, left.End))
            {
                return null;
            }

            using var index = HashIndex.Open(path);
            index.Verify(closing);
            return new SavedFile(path);
        }
        catch (InvalidDataException)
        {
            return null;
        }
    }

    private static async Task Copy(Stream source, SafeFileHandle file, long start, long end, CancellationToken cancellation)
    {
        byte[] buffer = new byte[Math.Min(BufferBytes, end - start)];
        for (int length; start < end; start += length)
        {
            length = (int)Math.Min(buffer.Length, end - start);
            await source.ReadExactlyAsync(buffer.AsMemory(0, length), cancellation);
            RandomAccess.Write(file, buffer.AsSpan(0, length), start);
        }
    }

    // The header goes last, so until then the file is the save that it was.
    private async Task<bool> Complete(string target, Manifest manifest, long have)
    {
        using SafeFileHandle file = File.OpenHandle(target, FileMode.Open, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        bool isWhole = true;
        await Parallel.ForEachAsync(manifest.Parts.Where(part => part.End > have), Transfers.AFew, async (part, _) =>
        {
            closing.ThrowIfCancellationRequested();
            long start = Math.Max(part.Start, have);
            Task Take(Stream bytes, CancellationToken cancellation) => Copy(bytes, file, start, part.End, cancellation);
            if (isWhole && !await Buckets.Retry(() => bucket.Get(folder + part.Name, start - part.Start, part.End - part.Start, Take)))
            {
                isWhole = false;
            }
        });
        if (isWhole)
        {
            RandomAccess.SetLength(file, manifest.End);
            RandomAccess.Write(file, manifest.Header, 0);
        }

        return isWhole;
    }
}
