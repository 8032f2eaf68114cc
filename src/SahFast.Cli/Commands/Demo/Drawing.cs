using System.Drawing;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SkiaSharp;

namespace SahFast.Cli.Commands;

internal static class Drawing
{
    public static float Between(this SeededRandom random, double low, double high) => (float)(low + ((high - low) * random.NextDouble()));

    /// <summary>A picture of what <paramref name="draw"/> paints, which must cover the canvas.</summary>
    public static RgbImage Paint(Size size, Action<SKCanvas> draw)
    {
        var image = new RgbImage(size);
        using var bitmap = new SKBitmap(PhotoEncoder.FormatOf(image));
        using var canvas = new SKCanvas(bitmap);
        draw(canvas);
        bitmap.GetPixelSpan().CopyTo(image.Pixels);
        return image;
    }

    /// <summary>Another view of a picture: nearer, turned, leaning, off centre and in other light.</summary>
    public static RgbImage Warp(RgbImage source, SeededRandom random) => Paint(source.Size, canvas =>
    {
        (float width, float height) = (source.Width, source.Height);
        var lean = SKMatrix.Identity with { Persp0 = random.Between(-0.3, 0.3) / width, Persp1 = random.Between(-0.3, 0.3) / height };
        SKMatrix view = SKMatrix.CreateTranslation(width * -random.Between(0.4, 0.6), height * -random.Between(0.4, 0.6))
            .PostConcat(lean)
            .PostConcat(SKMatrix.CreateRotationDegrees(random.Between(-15, 15)))
            .PostConcat(Zoom(random.Between(1.15, 1.7)))
            .PostConcat(SKMatrix.CreateTranslation(width / 2, height / 2));
        float light = random.Between(0.75, 1.15);
        float Gain() => light * random.Between(0.93, 1.07);

        using SKImage picture = PhotoEncoder.ToSkia(source);
        using SKShader shader = picture.ToShader(
            SKShaderTileMode.Mirror, SKShaderTileMode.Mirror, new SKSamplingOptions(SKFilterMode.Linear), view);
        using var tint = SKColorFilter.CreateColorMatrix([Gain(), 0, 0, 0, 0, 0, Gain(), 0, 0, 0, 0, 0, Gain(), 0, 0, 0, 0, 0, 1, 0]);
        using var paint = new SKPaint { Shader = shader, ColorFilter = tint };
        canvas.DrawPaint(paint);
    });

    private static SKMatrix Zoom(float scale) => SKMatrix.CreateScale(scale, scale);
}
