using System.Drawing;
using SkiaSharp;

namespace SahFast.Imaging.Decoding;

/// <summary>A photo's file whose header has been read. Once made, it owns the content.</summary>
internal abstract class Picture(string path, SKData content) : IDisposable
{
    private const byte NearWhite = 240;
    private const uint AboveNearBlack = 0xF0F0F0;

    /// <summary>The size as it is stored, before <see cref="Orientation"/> turns it.</summary>
    public abstract Size Size { get; }

    public Orientation Orientation { get; set; }

    /// <summary>Whether what is transparent goes on black, and not on white.</summary>
    public bool IsOnBlack { get; set; }

    public PictureFacts Facts { get => field ??= ReadFacts(); set; }

    public string Path => path;

    protected SKData Content => content;

    /// <summary>A box of the stored picture, in sRGB and resampled to <paramref name="target"/>.</summary>
    public abstract RgbImage Decode(Rectangle box, Size target);

    /// <summary>Makes the next frame or page the picture. False at the end, and where the format's further frames cannot be read.</summary>
    public virtual bool MoveNext() => false;

    public virtual void Dispose() => content.Dispose();

    protected abstract PictureFacts ReadFacts();

    protected static InvalidDataException Damaged(string path, string cause) => new($"{path}: is damaged: {cause}");

    /// <summary>Converts a picture in place from its colour space, if it has one.</summary>
    protected static unsafe RgbImage ToSrgb(RgbImage image, SKColorSpace? space)
    {
        if (space is { IsSrgb: false })
        {
            using var srgb = SKColorSpace.CreateSrgb();
            using var source = SKImage.FromPixelCopy(PhotoEncoder.FormatOf(image).WithColorSpace(space), image.Pixels);
            fixed (byte* pixels = image.Pixels)
            {
                source.ReadPixels(PhotoEncoder.FormatOf(image).WithColorSpace(srgb), (nint)pixels);
            }
        }

        return image;
    }

    /// <summary>Null for a profile that is absent, damaged or not a matrix with curves.</summary>
    protected static SKColorSpace? SpaceOf(byte[]? iccProfile)
    {
        using SKColorSpaceIccProfile? profile = iccProfile is { Length: > 0 } ? SKColorSpaceIccProfile.Create(iccProfile) : null;
        return profile is null ? null : SKColorSpace.CreateIcc(profile);
    }

    /// <summary>Resamples a box, given in pixels of the stored picture, from premultiplied pixels that were decoded at any scale.</summary>
    protected RgbImage Resample(ReadOnlySpan<byte> pixels, Size decoded, Rectangle box, Size target)
    {
        float scaleX = (float)decoded.Width / Size.Width, scaleY = (float)decoded.Height / Size.Height;
        var scaled = new RectangleF(box.X * scaleX, box.Y * scaleY, box.Width * scaleX, box.Height * scaleY);
        RgbImage image = Resampler.Resample(pixels, decoded, scaled, target, IsOnBlack);
        if (image.Pixels.AsSpan().ContainsAnyExceptInRange(NearWhite, byte.MaxValue))
        {
            return image;
        }

        // White artwork on a transparent ground shows only on black.
        RgbImage onBlack = Resampler.Resample(pixels, decoded, scaled, target, onBlack: true);
        return onBlack.Packed.ToArray().Any(pixel => (pixel & AboveNearBlack) != 0) ? onBlack : image;
    }
}
