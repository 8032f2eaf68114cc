using System.Runtime.InteropServices;

namespace SahFast.DataFiles.Parquet;

/// <summary>Decodes those values of a page that are not null.</summary>
internal static class PageValues
{
    private const string BadIndex = "a value is not in its dictionary";

    /// <summary>Values of one size, little-endian and side by side.</summary>
    public static ReadOnlyMemory<byte> Fixed(Page page, int count, PageBytes bytes, Leaf leaf, Func<ReadOnlyMemory<byte>> dictionary)
    {
        int size = leaf.StoredSize;
        int length = Page.Bounded((long)count * size);
        return page.Encoding switch
        {
            ValueEncoding.Plain when leaf.IsBoolean => Bits(bytes, count),
            ValueEncoding.Runs when leaf.IsBoolean => new PageBytes(bytes.TakePrefixed()).ReadRuns<byte>(count, 1),
            ValueEncoding.Plain => bytes.Take(length),
            ValueEncoding.PlainDictionary or ValueEncoding.Dictionary => Gather(dictionary().Span, Indexes(bytes, count), size),
            ValueEncoding.ByteStreamSplit => Interleave(bytes.Take(length).Span, size),
            ValueEncoding.Deltas when leaf.IsInteger => Narrow(MemoryMarshal.AsBytes<long>(bytes.ReadDeltas(count)), 8, size),
            ValueEncoding.DeltaPrefixes => Join(Prefixed(bytes, count), size),
            _ => throw Unknown(page),
        };
    }

    /// <summary>Values that each have their own length.</summary>
    public static ReadOnlyMemory<byte>[] Varying(Page page, int count, PageBytes bytes, Func<ReadOnlyMemory<byte>[]> dictionary)
    {
        Page.Bounded(16L * count);
        switch (page.Encoding)
        {
            case ValueEncoding.Plain:
                Damage.Unless(count <= bytes.Rest.Length, "a page is shorter than its values");
                return [.. Enumerable.Range(0, count).Select(_ => bytes.TakePrefixed())];
            case ValueEncoding.PlainDictionary or ValueEncoding.Dictionary:
                ReadOnlyMemory<byte>[] entries = dictionary();
                return Array.ConvertAll(Indexes(bytes, count), at => at < entries.Length ? entries[at] : throw Damage.Of(BadIndex));
            case ValueEncoding.DeltaLengths:
                return WithLengths(bytes, count);
            case ValueEncoding.DeltaPrefixes:
                return Prefixed(bytes, count);
            default:
                throw Unknown(page);
        }
    }

    /// <summary>Keeps the low <paramref name="to"/> bytes of each value.</summary>
    public static byte[] Narrow(ReadOnlySpan<byte> values, int from, int to)
    {
        var narrowed = new byte[values.Length / from * to];
        for (int at = 0; at < narrowed.Length / to; at++)
        {
            values.Slice(at * from, to).CopyTo(narrowed.AsSpan(at * to));
        }

        return narrowed;
    }

    private static InvalidDataException Unknown(Page page) => Damage.Of($"encoding {(int)page.Encoding} is not known for its column");

    private static uint[] Indexes(PageBytes bytes, int count) => bytes.ReadRuns<uint>(count, bytes.Take(1).Span[0]);

    private static byte[] Bits(PageBytes bytes, int count)
    {
        ReadOnlySpan<byte> packed = bytes.Take((count + 7) / 8).Span;
        var bits = new byte[count];
        PageBytes.Unpack<byte>(packed, 1, bits);
        return bits;
    }

    private static byte[] Gather(ReadOnlySpan<byte> dictionary, uint[] indexes, int size)
    {
        byte[] values = GC.AllocateUninitializedArray<byte>(indexes.Length * size);
        int entries = dictionary.Length / size;
        for (int at = 0; at < indexes.Length; at++)
        {
            Damage.Unless(indexes[at] < entries, BadIndex);
            dictionary.Slice((int)indexes[at] * size, size).CopyTo(values.AsSpan(at * size));
        }

        return values;
    }

    private static byte[] Interleave(ReadOnlySpan<byte> streams, int size)
    {
        byte[] values = GC.AllocateUninitializedArray<byte>(streams.Length);
        int count = streams.Length / size;
        for (int part = 0; part < size; part++)
        {
            for (int at = 0; at < count; at++)
            {
                values[(at * size) + part] = streams[(part * count) + at];
            }
        }

        return values;
    }

    private static ReadOnlyMemory<byte>[] WithLengths(PageBytes bytes, int count) =>
        Array.ConvertAll(bytes.ReadDeltas(count), length => bytes.Take((int)length));

    // Each value starts with some of the one before.
    private static ReadOnlyMemory<byte>[] Prefixed(PageBytes bytes, int count)
    {
        long[] shared = bytes.ReadDeltas(count);
        ReadOnlyMemory<byte>[] values = WithLengths(bytes, count);
        long total = 0;
        for (int at = 1; at < count; at++)
        {
            Damage.Unless((uint)shared[at] <= values[at - 1].Length, "a value shares more than the one before it has");
            total = Page.Bounded(total + (uint)shared[at]);
            values[at] = (byte[])[.. values[at - 1].Span[..(int)shared[at]], .. values[at].Span];
        }

        return values;
    }

    private static byte[] Join(ReadOnlyMemory<byte>[] values, int size)
    {
        Damage.Unless(values.All(value => value.Length == size), "a value is not of its column's size");
        var joined = new byte[values.Length * size];
        for (int at = 0; at < values.Length; at++)
        {
            values[at].CopyTo(joined.AsMemory(at * size));
        }

        return joined;
    }
}
