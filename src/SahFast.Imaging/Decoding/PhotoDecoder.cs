using System.Drawing;
using SahFast.Imaging.Folders;
using SkiaSharp;

namespace SahFast.Imaging.Decoding;

/// <summary>Reads JPEG, PNG, WebP, GIF and BMP files straight to the size that is wanted.</summary>
internal static class PhotoDecoder
{
    /// <summary>Above the 200 megapixels of the largest phone cameras. Decoded whole, such a picture takes 1 GB.</summary>
    public const long MaxPixels = 250_000_000;

    private const long MaxFileBytes = 1L << 30;
    private const long LargePixels = 30_000_000;

    // Large pictures are decoded one at a time, so that peak memory does not multiply with the threads.
    private static readonly Lock LargePicture = new();

    public static void RequireLibrary() => NativeDependency.Require("libSkiaSharp", () => SKData.Create(1).Dispose());

    /// <summary>Whether a failure of <see cref="Decode"/> concerns that one file, so that a run over many can go on.</summary>
    public static bool IsFaultOfPhoto(Exception exception) =>
        exception is InvalidDataException or UnauthorizedAccessException or (IOException and not MissingDependencyException);

    /// <summary>The cause of such a failure, without the path.</summary>
    public static string ReasonOf(string path, Exception exception) => exception switch
    {
        UnauthorizedAccessException => "no permission to read it",
        _ when exception.Message.StartsWith(path + ": ", StringComparison.Ordinal) => exception.Message[(path.Length + 2)..],
        _ => exception.Message,
    };

    /// <summary>Decodes a photo, upright, with transparency on white. An animation gives its first frame.</summary>
    /// <param name="path">The file. Its content decides the format.</param>
    /// <param name="sizing">Gives the result's size from that of the upright photo or crop. By default the size is kept.</param>
    /// <param name="crop">The part wanted, in pixels of the upright photo.</param>
    /// <exception cref="InvalidDataException">The file is damaged, too large or of another format.</exception>
    public static RgbImage Decode(string path, Func<Size, Size>? sizing = null, Rectangle? crop = null)
    {
        RequireLibrary();
        using SKData data = ReadFile(path);
        using SKCodec codec = SKCodec.Create(data) ?? throw new InvalidDataException($"{path}: is damaged: its header cannot be read");
        var stored = new Size(codec.Info.Width, codec.Info.Height);
        long pixels = (long)stored.Width * stored.Height;
        if (pixels > MaxPixels)
        {
            throw new InvalidDataException(
                $"{path}: is too large: {stored.Width}×{stored.Height} pixels, and the limit is {MaxPixels / 1_000_000} megapixels");
        }

        var orientation = Orientation.Of(codec.EncodedOrigin);
        Rectangle box = Clip(path, crop, orientation.Turn(stored));
        Size target = orientation.Turn(sizing?.Invoke(box.Size) ?? box.Size);
        lock (pixels > LargePixels ? LargePicture : new Lock())
        {
            return orientation.ToUpright(DecodeBox(path, codec, orientation.ToStored(box, stored), target));
        }
    }

    private static SKData ReadFile(string path)
    {
        // Pipes and devices have no length either, and opening one could wait for ever.
        long length = Files.Status(path).Length;
        if (length is 0 or > MaxFileBytes)
        {
            throw new InvalidDataException(length == 0 ? $"{path}: is empty" : $"{path}: is too large: the limit for a file is 1 GiB");
        }

        using FileStream file = Files.OpenRead(path);
        Span<byte> start = stackalloc byte[PhotoFormats.SignatureBytes];
        start = start[..file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)];
        if (!PhotoFormats.IsReadable(start))
        {
            throw new InvalidDataException($"{path}: {PhotoFormats.Refusal(path, start)}");
        }

        file.Position = 0;
        return SKData.Create(file, length) ?? throw new InvalidDataException($"{path}: changed while it was being read");
    }

    private static Rectangle Clip(string path, Rectangle? crop, Size upright)
    {
        var whole = new Rectangle(Point.Empty, upright);
        Rectangle box = Rectangle.Intersect(crop ?? whole, whole);
        return box is { Width: > 0, Height: > 0 }
            ? box
            : throw new InvalidDataException($"{path}: the crop box lies outside its {upright.Width}×{upright.Height} pixels");
    }

    private static RgbImage DecodeBox(string path, SKCodec codec, Rectangle box, Size target)
    {
        SKSizeI reduced = ReducedSize(codec, Math.Max((double)target.Width / box.Width, (double)target.Height / box.Height));
        using var srgb = SKColorSpace.CreateSrgb();
        var format = new SKImageInfo(reduced.Width, reduced.Height, SKColorType.Rgba8888, SKAlphaType.Premul, srgb);
        using var bitmap = new SKBitmap();
        if (!bitmap.TryAllocPixels(format))
        {
            throw new InvalidDataException($"{path}: is too large for the memory that is free");
        }

        SKCodecResult result = codec.GetPixels(format, bitmap.GetPixels());
        if (result != SKCodecResult.Success)
        {
            string cause = result == SKCodecResult.IncompleteInput ? "its pixels end early" : "its pixels cannot be decoded";
            throw new InvalidDataException($"{path}: is damaged: {cause}");
        }

        float scaleX = (float)reduced.Width / codec.Info.Width, scaleY = (float)reduced.Height / codec.Info.Height;
        var scaled = new RectangleF(box.X * scaleX, box.Y * scaleY, box.Width * scaleX, box.Height * scaleY);
        return Resampler.Resample(bitmap.GetPixelSpan(), new Size(reduced.Width, reduced.Height), scaled, target);
    }

    // A JPEG decodes at a half, a quarter or an eighth for a fraction of the work. Other eighths have no vectorised transform.
    private static SKSizeI ReducedSize(SKCodec codec, double neededScale)
    {
        float scale = 1;
        while (codec.EncodedFormat == SKEncodedImageFormat.Jpeg && scale > 0.125f && scale / 2 >= neededScale)
        {
            scale /= 2;
        }

        return codec.GetScaledDimensions(scale);
    }
}
