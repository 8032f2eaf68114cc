using System.Drawing;
using SkiaSharp;

namespace SahFast.Imaging.Decoding;

/// <summary>A JPEG, PNG, WebP, GIF or BMP file.</summary>
internal sealed class SkiaPicture(string path, SKData content, SKCodec codec) : Picture(path, content)
{
    private const float SmallestScale = 0.125f;

    // Kept, since an animation's frame is drawn over the one before.
    private readonly SKBitmap _canvas = new();
    private int _frame;
    private int _drawnFrame = -1;

    public override Size Size { get; } = new(codec.Info.Width, codec.Info.Height);

    private bool IsJpeg => codec.EncodedFormat == SKEncodedImageFormat.Jpeg;

    public static Picture Open(string path, SKData content)
    {
        SKCodec codec = SKCodec.Create(content) ?? throw Damaged(path, "its header cannot be read");
        Orientation? inChunk = codec.EncodedFormat switch
        {
            SKEncodedImageFormat.Png => Orientation.OfExif(CommonFacts.PngChunk(content.Span, "eXIf"u8)),
            SKEncodedImageFormat.Webp => Orientation.OfExif(CommonFacts.WebpChunk(content.Span, "EXIF"u8)),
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
        if (_canvas.Info.Size != reduced && !_canvas.TryAllocPixels(format))
        {
            throw new InvalidDataException($"{Path}: is too large for the memory that is free");
        }

        SKCodecResult result = _frame == 0 ? codec.GetPixels(format, _canvas.GetPixels()) : DrawFrame(format);
        if (result != SKCodecResult.Success && !DecodesOnceEnded(_canvas))
        {
            throw Damaged(Path, result == SKCodecResult.IncompleteInput ? "its pixels end early" : "its pixels cannot be decoded");
        }

        _drawnFrame = _frame;
        return Resample(_canvas.GetPixelSpan(), new Size(reduced.Width, reduced.Height), box, target);
    }

    public override bool MoveNext() => ++_frame < codec.FrameCount;

    public override void Dispose()
    {
        _canvas.Dispose();
        codec.Dispose();
        base.Dispose();
    }

    protected override PictureFacts ReadFacts()
    {
        PictureFacts facts = codec.EncodedFormat switch
        {
            SKEncodedImageFormat.Jpeg => CommonFacts.OfJpeg(Content.Span),
            SKEncodedImageFormat.Png => CommonFacts.OfPng(Content.Span),
            SKEncodedImageFormat.Webp => CommonFacts.OfWebp(Content.Span),
            var other => new PictureFacts(other == SKEncodedImageFormat.Gif ? Coding.Palette : Coding.Lossless, new CameraTags()),
        };
        bool isStereo = facts.TrailingBytes > 0 && Path.EndsWith(".mpo", StringComparison.OrdinalIgnoreCase);
        return facts with
        {
            Frames = isStereo ? 2 : Math.Max(facts.Frames, codec.FrameCount),
            MayBeTransparent = codec.Info.AlphaType != SKAlphaType.Opaque,
        };
    }

    // Without a frame to draw over, the codec decodes all that it needs again.
    private SKCodecResult DrawFrame(SKImageInfo format) =>
        _drawnFrame == _frame - 1 && codec.GetPixels(format, _canvas.GetPixels(), new(_frame, _drawnFrame)) == SKCodecResult.Success
            ? SKCodecResult.Success
            : codec.GetPixels(format, _canvas.GetPixels(), new SKCodecOptions(_frame));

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
