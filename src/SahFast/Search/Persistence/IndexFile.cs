using Microsoft.Win32.SafeHandles;
using SahFast.Search.Segments;
using SahFast.Search.Segments.Postings;
using SahFast.Storage;

namespace SahFast.Search.Persistence;

/// <summary>An open index file. Saved bytes are never changed, only added to, so a mapping stays true for as long as it lasts.</summary>
internal sealed class IndexFile : IDisposable
{
    // Below this, rewriting a file would cost more than the space is worth.
    private const long ToleratedWaste = 1 << 20;

    private static readonly long ToleratedUnmapped = Math.Min(32 << 20, Limits.HeapBytes / 32);

    private readonly SafeFileHandle _handle;
    private IndexHeader _header;

    private IndexFile(SafeFileHandle handle, IndexHeader header, FileMapping mapping, Section model) =>
        (_handle, _header, Mapping, Model) = (handle, header, mapping, model);

    public FileMapping Mapping { get; private set; }

    public Section Model { get; private set; }

    /// <summary>Not if the file is untrusted, or ends in bytes that another is appending.</summary>
    public bool CanAppend => !IsUntrusted && RandomAccess.GetLength(_handle) <= _header.End;

    /// <summary>Whether so much was appended since the file was mapped that mapping the rest is worth its cost.</summary>
    public bool HasOutgrownMapping => _header.End - Mapping.Length > ToleratedUnmapped;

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
            (state, Section model) = Manifest.Read(mapping, header);
            return new IndexFile(handle, header, mapping, model);
        }
        catch
        {
            mapping?.Release();
            handle.Dispose();
            throw;
        }
    }

    /// <summary>Replaces the locked file, whole or not at all, with a state's items, compacted.</summary>
    public static void Write(WriterLock writerLock, Snapshot state, CancellationToken cancellation)
    {
        using var file = new PendingFile(writerLock.Name, writerLock.Target);
        Fill(file, writerLock, state, cancellation);
        writerLock.Commit(file);
    }

    /// <summary>Writes them into an empty file, a segment at a time.</summary>
    public static void Fill(PendingFile file, WriterLock writerLock, Snapshot state, CancellationToken cancellation)
    {
        SafeFileHandle handle = file.Stream.SafeFileHandle;
        var writer = new SectionWriter(handle, IndexHeader.Initial(state.FormatVersion), writerLock.Name, cancellation);
        IEnumerable<Segment> segments = new SegmentMerger(writerLock.Scratch)
            .Merge(state.Segments, VectorMerge.Stream, state.WantsTables, cancellation)
            .Select(segment => SegmentWords.Complete(segment, state, writerLock.Scratch));
        byte[] header =
            writer.Finish(Manifest.Write(state.FormatVersion, state, StoredModel.Write(state.Model), segments, writer.Write)).ToBytes();
        Disk.Write(handle, [.. header, .. header], 0, writerLock.Name);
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

    /// <summary>Whether a new file for a state would be less than half as long.</summary>
    public bool IsWasteful(Snapshot state) =>
        _header.End > (2 * (Model.Length + (state.Tuning?.Queries.Length ?? 0) + state.Segments.Sum(segment => segment.LiveBytes)))
            + ToleratedWaste;

    /// <summary>
    /// The state that was last appended, as the file holds it. Earlier mappings stay, and so does what they have checked.
    /// </summary>
    public Snapshot Remap(Snapshot appended)
    {
        Mapping = new FileMapping(_handle, _header.End, Mapping);
        (Snapshot saved, Model) = Manifest.Read(Mapping, _header);
        Segment[] segments = [.. saved.Segments.Zip(appended.Segments, (mapped, held) => mapped with { Identity = held.Identity })];
        return saved with { Model = appended.Model, Segments = segments };
    }

    /// <summary>
    /// Appends the sections that the file lacks and a new manifest, flushes them, and only then points the header to them.
    /// A later format has the sections of the earlier ones, so this may also raise the file's version.
    /// </summary>
    /// <param name="state">What to save.</param>
    /// <param name="model">Its model.</param>
    /// <param name="writerLock">The right to do so.</param>
    /// <param name="location">The name that the file must still have.</param>
    public void Append(Snapshot state, Section model, WriterLock writerLock, string location)
    {
        List<(Section Section, long Offset)> written = [];
        int version = Math.Max(_header.Version, state.FormatVersion);
        var writer = new SectionWriter(_handle, _header with { Version = version }, Mapping.Path, default);
        IndexHeader header;
        try
        {
            MendSecondCopy();
            header = writer.Finish(Manifest.Write(version, state, model, state.Segments, Place));
            Flush();
        }
        catch
        {
            Disk.Try(() => Trim(_header.End, writerLock, location));
            throw;
        }

        RequireOwned(writerLock, location);
        Commit(header, writerLock);
        written.ForEach(placed => (placed.Section.Home, placed.Section.FileOffset) = (Mapping.Home, placed.Offset));
        RequireOwned(writerLock, location);
        Model = model;

        long Place(Section section)
        {
            if (section.Home == Mapping.Home || section.Length == 0)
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

    private void RequireOwned(WriterLock writerLock, string location)
    {
        writerLock.RequireHeld();
        RequireCurrent(location);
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
            Version = _header.Version,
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

    private void Trim(long end, WriterLock writerLock, string location)
    {
        if (RandomAccess.GetLength(_handle) > end)
        {
            RequireOwned(writerLock, location);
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
