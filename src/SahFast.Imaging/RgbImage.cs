using System.Drawing;
using System.Runtime.InteropServices;
using SahFast.Imaging.Decoding;

namespace SahFast.Imaging;

/// <summary>An opaque, upright sRGB picture: rows from the top without padding, four bytes a pixel (red, green, blue, 255).</summary>
internal sealed class RgbImage(int width, int height)
{
    public const int PixelBytes = 4;

    public RgbImage(Size size)
        : this(size.Width, size.Height)
    {
    }

    public int Width { get; } = width;

    public int Height { get; } = height;

    public byte[] Pixels { get; } = new byte[checked(width * height * PixelBytes)];

    public Size Size => new(Width, Height);

    /// <summary>The pixels, one number each.</summary>
    public Span<uint> Packed => MemoryMarshal.Cast<byte, uint>(Pixels.AsSpan());

    /// <summary>Whether every pixel has the same colour.</summary>
    public bool IsBlank => !Packed.ContainsAnyExcept(Packed[0]);

    /// <summary>The largest size of the same shape whose longer side is at most <paramref name="longestSide"/>.</summary>
    public static Size Fit(Size size, int longestSide)
    {
        double scale = Math.Min(1, (double)longestSide / Math.Max(size.Width, size.Height));
        return new Size(Math.Max(1, (int)Math.Round(size.Width * scale)), Math.Max(1, (int)Math.Round(size.Height * scale)));
    }

    public RgbImage Resize(Size size) => size == Size ? this : Crop(new RectangleF(PointF.Empty, Size), size);

    /// <summary>The part inside <paramref name="box"/>, resampled to <paramref name="size"/>.</summary>
    public RgbImage Crop(RectangleF box, Size size) => Resampler.Resample(Pixels, Size, box, size);
}
