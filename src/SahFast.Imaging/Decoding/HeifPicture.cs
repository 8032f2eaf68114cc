using System.Drawing;
using SkiaSharp;

namespace SahFast.Imaging.Decoding;

/// <summary>A HEIC or AVIF file, primary picture first. The library turns it by the file's own boxes, which EXIF only repeats.</summary>
internal sealed unsafe class HeifPicture(string path, SKData content, Libheif heif, nint context, nint handle) : Picture(path, content)
{
    private const int HeaderBytes = 256, BrandBytes = 48;

    private int _picturesPassed;

    public override Size Size => new(heif.Width(handle), heif.Height(handle));

    public static Picture Open(string path, SKData content)
    {
        Libheif heif = Libheif.Instance ?? throw new InvalidDataException(
            $"{path}: HEIC and AVIF need libheif; install it (libheif1 on Debian and Ubuntu), and run again");
        nint context = heif.CreateContext();
        nint handle = 0;
        Libheif.Error error = heif.Read(context, content.Data, content.Size);
        error = error.Code == 0 ? heif.GetPrimary(context, &handle) : error;
        if (error.Code == 0)
        {
            return new HeifPicture(path, content, heif, context, handle);
        }

        // The context holds the error's text.
        InvalidDataException refusal = Refusal(path, content, heif, error);
        heif.ReleaseContext(context);
        throw refusal;
    }

    public override RgbImage Decode(Rectangle box, Size target)
    {
        nint image = 0;
        try
        {
            if (heif.Decode(handle, &image) is { Code: not 0 } error)
            {
                throw Refusal(Path, Content, heif, error);
            }

            byte* plane = heif.Pixels(image, out int width, out int height, out int stride);
            if (plane is null || width <= 0 || height <= 0 || (long)stride * height > int.MaxValue)
            {
                throw Damaged(Path, "its pixels cannot be decoded");
            }

            var pixels = new Span<byte>(plane, stride * height);
            byte[] profile = heif.IccProfile(handle);
            NclxColours? colours = profile.Length == 0 ? heif.Colours(handle, image) : null;
            PackAndPremultiply(pixels, width * RgbImage.PixelBytes, stride, colours);
            using SKColorSpace? space = SpaceOf(profile);
            return ToSrgb(Resample(pixels, new Size(width, height), box, target), space);
        }
        finally
        {
            heif.ReleaseImage(image);
        }
    }

    public override bool MoveNext()
    {
        nint next = 0;
        uint[] further = heif.FurtherPictures(context);
        if (_picturesPassed >= further.Length || heif.GetPicture(context, further[_picturesPassed++], &next).Code != 0)
        {
            return false;
        }

        heif.ReleaseHandle(handle);
        handle = next;
        return true;
    }

    public override void Dispose()
    {
        heif.ReleaseHandle(handle);
        heif.ReleaseContext(context);
        base.Dispose();
    }

    protected override PictureFacts ReadFacts()
    {
        ReadOnlySpan<byte> brands = Content.Span[..(int)Math.Min(Content.Size, BrandBytes)];
        byte[] exif = heif.Exif(handle);

        // The frames of a sequence are in a track of video, which is not read.
        bool isSequence = brands.IndexOf("msf1"u8) > 0 || brands.IndexOf("avis"u8) > 0;
        return new PictureFacts(brands.IndexOf("avi"u8) > 0 ? Coding.Export : Coding.Heic, new CameraTags().Add(exif))
        {
            Bits = Math.Max(8, heif.Bits(handle)),
            Frames = 1 + heif.FurtherPictures(context).Length + (isSequence ? 1 : 0),
            MayBeTransparent = heif.HasAlpha(handle),
            MetadataBytes = exif.Length,
        };
    }

    private static InvalidDataException Refusal(string path, SKData content, Libheif heif, Libheif.Error error)
    {
        if (error.LacksCodec)
        {
            return new($"{path}: libheif {heif.Version} has no decoder for it; install libheif-plugin-libde265 for HEIC, "
                + "or libheif-plugin-dav1d for AVIF");
        }

        bool hasGainMap = content.Span[..(int)Math.Min(content.Size, HeaderBytes)].IndexOf("tmap"u8) > 0;
        return hasGainMap && Version.TryParse(heif.Version, out Version? version) && version < new Version(1, 18)
            ? new($"{path}: is an HDR photo, as iOS 18 takes them, which needs libheif 1.18 or later; this is {heif.Version}")
            : new($"{path}: is damaged, or too new for libheif {heif.Version}: {error.Message}");
    }

    private static void ScaleByAlpha(Span<byte> row, bool divide)
    {
        for (int at = 0; at < row.Length; at += RgbImage.PixelBytes)
        {
            int alpha = row[at + 3];
            (int over, int under) = divide && alpha > 0 ? (255, alpha) : (alpha, 255);
            for (int channel = at; alpha != 255 && channel < at + 3; channel++)
            {
                row[channel] = (byte)Math.Min(255, ((row[channel] * over) + (under / 2)) / under);
            }
        }
    }

    private void PackAndPremultiply(Span<byte> pixels, int rowBytes, int stride, NclxColours? colours)
    {
        bool isPremultiplied = heif.IsPremultiplied(handle);
        for (int from = 0, to = 0; from < pixels.Length; from += stride, to += rowBytes)
        {
            Span<byte> row = pixels.Slice(to, rowBytes);
            pixels.Slice(from, rowBytes).CopyTo(row);
            if (isPremultiplied)
            {
                ScaleByAlpha(row, divide: true);
            }

            colours?.Convert(row);
            ScaleByAlpha(row, divide: false);
        }
    }
}
