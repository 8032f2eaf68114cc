using System.IO.Compression;

namespace SahFast.Formats;

internal static class Gzip
{
    public static ReadOnlySpan<byte> Magic => [0x1F, 0x8B, 0x08];

    private static ReadOnlySpan<byte> Marker => "the end of a whole gzip file"u8;

    /// <summary>
    /// Takes over <paramref name="packed"/>. <see cref="GZipStream"/> ends quietly where a file is cut short, so one more
    /// member is appended, which comes out only if all before it were whole.
    /// </summary>
    public static ByteSource Inflate(ByteSource packed, InputPath path, CancellationToken cancellation)
    {
        using (packed)
        {
            using var stream = new GZipStream(new SourceStream(packed, PackMarker()), CompressionMode.Decompress);
            Spool inflated = Spool.Fill(spool =>
            {
                if (!TryAppend(spool, stream, path, cancellation)
                    || !Marker.SequenceEqual(spool.Peek(Math.Max(0, spool.Length - Marker.Length), Marker.Length)))
                {
                    throw path.Error("is a gzip file that is cut short or damaged");
                }
            });
            return new SourceSlice(inflated, 0, inflated.Length - Marker.Length);
        }
    }

    private static bool TryAppend(Spool spool, GZipStream stream, InputPath path, CancellationToken cancellation)
    {
        try
        {
            spool.Append(stream, path.File, cancellation);
            return true;
        }
        catch (InvalidDataException) when (spool.Length <= Spool.MaxStreamedBytes)
        {
            return false;
        }
    }

    private static byte[] PackMarker()
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionLevel.Fastest))
        {
            stream.Write(Marker);
        }

        return packed.ToArray();
    }
}
