using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using SahFast.Bits;
using SahFast.Search.Segments;
using SahFast.Storage;

namespace SahFast.Search.Persistence;

/// <summary>Appends sections after the end of the last save. They count for nothing until a header points to them.</summary>
internal sealed class SectionWriter(SafeFileHandle file, IndexHeader previous, string path, CancellationToken cancellation)
{
    private const int WriteBytes = 1 << 20;

    private long _end = previous.End;
    private uint _bodyChecksum = previous.BodyChecksum;

    /// <summary>Returns the section's offset, or 0 for an empty one.</summary>
    public long Write(Section section)
    {
        if (section.Length == 0)
        {
            return 0;
        }

        Append(stackalloc byte[(int)(-_end & (PlaneLayout.LineBytes - 1))]);
        long offset = _end;
        var checksums = new uint[MappedSection.Chunks(section.Length)];
        for (int at = 0; at < section.Length; at += WriteBytes)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<byte> bytes = section.Read(at, Math.Min(WriteBytes, section.Length - at));
            for (int first = 0; first < bytes.Length; first += MappedSection.ChunkBytes)
            {
                ReadOnlySpan<byte> chunk = bytes[first..Math.Min(bytes.Length, first + MappedSection.ChunkBytes)];
                checksums[(at + first) / MappedSection.ChunkBytes] = MappedSection.Checksum(chunk, _end + first);
            }

            Append(bytes);
        }

        Append(MemoryMarshal.AsBytes(checksums.AsSpan()));
        GC.KeepAlive(section);
        return offset;
    }

    /// <summary>Appends the manifest, and returns the header that would commit it.</summary>
    public IndexHeader Finish(Section manifest)
    {
        long offset = Write(manifest);
        return new IndexHeader(previous.Version, previous.Generation + 1, _end, offset, manifest.Length, _bodyChecksum);
    }

    private void Append(ReadOnlySpan<byte> bytes)
    {
        Disk.Write(file, bytes, _end, path);
        _end += bytes.Length;
        _bodyChecksum = Crc32C.Append(_bodyChecksum, bytes);
    }
}
