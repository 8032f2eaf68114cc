using System.Drawing;
using SahFast.Formats;
using SahFast.Imaging.Folders;
using SkiaSharp;

namespace SahFast.Imaging.Decoding;

/// <summary>Reads photos straight to the size that is wanted.</summary>
internal static class PhotoDecoder
{
    /// <summary>Above the 200 megapixels of the largest phone cameras. Decoded whole, such a picture takes 1 GB.</summary>
    public const long MaxPixels = 250_000_000;

    private const long MaxFileBytes = 1L << 30;
    private const long LargePixels = 30_000_000;

    // Large pictures are decoded one at a time, so that peak memory does not multiply with the threads.
    private static readonly Lock LargePicture = new();

    public static void RequireLibrary() => NativeDependency.Require("libSkiaSharp", () => SKData.Create(1).Dispose());

    /// <summary>Whether a failure to decode concerns that one file, so that a run over many can go on.</summary>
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
        using Picture picture = Open(path);
        return Decode(picture, sizing, crop);
    }

    /// <summary>Decodes the present frame of an open photo in the same way.</summary>
    public static RgbImage Decode(Picture picture, Func<Size, Size>? sizing = null, Rectangle? crop = null)
    {
        string path = picture.Path;
        Size stored = picture.Size;
        long pixels = (long)stored.Width * stored.Height;
        if (pixels > MaxPixels)
        {
            throw new InvalidDataException(
                $"{path}: is too large: {stored.Width}×{stored.Height} pixels, and the limit is {MaxPixels / 1_000_000} megapixels");
        }

        Orientation orientation = picture.Orientation;
        Rectangle box = Clip(path, crop, orientation.Turn(stored));
        Size target = orientation.Turn(sizing?.Invoke(box.Size) ?? box.Size);
        lock (pixels > LargePixels ? LargePicture : new Lock())
        {
            return orientation.ToUpright(picture.Decode(orientation.ToStored(box, stored), target));
        }
    }

    public static Picture Open(string path)
    {
        RequireLibrary();

        // Pipes and devices have no length either, and opening one could wait for ever.
        long length = Files.Status(path).Length;
        if (length == 0)
        {
            throw new InvalidDataException($"{path}: is empty");
        }

        using FileStream file = Files.OpenRead(path);
        Func<string, SKData, Picture> open = PhotoFormats.Of(path, file) switch
        {
            PhotoFormat.Common => SkiaPicture.Open,
            PhotoFormat.Heif => HeifPicture.Open,
            PhotoFormat.Tiff => TiffPicture.Open,
            PhotoFormat.Raw => RawPreview.Open,
            _ => throw new InvalidDataException($"{path}: {PhotoFormats.Refusal(path, file)}"),
        };
        if (length > MaxFileBytes)
        {
            throw new InvalidDataException($"{path}: is too large: the limit for a file is 1 GiB");
        }

        return Ownership.Pass(SKData.Create(length), data => file.ReadAtLeast(data.Span, (int)length, throwOnEndOfStream: false) == length
            ? open(path, data)
            : throw new InvalidDataException($"{path}: changed while it was being read"));
    }

    private static Rectangle Clip(string path, Rectangle? crop, Size upright)
    {
        var whole = new Rectangle(Point.Empty, upright);
        Rectangle box = Rectangle.Intersect(crop ?? whole, whole);
        return box is { Width: > 0, Height: > 0 }
            ? box
            : throw new InvalidDataException($"{path}: the crop box lies outside its {upright.Width}×{upright.Height} pixels");
    }
}
