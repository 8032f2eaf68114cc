using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.Bits;
using SahFast.LinearAlgebra;

namespace SahFast.Search.Segments;

/// <summary>An immutable run of bytes, in memory or in a mapped file. Every read is checked against its bounds.</summary>
internal abstract class Section(int length)
{
    public static Section Empty { get; } = new MemorySection([], 0, 0);

    public int Length { get; } = length;

    /// <summary>What stands for the file that holds these bytes; null until they are saved.</summary>
    public object? Home { get; set; }

    /// <summary>Where that file holds them.</summary>
    public long FileOffset { get; set; }

    public abstract ReadOnlySpan<byte> Read(int offset, int length);

    public ReadOnlySpan<byte> ReadAll() => Read(0, Length);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<T> Read<T>(int first, int count)
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Read(first * Unsafe.SizeOf<T>(), count * Unsafe.SizeOf<T>()));

    /// <summary>Starts bytes on their way to the cache. Nothing is checked, since nothing is read.</summary>
    public abstract void Prefetch(int offset, int length);

    /// <summary>The error for contents that make no sense.</summary>
    public virtual InvalidDataException Damage(string cause) => new($"the index is damaged: {cause}");
}

/// <summary>A section in an array. Its maker fills <see cref="Bytes"/> before sharing it.</summary>
internal sealed class MemorySection(byte[] array, int start, int length) : Section(length)
{
    // Pinning costs a full collection to undo, which only arrays that are large anyway can afford.
    private const int LargeObjectBytes = 85_000;

    public Span<byte> Bytes => array.AsSpan(start, Length);

    public static MemorySection Wrap(byte[] bytes) => new(bytes, 0, bytes.Length);

    /// <summary>Zeroed, and if large, aligned to a cache line.</summary>
    public static MemorySection Allocate(int length)
    {
        if (length < LargeObjectBytes)
        {
            return Wrap(new byte[length]);
        }

        var aligned = new AlignedBytes(length);
        return new MemorySection(aligned.Array, aligned.Offset, length);
    }

    /// <summary>A copy that outlasts the file of the original, and still knows its place there.</summary>
    public static MemorySection CopyOf(Section section) =>
        new(section.ReadAll().ToArray(), 0, section.Length) { Home = section.Home, FileOffset = section.FileOffset };

    public Span<T> As<T>()
        where T : unmanaged => MemoryMarshal.Cast<byte, T>(Bytes);

    public MemorySection Prefix(int length) => new(array, start, length);

    public override ReadOnlySpan<byte> Read(int offset, int length) => Bytes.Slice(offset, length);

    public override unsafe void Prefetch(int offset, int length) =>
        Simd.Prefetch((byte*)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(array)) + start + offset, length);
}
