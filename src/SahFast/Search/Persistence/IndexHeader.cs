using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace SahFast.Search.Persistence;

/// <summary>
/// The commit record. The file's first two sectors each hold a copy, and a save rewrites one after the other,
/// so neither a torn write nor damage to one copy can lose a save.
/// </summary>
/// <param name="Version">The file's format.</param>
/// <param name="Generation">Counts the saves.</param>
/// <param name="End">The end of the saved bytes. Anything after it is left from an interrupted save.</param>
/// <param name="ManifestOffset">Where the current manifest starts.</param>
/// <param name="ManifestLength">Its length.</param>
/// <param name="BodyChecksum">The checksum of everything between the copies and <paramref name="End"/>.</param>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct IndexHeader(
    int Version, long Generation, long End, long ManifestOffset, int ManifestLength, uint BodyChecksum)
{
    public const int CopyBytes = 512;
    public const int Bytes = 2 * CopyBytes;
    private const int NewestVersion = 3;
    private const int FieldsAt = 4;
    private const int ChecksumAt = CopyBytes - sizeof(uint);

    public static ReadOnlySpan<byte> Magic => "SAHX"u8;

    /// <summary>The state of a new file before its first save.</summary>
    public static IndexHeader Initial(int version) => new(version, 0, Bytes, 0, 0, 0);

    /// <summary>The newer of the sound copies.</summary>
    public static IndexHeader Read(SafeFileHandle file, string path, out bool bothSound)
    {
        Span<byte> bytes = stackalloc byte[Bytes];
        int length = RandomAccess.Read(file, bytes, 0);
        IndexHeader? first = Parse(bytes[..CopyBytes], path);
        IndexHeader? second = Parse(bytes[CopyBytes..], path);
        bothSound = first is not null && second is not null;
        IndexHeader header = (first is null || second?.Generation > first.Value.Generation ? second : first)
            ?? throw Unreadable(bytes[..length], path);
        long fileLength = RandomAccess.GetLength(file);
        return header.End < Bytes ? throw IndexDamage.Of(path, "its header gives an impossible length")
            : header.End > fileLength ? throw IndexDamage.Of(path, $"it is truncated, to {fileLength} of {header.End} bytes")
            : header;
    }

    public byte[] ToBytes()
    {
        var copy = new byte[CopyBytes];
        Magic.CopyTo(copy);
        MemoryMarshal.Write(copy.AsSpan(FieldsAt), in this);
        MemoryMarshal.Write(copy.AsSpan(ChecksumAt), Crc32C.Append(0, copy.AsSpan(0, ChecksumAt)));
        return copy;
    }

    private static IndexHeader? Parse(ReadOnlySpan<byte> copy, string path)
    {
        if (!copy.StartsWith(Magic) || Crc32C.Append(0, copy[..ChecksumAt]) != MemoryMarshal.Read<uint>(copy[ChecksumAt..]))
        {
            return null;
        }

        IndexHeader header = MemoryMarshal.Read<IndexHeader>(copy[FieldsAt..]);
        return header.Version is >= 1 and <= NewestVersion
            ? header
            : throw new InvalidDataException(
                $"{path}: the index has format version {header.Version}, and this SahFast reads versions 1 to {NewestVersion}");
    }

    private static InvalidDataException Unreadable(ReadOnlySpan<byte> start, string path) =>
        start.IsEmpty ? new InvalidDataException($"{path}: is empty, not a SahFast index")
        : !start.StartsWith(Magic) ? new InvalidDataException($"{path}: is not a SahFast index (it does not start with SAHX)")
        : start.Length < Bytes ? IndexDamage.Of(path, $"it is truncated, to {start.Length} bytes")
        : IndexDamage.Of(path, "both copies of its header fail their checksums");
}
