using Microsoft.Win32.SafeHandles;
using SahFast.Search.Segments;
using SahFast.Storage;

namespace SahFast.Search.Persistence;

/// <summary>An open index file. Saved bytes are never changed, only added to, so a mapping stays true for as long as it lasts.</summary>
internal sealed class IndexFile : IDisposable
{
    // Below this, rewriting a file would cost more than the space is worth.
    private const long ToleratedWaste = 1 << 20;

    private const long ToleratedUnmapped = 32 << 20;

    private readonly SafeFileHandle _handle;
    private IndexHeader _header;

    private IndexFile(SafeFileHandle handle, IndexHeader header, FileMapping mapping, Section model) =>
        (_handle, _header, Mapping, Model) = (handle, header, mapping, model);

    public FileMapping Mapping { get; }

    public Section Model { get; }

    /// <summary>Whether so much was appended since the file was mapped that mapping it again is worth its cost.</summary>
    public bool HasOutgrownMapping => _header.End - Mapping.Length > Math.Max(ToleratedUnmapped, Mapping.Length / 8);

    /// <summary>Whether a flush or a commit has failed. The system may then report later flushes as done without doing them.</summary>
    private bool IsUntrusted { get; set; }

    /// <summary>Reads the header and the manifest, and nothing that they point to.</summary>
    public static IndexFile Open(string path, FileAccess access, out Snapshot state) => Open(path, path, access, out state);

