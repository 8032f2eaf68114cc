using SkiaSharp;

namespace SahFast.Imaging.Decoding;

internal static class PhotoEncoder
{
    public static SKImageInfo FormatOf(RgbImage image) => new(image.Width, image.Height, SKColorType.Rgba8888, SKAlphaType.Opaque);

    public static SKImage ToSkia(RgbImage image) => SKImage.FromPixelCopy(FormatOf(image), image.Pixels);

    public static byte[] Jpeg(RgbImage image, int quality) => Encode(image, SKEncodedImageFormat.Jpeg, quality);

    public static byte[] Encode(RgbImage image, SKEncodedImageFormat format, int quality)
    {
        using SKImage copy = ToSkia(image);
        using SKData data = copy.Encode(format, quality);
        return data.ToArray();
    }
}
