using System.Buffers.Binary;
using System.IO.Compression;
using K4os.Compression.LZ4;
using Snappier;
using ZstdSharp;

namespace SahFast.DataFiles.Parquet;

internal static class Codecs
{
    private enum Codec
    {
        None,
        Snappy,
        Gzip,
        Lzo,
        Brotli,
        HadoopLz4,
        Zstd,
        Lz4,
    }

    public static ReadOnlyMemory<byte> Decompress(long codec, ArraySegment<byte> packed, int length)
    {
        if (codec is (long)Codec.Lzo or > (long)Codec.Lz4)
        {
            throw new InvalidDataException("is compressed with LZO or a codec that is not known; write it with Snappy or zstd");
        }

        if (codec == (long)Codec.None || length == 0)
        {
            return packed;
        }

        byte[] page = GC.AllocateUninitializedArray<byte>(length);
        Damage.Unless(TryDecompress((Codec)codec, packed, page), "a page cannot be decompressed");
        return page;
    }

    private static bool TryDecompress(Codec codec, ArraySegment<byte> packed, byte[] page)
    {
        try
        {
            return page.Length == codec switch
            {
                Codec.Snappy => Snappy.GetUncompressedLength(packed) == page.Length ? Snappy.Decompress(packed, page) : -1,
                Codec.Gzip => Inflate(packed, page),
                Codec.Brotli => BrotliDecoder.TryDecompress(packed, page, out int written) ? written : -1,
                Codec.Zstd => Unzstd(packed, page),

                // Some writers put a bare block under Hadoop's number.
                Codec.HadoopLz4 when TryHadoopFrames(packed, page) => page.Length,
                _ => LZ4Codec.Decode(packed, page),
            };
        }
        catch (Exception exception) when (exception is InvalidDataException or InvalidOperationException or ZstdException)
        {
            return false;
        }
    }

    private static int Inflate(ArraySegment<byte> packed, byte[] page)
    {
        using var stream = new GZipStream(new MemoryStream(packed.Array!, packed.Offset, packed.Count), CompressionMode.Decompress);
        int length = stream.ReadAtLeast(page, page.Length, throwOnEndOfStream: false);
        return stream.ReadByte() < 0 ? length : -1;
    }

    private static int Unzstd(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        using var decompressor = new Decompressor();
        return decompressor.Unwrap(packed, page);
    }

    private static bool TryHadoopFrames(ReadOnlySpan<byte> packed, Span<byte> page)
    {
        while (packed.Length >= 8)
        {
            uint length = BinaryPrimitives.ReadUInt32BigEndian(packed);
            uint stored = BinaryPrimitives.ReadUInt32BigEndian(packed[4..]);
            packed = packed[8..];
            if (length > page.Length || stored > packed.Length || LZ4Codec.Decode(packed[..(int)stored], page[..(int)length]) != length)
            {
                return false;
            }

            packed = packed[(int)stored..];
            page = page[(int)length..];
        }

        return packed.IsEmpty && page.IsEmpty;
    }
}