    /// <summary>The same for the file at <paramref name="location"/>, which messages call <paramref name="path"/>.</summary>
    public static IndexFile Open(string location, string path, FileAccess access, out Snapshot state, IndexFile? earlier = null)
    {
        SafeFileHandle handle = OpenHandle(location, path, access);
        FileMapping? mapping = null;
        try
        {
            var header = IndexHeader.Read(handle, path, out _);
            bool continues = earlier is not null && header.Generation >= earlier._header.Generation
                && FileStatus.Of(handle).Identity == FileStatus.Of(earlier._handle).Identity;
            mapping = new FileMapping(handle, header.End, path, continues ? earlier!.Mapping : null);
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

    /// <summary>
    /// Replaces the locked file, whole or not at all, with segments that are made as they are written. The state is read again once
    /// they are.
    /// </summary>
    public static void Write(WriterLock writerLock, Func<Snapshot> state, Section model, IEnumerable<Segment> segments)
    {
        using var file = new PendingFile(writerLock.Name, writerLock.Target);
        Fill(file, writerLock.Name, state, model, segments);
        writerLock.Commit(file);
    }

    /// <summary>Writes a whole index into an empty file.</summary>
    public static void Fill(PendingFile file, string path, Func<Snapshot> state, Section model, IEnumerable<Segment> segments)
    {
        SafeFileHandle handle = file.Stream.SafeFileHandle;
        int version = state().FormatVersion;
        var writer = new SectionWriter(handle, IndexHeader.Initial(version), path);
        byte[] header = writer.Finish(ManifestWriter.Write(version, state, model, segments, writer.Write)).ToBytes();
        Disk.Write(handle, [.. header, .. header], 0, path);
    }

    /// <summary>Whether <paramref name="target"/> is this file, and holds the save that was last made or read here.</summary>
    public bool IsCurrent(string target) => FileStatus.Names(target, _handle) && IndexHeader.Read(_handle, Mapping.Path, out _) == _header;

    public void RequireCurrent(string target)
    {
        if (!IsCurrent(target))
        {
            throw new IOException($"{Mapping.Path}: not saved, since the file was replaced or changed after this writer opened it");
        }
    }

    /// <summary>Not if the file is untrusted, has too old a format, is mostly waste, or ends in bytes that another is appending.</summary>
    public bool CanAppend(Snapshot state)
    {
        long needed = Model.Length + (state.Tuning?.Queries.Length ?? 0)
            + state.Segments.Sum(segment => segment.StoredBytes * segment.Count / segment.Slots);
        return !IsUntrusted && state.FormatVersion <= _header.Version && _header.End <= (2 * needed) + ToleratedWaste
            && RandomAccess.GetLength(_handle) <= _header.End;
    }

    /// <summary>
    /// Appends the sections that the file lacks and a new manifest, flushes them, and only then points the header to them.
    /// </summary>
    public void Append(Snapshot state, WriterLock writerLock)
    {
        List<(Section Section, long Offset)> written = [];
        var writer = new SectionWriter(_handle, _header, Mapping.Path);
        IndexHeader header;
        try
        {
            MendSecondCopy();
            header = writer.Finish(ManifestWriter.Write(_header.Version, () => state, Model, state.Segments, Place));
            Flush();
        }
        catch
        {
            Disk.Try(() => Trim(_header.End, writerLock));
            throw;
        }

        RequireOwned(writerLock);
        Commit(header, writerLock);
        written.ForEach(placed => placed.Section.FileOffset = placed.Offset);
        RequireOwned(writerLock);

        long Place(Section section)
        {
            if (section.FileOffset != 0 || section.Length == 0)
            {
                return section.FileOffset;
            }

            writerLock.RequireHeld();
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

    /// <summary>Closes the file without waiting for its readers, the last of whom unmaps it.</summary>
    public void Abandon()
    {
        _handle.Dispose();
        Mapping.Release();
    }

    private void RequireOwned(WriterLock writerLock)
    {
        writerLock.RequireHeld();
        RequireCurrent(writerLock.Target);
    }

    private void Commit(IndexHeader header, WriterLock writerLock)
    {
        try
        {
            WriteCopy(header, 0);
            Flush();
        }
        catch (IOException)
        {
            Disk.Try(() => Revert(header, writerLock));
            throw;
        }

        // The save is safe without its second copy, which the next one mends.
        _header = header;
        writerLock.RequireHeld();
        Disk.Try(() => WriteCopy(header, IndexHeader.CopyBytes));
    }

    // Points back to the last manifest. The failed save's bytes stay, since a reader may have mapped them.
    private void Revert(IndexHeader failed, WriterLock writerLock)
    {
        writerLock.RequireHeld();
        IndexHeader reverted = failed with
        {
            Generation = failed.Generation + 1,
            ManifestOffset = _header.ManifestOffset,
            ManifestLength = _header.ManifestLength,
        };

        // Should the next write fail too, the file holds whichever header came through.
        _header = IndexHeader.Read(_handle, Mapping.Path, out _);
        IsUntrusted = true;
        WriteCopy(reverted, 0);
        _header = reverted;
        Flush();
    }

    // The first copy may be overwritten only while the second holds the last save.
    private void MendSecondCopy()
    {
        var copies = new byte[IndexHeader.Bytes];
        _ = RandomAccess.Read(_handle, copies, 0);
        if (!copies.AsSpan(IndexHeader.CopyBytes).SequenceEqual(_header.ToBytes()))
        {
            WriteCopy(_header, IndexHeader.CopyBytes);
        }
    }

    private void WriteCopy(IndexHeader header, int offset) => Disk.Write(_handle, header.ToBytes(), offset, Mapping.Path);

    private void Flush()
    {
        try
        {
            Disk.Flush(_handle, Mapping.Path);
        }
        catch (IOException)
        {
            IsUntrusted = true;
            throw;
        }
    }

    private void Trim(long end, WriterLock writerLock)
    {
        if (RandomAccess.GetLength(_handle) > end)
        {
            RequireOwned(writerLock);
            RandomAccess.SetLength(_handle, end);
        }
    }

    private static SafeFileHandle OpenHandle(string location, string path, FileAccess access)
    {
        try
        {
            SafeFileHandle handle = MappedFileSwap.Open(location, access);
            return CanSeek(handle) ? handle : throw new IOException($"{path}: an index must be a regular file, not a pipe");
        }
        catch (IOException exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new FileNotFoundException($"{path}: no such file", path, exception);
        }
        catch (UnauthorizedAccessException exception)
        {
            bool isFolder = Directory.Exists(SystemPath.Full(location));
            throw new IOException(isFolder ? $"{path}: is a folder, not an index" : $"{path}: permission denied", exception);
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
