using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Persistence;

/// <summary>
/// A section in a mapped file, where it is followed by a checksum for each 16 KiB chunk. A chunk is checked when it is first
/// read, so opening costs nothing and no answer rests on unchecked bytes.
/// </summary>
internal sealed unsafe class MappedSection : Section
{
    public const int ChunkBytes = 1 << 14;

    private readonly FileMapping _mapping;
    private readonly byte* _start;
    private readonly long _offset;
    private readonly uint[] _checkedChunks;
    private int _uncheckedChunks;

    public MappedSection(FileMapping mapping, long offset, int length)
        : base(length)
    {
        _mapping = mapping;
        _start = mapping.AddressOf(offset);
        Home = mapping.Home;
        FileOffset = _offset = offset;
        _uncheckedChunks = Chunks(length);
        _checkedChunks = new uint[(_uncheckedChunks + 31) / 32];
    }

    public static int Chunks(int length) => (int)(((long)length + ChunkBytes - 1) / ChunkBytes);

    public static long StoredBytes(int length) => (long)length + (Chunks(length) * sizeof(uint));

    /// <summary>Starts from the chunk's place in the file, so that sound bytes in the wrong place fail too.</summary>
    public static uint Checksum(ReadOnlySpan<byte> chunk, long fileOffset) => Crc32C.Append((uint)fileOffset, chunk);

    public override ReadOnlySpan<byte> Read(int offset, int length)
    {
        ReadOnlySpan<byte> bytes = new ReadOnlySpan<byte>(_start, Length).Slice(offset, length);
        if (_uncheckedChunks != 0 && length != 0)
        {
            for (int chunk = offset / ChunkBytes; chunk <= (offset + length - 1) / ChunkBytes; chunk++)
            {
                if (((_checkedChunks[chunk >> 5] >> chunk) & 1) == 0)
                {
                    Check(chunk);
                }
            }
        }

        return bytes;
    }

    public override void Prefetch(int offset, int length) => Simd.Prefetch(_start + offset, length);

    public override InvalidDataException Damage(string cause) => IndexDamage.Of(_mapping.Path, cause);

    private void Check(int chunk)
    {
        int first = chunk * ChunkBytes;
        var bytes = new ReadOnlySpan<byte>(_start + first, Math.Min(ChunkBytes, Length - first));
        if (Checksum(bytes, _offset + first) != Unsafe.ReadUnaligned<uint>(_start + Length + (chunk * sizeof(uint))))
        {
            throw Damage($"bytes {_offset + first} to {_offset + first + bytes.Length - 1} fail their checksum");
        }

        uint bit = 1u << chunk;
        if ((Interlocked.Or(ref _checkedChunks[chunk >> 5], bit) & bit) == 0)
        {
            Interlocked.Decrement(ref _uncheckedChunks);
        }
    }
}
