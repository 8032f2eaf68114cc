using Microsoft.Win32.SafeHandles;
using SahFast.Search.Segments;
using SahFast.Storage;

namespace SahFast.Search.Persistence;

/// <summary>An open index file. Saved bytes are never changed, only added to, so a mapping stays true for as long as it lasts.</summary>
internal sealed class IndexFile : IDisposable
{
    // Below this, rewriting a file would cost more than the space is worth.
    private const long ToleratedWaste = 1 << 20;

    private readonly SafeFileHandle _handle;
    private IndexHeader _header;

    private IndexFile(SafeFileHandle handle, IndexHeader header, FileMapping mapping, Section model) =>
        (_handle, _header, Mapping, Model) = (handle, header, mapping, model);

    public FileMapping Mapping { get; }

    public Section Model { get; }

    /// <summary>Reads the header and the manifest, and nothing that they point to.</summary>
    public static IndexFile Open(string path, FileAccess access, out Snapshot state)
    {
        SafeFileHandle handle = OpenHandle(path, access);
        FileMapping? mapping = null;
        try
        {
            var header = IndexHeader.Read(handle, path, out _);
            mapping = new FileMapping(handle, header.End, path);
            (state, Section model) = ManifestReader.Read(mapping, header);
            return new IndexFile(handle, header, mapping, model);
        }
        catch
        {
            mapping?.Release();
            handle.Dispose();
            throw;
        }
    }

    /// <summary>Replaces <paramref name="path"/>, whole or not at all, with the compacted state.</summary>
    public static void Write(string path, Snapshot state, Section model, CancellationToken cancellation) =>
        Write(path, () => state, model, SegmentMerger.Merge(state.Segments, state.WantsTables, cancellation));

    /// <summary>The same for segments that are made as they are written. The state is read again once they are.</summary>
    public static void Write(string path, Func<Snapshot> state, Section model, IEnumerable<Segment> segments) =>
        AtomicFile.Write(path, stream =>
        {
            var writer = new SectionWriter(stream.SafeFileHandle, IndexHeader.Initial(state().Shape.FormatVersion), path);
            byte[] header = writer.Finish(ManifestWriter.Write(state, model, segments, writer.Write)).ToBytes();
            stream.Write([.. header, .. header]);
        });

    /// <summary>Whether most of the file holds nothing that <paramref name="state"/> needs.</summary>
    public bool IsMostlyWaste(Snapshot state)
    {
        long needed = Model.Length + state.Segments.Sum(segment => segment.StoredBytes * segment.Count / segment.Slots);
        return _header.End > (2 * needed) + ToleratedWaste;
    }

    /// <summary>
    /// Appends the sections that the file lacks and a new manifest, flushes them, and only then points the header to them.
    /// </summary>
    public void Append(Snapshot state)
    {
        List<(Section Section, long Offset)> written = [];
        var writer = new SectionWriter(_handle, _header, Mapping.Path);
        IndexHeader header;
        try
        {
            header = writer.Finish(ManifestWriter.Write(() => state, Model, state.Segments, Place));
            RandomAccess.FlushToDisk(_handle);
            _header = header;
        }
        finally
        {
            // Gives back the space of this save if it failed, and of an interrupted one before it.
            if (RandomAccess.GetLength(_handle) > _header.End)
            {
                RandomAccess.SetLength(_handle, _header.End);
            }
        }

        written.ForEach(placed => placed.Section.FileOffset = placed.Offset);
        byte[] copy = header.ToBytes();
        RandomAccess.Write(_handle, copy, 0);
        RandomAccess.FlushToDisk(_handle);
        RandomAccess.Write(_handle, copy, IndexHeader.CopyBytes);

        long Place(Section section)
        {
            if (section.FileOffset != 0 || section.Length == 0)
            {
                return section.FileOffset;
            }

            written.Add((section, writer.Write(section)));
            return written[^1].Offset;
        }
    }

    /// <summary>Checks every saved byte, the superseded ones too.</summary>
    public void Verify(CancellationToken cancellation)
    {
        var header = IndexHeader.Read(_handle, Mapping.Path, out bool bothSound);
        var buffer = new byte[1 << 18];
        uint checksum = 0;
        for (long at = IndexHeader.Bytes, read = 1; at < header.End && read > 0; at += read)
        {
            cancellation.ThrowIfCancellationRequested();
            read = RandomAccess.Read(_handle, buffer.AsSpan(0, (int)Math.Min(buffer.Length, header.End - at)), at);
            checksum = Crc32C.Append(checksum, buffer.AsSpan(0, (int)read));
        }

        if (checksum != header.BodyChecksum)
        {
            throw IndexDamage.Of(Mapping.Path, $"bytes {IndexHeader.Bytes} to {header.End - 1} fail their checksum");
        }

        // A copy that another process was just writing is sound by now.
        if (!bothSound)
        {
            _ = IndexHeader.Read(_handle, Mapping.Path, out bothSound);
        }

        if (!bothSound)
        {
            throw IndexDamage.Of(Mapping.Path, "one of the two copies of its header fails its checksum");
        }
    }

    public void Dispose()
    {
        _handle.Dispose();
        Mapping.Close();
    }

    private static SafeFileHandle OpenHandle(string path, FileAccess access)
    {
        try
        {
            SafeFileHandle handle = File.OpenHandle(path, FileMode.Open, access, FileShare.ReadWrite | FileShare.Delete);
            return CanSeek(handle) ? handle : throw new IOException($"{path}: an index must be a regular file, not a pipe");
        }
        catch (IOException exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new FileNotFoundException($"{path}: no such file", path, exception);
        }
        catch (UnauthorizedAccessException exception)
        {
            throw new IOException(Directory.Exists(path) ? $"{path}: is a folder, not an index" : $"{path}: permission denied", exception);
        }
    }

    private static bool CanSeek(SafeFileHandle handle)
    {
        try
        {
            return RandomAccess.GetLength(handle) >= 0;
        }
        catch (NotSupportedException)
        {
            handle.Dispose();
            return false;
        }
    }
}
