using static System.Buffers.Binary.BinaryPrimitives;

namespace SahFast.Imaging.Decoding;

/// <summary>Reads from JPEG, PNG and WebP files what Skia does not hand on.</summary>
internal static class CommonFacts
{
    private const int BlockSide = 8;

    // The place, row by row, of each value of a JPEG's table.
    private static readonly int[] Zigzag =
    [
        .. Enumerable.Range(0, BlockSide * BlockSide).OrderBy(Diagonal).ThenBy(place => Diagonal(place) % 2 == 1 ? place : -place),
    ];

    public static PictureFacts OfJpeg(ReadOnlySpan<byte> file)
    {
        var tags = new CameraTags();
        int[]? steps = null;
        long metadata = 0;
        var segments = new JpegSegments(file);
        while (segments.MoveNext())
        {
            if (segments.Marker == JpegMarker.QuantizationTables)
            {
                steps ??= FirstTable(segments.Body);
            }
            else if (segments.Marker is JpegMarker.Exif or JpegMarker.Keywords or JpegMarker.Comment)
            {
                metadata += segments.Body.Length;
                tags.Add(segments.Body.StartsWith("Exif\0\0"u8) ? segments.Body : []);
            }
        }

        long trailing = segments.Marker == JpegMarker.End ? segments.Rest.Length - 1 : 0;
        return new PictureFacts(Coding.Jpeg, tags) { Steps = steps, MetadataBytes = metadata, TrailingBytes = trailing };
    }

    public static PictureFacts OfPng(ReadOnlySpan<byte> file)
    {
        const int BitsOffset = 24, ColoursOffset = 25, Indexed = 3;
        ReadOnlySpan<byte> exif = PngChunk(file, "eXIf"u8), animation = PngChunk(file, "acTL"u8);
        return new PictureFacts(file[ColoursOffset] == Indexed ? Coding.Palette : Coding.Lossless, new CameraTags().Add(exif))
        {
            Bits = Math.Max(8, (int)file[BitsOffset]),
            Frames = animation.Length >= 4 ? Math.Max(1, ReadInt32BigEndian(animation)) : 1,
            MetadataBytes = (long)exif.Length + PngChunk(file, "iTXt"u8).Length + PngChunk(file, "tEXt"u8).Length,
        };
    }

    public static PictureFacts OfWebp(ReadOnlySpan<byte> file)
    {
        ReadOnlySpan<byte> exif = WebpChunk(file, "EXIF"u8);
        return new PictureFacts(WebpChunk(file, "VP8L"u8).IsEmpty ? Coding.Export : Coding.Lossless, new CameraTags().Add(exif))
        {
            MetadataBytes = (long)exif.Length + WebpChunk(file, "XMP "u8).Length,
        };
    }

    /// <summary>The body of the first chunk of a kind, or nothing.</summary>
    public static ReadOnlySpan<byte> PngChunk(ReadOnlySpan<byte> file, ReadOnlySpan<byte> kind)
    {
        for (long at = 8; at + 12 <= file.Length; at += 12L + ReadUInt32BigEndian(file[(int)at..]))
        {
            if (file[((int)at + 4)..].StartsWith(kind))
            {
                return Head(file[((int)at + 8)..], ReadUInt32BigEndian(file[(int)at..]));
            }
        }

        return [];
    }

    /// <inheritdoc cref="PngChunk"/>
    public static ReadOnlySpan<byte> WebpChunk(ReadOnlySpan<byte> file, ReadOnlySpan<byte> kind)
    {
        for (long at = 12; at + 8 <= file.Length; at += 8 + ((ReadUInt32LittleEndian(file[((int)at + 4)..]) + 1L) & ~1L))
        {
            if (file[(int)at..].StartsWith(kind))
            {
                return Head(file[((int)at + 8)..], ReadUInt32LittleEndian(file[((int)at + 4)..]));
            }
        }

        return [];
    }

    private static int Diagonal(int place) => (place / BlockSide) + (place % BlockSide);

    private static ReadOnlySpan<byte> Head(ReadOnlySpan<byte> bytes, long length) => bytes[..(int)Math.Min(bytes.Length, length)];

    // Encoders put the table of brightness first.
    private static int[]? FirstTable(ReadOnlySpan<byte> body)
    {
        int stepBytes = body is [< 16, ..] ? 1 : 2;
        if (body.Length <= stepBytes * Zigzag.Length)
        {
            return null;
        }

        var steps = new int[Zigzag.Length];
        for (int at = 0; at < steps.Length; at++)
        {
            steps[Zigzag[at]] = Math.Max(1, stepBytes == 1 ? body[1 + at] : (int)ReadUInt16BigEndian(body[(1 + (2 * at))..]));
        }

        return steps;
    }
}
