using System.Drawing;
using SkiaSharp;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SahFast.Imaging.Decoding;

/// <summary>A JPEG, PNG, WebP, GIF or BMP file.</summary>
internal sealed class SkiaPicture(string path, SKData content, SKCodec codec) : Picture(path, content)
{
    private const float SmallestScale = 0.125f;

    public override Size Size { get; } = new(codec.Info.Width, codec.Info.Height);

    private bool IsJpeg => codec.EncodedFormat == SKEncodedImageFormat.Jpeg;

    public static Picture Open(string path, SKData content)
    {
        SKCodec codec = SKCodec.Create(content) ?? throw Damaged(path, "its header cannot be read");
        Orientation? inChunk = codec.EncodedFormat switch
        {
            SKEncodedImageFormat.Png => Orientation.OfExif(PngExif(content.Span)),
            SKEncodedImageFormat.Webp => Orientation.OfExif(WebpExif(content.Span)),
            _ => null,
        };
        return new SkiaPicture(path, content, codec) { Orientation = inChunk ?? Orientation.Of(codec.EncodedOrigin) };
    }

    public override RgbImage Decode(Rectangle box, Size target)
    {
        float scale = ReducedScale(Math.Max((double)target.Width / box.Width, (double)target.Height / box.Height));
        if (scale == SmallestScale && TryDecodeEighth() is { } eighth)
        {
            return Resample(eighth.Pixels, eighth.Size, box, target);
        }

        SKSizeI reduced = codec.GetScaledDimensions(scale);
        using var srgb = SKColorSpace.CreateSrgb();
        var format = new SKImageInfo(reduced.Width, reduced.Height, SKColorType.Rgba8888, SKAlphaType.Premul, srgb);
        using var bitmap = new SKBitmap();
        if (!bitmap.TryAllocPixels(format))
        {
            throw new InvalidDataException($"{Path}: is too large for the memory that is free");
        }

        SKCodecResult result = codec.GetPixels(format, bitmap.GetPixels());
        if (result != SKCodecResult.Success && !DecodesOnceEnded(bitmap))
        {
            throw Damaged(Path, result == SKCodecResult.IncompleteInput ? "its pixels end early" : "its pixels cannot be decoded");
        }

        return Resample(bitmap.GetPixelSpan(), new Size(reduced.Width, reduced.Height), box, target);
    }

    public override void Dispose()
    {
        codec.Dispose();
        base.Dispose();
    }

    private static ReadOnlySpan<byte> PngExif(ReadOnlySpan<byte> file)
    {
        for (long at = 8; at + 12 <= file.Length; at += 12L + ReadUInt32BigEndian(file[(int)at..]))
        {
            if (file[((int)at + 4)..].StartsWith("eXIf"u8))
            {
                return file[((int)at + 8)..];
            }
        }

        return [];
    }

    private static ReadOnlySpan<byte> WebpExif(ReadOnlySpan<byte> file)
    {
        for (long at = 12; at + 8 <= file.Length; at += 8 + ((ReadUInt32LittleEndian(file[((int)at + 4)..]) + 1L) & ~1L))
        {
            if (file[(int)at..].StartsWith("EXIF"u8))
            {
                return file[((int)at + 8)..];
            }
        }

        return [];
    }

    // A JPEG decodes at a half, a quarter or an eighth for a fraction of the work. Other eighths have no vectorised transform.
    private float ReducedScale(double needed)
    {
        float scale = 1;
        while (IsJpeg && scale > SmallestScale && scale / 2 >= needed)
        {
            scale /= 2;
        }

        return scale;
    }

    private RgbImage? TryDecodeEighth()
    {
        if (JpegLayout.TryRead(Content.Span) is not { } layout || layout.Size != Size)
        {
            return null;
        }

        using SKColorSpace? space = SpaceOf(layout.IccProfile);
        bool knowsColours = layout.IccProfile is null || (space is not null && layout.Components.Length > 1);
        return knowsColours && EighthJpeg.TryDecode(Content.Span, layout) is { } eighth ? ToSrgb(eighth, space) : null;
    }

    /// <summary>Tries again a JPEG that may lack nothing but its end marker.</summary>
    private bool DecodesOnceEnded(SKBitmap bitmap)
    {
        if (!IsJpeg)
        {
            return false;
        }

        // The decoder reads a few bytes ahead. A marker would not do: on meeting one, it makes up whatever pixels are missing.
        const int ReadAheadBytes = 16;
        using var ended = SKData.Create(Content.Size + ReadAheadBytes);
        Content.Span.CopyTo(ended.Span);
        ended.Span[^ReadAheadBytes..].Clear();
        using SKCodec? second = SKCodec.Create(ended);
        return second?.GetPixels(bitmap.Info, bitmap.GetPixels()) == SKCodecResult.Success;
    }
}
