using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.Benchmarks.Search;

/// <summary>
/// Reads a buffer from end to end and does next to nothing else: the most that one thread can get from memory of that size.
/// </summary>
internal sealed class MemoryBandwidth
{
    private readonly Vector<long>[] _buffer;

    public MemoryBandwidth(long bytes)
    {
        _buffer = new Vector<long>[bytes / Vector<byte>.Count];
        Array.Fill(_buffer, Vector<long>.One);
    }

    public double BytesPerSecond() => (double)_buffer.Length * Vector<byte>.Count / Timing.Alternate(5, Read)[0].Seconds;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Read()
    {
        Vector<long> sum = default;
        Vector<long>[] buffer = _buffer;
        for (int at = 0; at < buffer.Length - 3; at += 4)
        {
            sum |= buffer[at] | buffer[at + 1] | (buffer[at + 2] | buffer[at + 3]);
        }

        buffer[0] = sum;
    }
}
