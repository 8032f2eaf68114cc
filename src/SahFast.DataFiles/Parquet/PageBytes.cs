using System.Buffers.Binary;
using System.Numerics;

namespace SahFast.DataFiles.Parquet;

/// <summary>A cursor over a page, which reads Parquet's encodings of integers and never passes the page's end.</summary>
internal sealed class PageBytes(ReadOnlyMemory<byte> bytes)
{
    private const string BadRun = "a run of values cannot be decoded";

    public ReadOnlyMemory<byte> Rest { get; private set; } = bytes;

    public static long Unzigzag(ulong value) => (long)(value >> 1) ^ -(long)(value & 1);

    public ReadOnlyMemory<byte> Take(long count)
    {
        Damage.Unless(count >= 0 && count <= Rest.Length, "a page is shorter than its values");
        ReadOnlyMemory<byte> taken = Rest[..(int)count];
        Rest = Rest[(int)count..];
        return taken;
    }

    /// <summary>Bytes that follow their 32-bit length.</summary>
    public ReadOnlyMemory<byte> TakePrefixed() => Take(BinaryPrimitives.ReadInt32LittleEndian(Take(sizeof(int)).Span));

    /// <summary>Reads the hybrid of repeated and bit-packed runs, in which levels and dictionary indexes are stored.</summary>
    public T[] ReadRuns<T>(int count, int width)
        where T : unmanaged, IBinaryInteger<T>
    {
        Damage.Unless(width <= 32, BadRun);
        T[] values = GC.AllocateUninitializedArray<T>(count);
        for (Span<T> rest = values; !rest.IsEmpty;)
        {
            ulong header = ReadUnsigned();
            Damage.Unless(header <= uint.MaxValue, BadRun);
            bool packed = (header & 1) != 0;
            long length = (long)(header >> 1) * (packed ? 8 : 1);
            Span<T> run = rest[..(int)Math.Min(length, rest.Length)];
            if (packed)
            {
                Unpack(Take((((long)run.Length * width) + 7) / 8).Span, width, run);
            }
            else
            {
                run.Fill(T.CreateTruncating(Load(Take((width + 7) / 8).Span)));
            }

            rest = rest[run.Length..];
        }

        return values;
    }

    /// <summary>Reads DELTA_BINARY_PACKED: blocks of differences, each in miniblocks of their own width.</summary>
    public long[] ReadDeltas(int count)
    {
        ulong blockLength = ReadUnsigned();
        ulong miniblocks = ReadUnsigned();
        Damage.Unless(ReadUnsigned() == (ulong)count && blockLength <= int.MaxValue && miniblocks > 0 && miniblocks <= blockLength, BadRun);
        int miniblockLength = (int)(blockLength / miniblocks);
        var values = new long[count];
        long last = Unzigzag(ReadUnsigned());
        values.AsSpan(0, Math.Min(count, 1)).Fill(last);
        for (int done = 1; done < count;)
        {
            long least = Unzigzag(ReadUnsigned());
            ReadOnlySpan<byte> widths = Take((long)miniblocks).Span;
            for (int miniblock = 0; miniblock < widths.Length && done < count; miniblock++)
            {
                Span<long> run = values.AsSpan(done, Math.Min(miniblockLength, count - done));
                Damage.Unless(widths[miniblock] <= 64, BadRun);
                Unpack(Take((((long)miniblockLength * widths[miniblock]) + 7) / 8).Span, widths[miniblock], run);
                foreach (ref long value in run)
                {
                    last += least + value;
                    value = last;
                }

                done += run.Length;
            }
        }

        return values;
    }

    /// <summary>Values of <paramref name="width"/> bits, lowest bit first.</summary>
    public static void Unpack<T>(ReadOnlySpan<byte> packed, int width, Span<T> values)
        where T : unmanaged, IBinaryInteger<T>
    {
        ulong mask = width == 64 ? ulong.MaxValue : (1UL << width) - 1;
        for (int at = 0; at < values.Length; at++)
        {
            long bit = (long)at * width;
            int start = (int)(bit >> 3);
            int shift = (int)(bit & 7);
            ulong word = Load(packed[start..]) >> shift;
            if (shift + width > 64)
            {
                word |= (ulong)packed[start + 8] << (64 - shift);
            }

            values[at] = T.CreateTruncating(word & mask);
        }
    }

    private static ulong Load(ReadOnlySpan<byte> bytes)
    {
        if (!BinaryPrimitives.TryReadUInt64LittleEndian(bytes, out ulong word))
        {
            for (int at = 0; at < bytes.Length; at++)
            {
                word |= (ulong)bytes[at] << (8 * at);
            }
        }

        return word;
    }

    private ulong ReadUnsigned()
    {
        ulong value = 0;
        for (int shift = 0; shift < 64; shift += 7)
        {
            byte next = Take(1).Span[0];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw Damage.Of(BadRun);
    }
}
