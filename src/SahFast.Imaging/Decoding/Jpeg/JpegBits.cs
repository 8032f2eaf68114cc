using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace SahFast.Imaging.Decoding;

/// <summary>Reads bits, the highest first. It checks no bounds, so its caller must stop before the memory does.</summary>
internal unsafe struct JpegBits(byte* start)
{
    private byte* _next = start;
    private ulong _bits;
    private int _count;

    /// <summary>The first byte of which no bit has been taken.</summary>
    public readonly byte* Position => _next - (_count >> 3);

    /// <summary>Makes at least 56 bits ready, without a branch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Refill()
    {
        ulong word = Unsafe.ReadUnaligned<ulong>(_next);
        _bits |= (BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(word) : word) >> _count;
        _next += (63 - _count) >> 3;
        _count |= 56;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly nuint Peek(int count) => (nuint)(_bits >> (64 - count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Skip(int count)
    {
        _bits <<= count;
        _count -= count;
    }

    /// <summary>A coefficient of so many bits, of which the values with a leading zero are the negative ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TakeSigned(int count)
    {
        int value = (int)(_bits >> 1 >> (63 - count));
        int negative = (int)(~(long)_bits >> 63);
        Skip(count);
        return value + (negative & (1 - (1 << count)));
    }
}
