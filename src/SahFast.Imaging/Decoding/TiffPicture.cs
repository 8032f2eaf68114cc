using System.Drawing;
using System.Runtime.InteropServices;
using BitMiracle.LibTiff.Classic;
using SkiaSharp;
using TiffOrientation = BitMiracle.LibTiff.Classic.Orientation;

namespace SahFast.Imaging.Decoding;

/// <summary>The first page of a TIFF file.</summary>
internal sealed class TiffPicture : Picture
{
    private const long SpareBlockBytes = 16 << 20;
    private const int MostPixelBytes = 16;

    private readonly Tiff _tiff;

    static TiffPicture() => Tiff.SetErrorHandler(new QuietHandler());

    private TiffPicture(string path, SKData content, Tiff tiff)
        : base(path, content)
    {
        _tiff = tiff;
        Size = new Size(Number(TiffTag.IMAGEWIDTH), Number(TiffTag.IMAGELENGTH));
        Orientation = Orientation.Of((SKEncodedOrigin)Number(TiffTag.ORIENTATION));
    }

    public override Size Size { get; }

    private Photometric Colours => (Photometric)Number(TiffTag.PHOTOMETRIC);

    public static Picture Open(string path, SKData content) => TryOpen(path, content) ?? throw Damaged(path, "its header cannot be read");

    /// <summary>Null unless the first page of a camera's file is a finished picture.</summary>
    public static Picture? TryOpenPreview(string path, SKData content) =>
        TryOpen(path, content) is { Colours: Photometric.RGB } picture ? picture : null;

    public override RgbImage Decode(Rectangle box, Size target)
    {
        int[] pixels = Guarded(ReadPixels) ?? throw Damaged(Path, "its pixels cannot be decoded");
        bool isRgb = Colours is Photometric.RGB or Photometric.YCBCR or Photometric.PALETTE;
        using SKColorSpace? space = SpaceOf(isRgb && _tiff.GetField(TiffTag.ICCPROFILE) is [_, var profile] ? profile.ToByteArray() : null);
        return ToSrgb(Resample(MemoryMarshal.AsBytes<int>(pixels), Size, box, target), space);
    }

    public override void Dispose()
    {
        _tiff.Dispose();
        base.Dispose();
    }

    private static unsafe TiffPicture? TryOpen(string path, SKData content) => Guarded(() =>
        Tiff.ClientOpen(path, "r", new UnmanagedMemoryStream((byte*)content.Data, content.Size), new TiffStream()) is { } tiff
        && new TiffPicture(path, content, tiff) is { Size: { Width: > 0, Height: > 0 } } picture
            ? picture
            : null);

    // On a damaged file the library may throw anything.
    private static T? Guarded<T>(Func<T?> read)
        where T : class
    {
        QuietHandler.IsQuiet = true;
        try
        {
            return read();
        }
        catch (Exception exception) when (exception is not InvalidDataException)
        {
            return null;
        }
        finally
        {
            QuietHandler.IsQuiet = false;
        }
    }

    private int Number(TiffTag tag) => _tiff.GetFieldDefaulted(tag) is [var value, ..] ? value.ToInt() : 0;

    private int[]? ReadPixels()
    {
        RequireSupported();
        var pixels = new int[Size.Width * Size.Height];
        if (Colours == Photometric.MINISBLACK && Number(TiffTag.BITSPERSAMPLE) == 8 && Number(TiffTag.SAMPLESPERPIXEL) == 2
            && !_tiff.IsTiled() && _tiff.ScanlineSize() == 2 * Size.Width)
        {
            return ReadGreyWithAlpha(pixels) ? pixels : null;
        }

        // Asked for in its own orientation, it comes as it is stored.
        var stored = (TiffOrientation)Number(TiffTag.ORIENTATION);
        return _tiff.ReadRGBAImageOriented(Size.Width, Size.Height, pixels, stored, stopOnError: true) ? pixels : null;
    }

    // The library's own conversion gets this layout wrong.
    private bool ReadGreyWithAlpha(int[] pixels)
    {
        bool isPremultiplied = _tiff.GetField(TiffTag.EXTRASAMPLES) is [_, var kinds] && kinds.ToByteArray() is [1];
        var row = new byte[2 * Size.Width];
        for (int y = 0; y < Size.Height; y++)
        {
            if (!_tiff.ReadScanline(row, y))
            {
                return false;
            }

            for (int x = 0; x < Size.Width; x++)
            {
                int alpha = row[(2 * x) + 1];
                int grey = isPremultiplied ? row[2 * x] : ((row[2 * x] * alpha) + 127) / 255;
                pixels[(y * Size.Width) + x] = (grey * 0x010101) | (alpha << 24);
            }
        }

        return true;
    }

    private void RequireSupported()
    {
        int compression = Number(TiffTag.COMPRESSION);
        if (!_tiff.IsCodecConfigured((Compression)compression))
        {
            throw Unsupported($"compression {compression}");
        }

        if ((SampleFormat)Number(TiffTag.SAMPLEFORMAT) == SampleFormat.IEEEFP)
        {
            throw Unsupported("floating-point samples");
        }

        if (!_tiff.RGBAImageOK(out _))
        {
            throw Unsupported($"{Number(TiffTag.BITSPERSAMPLE)}-bit samples in colour model {(int)Colours}");
        }

        long blockBytes = _tiff.IsTiled() ? _tiff.TileSize() : _tiff.StripSize();
        if (blockBytes <= 0 || blockBytes > SpareBlockBytes + ((long)MostPixelBytes * Size.Width * Size.Height))
        {
            throw Damaged(Path, "its tiles or strips do not fit its size");
        }

        for (int block = 0; block < (_tiff.IsTiled() ? _tiff.NumberOfTiles() : _tiff.NumberOfStrips()); block++)
        {
            if (_tiff.RawStripSize(block) > Content.Size)
            {
                throw Damaged(Path, "its pixels end early");
            }
        }
    }

    private InvalidDataException Unsupported(string what) => new($"{Path}: TIFF with {what} is not supported; convert it to JPEG");

    /// <summary>The library has one handler for the process, which prints. This one does so for every caller but us.</summary>
    private sealed class QuietHandler : TiffErrorHandler
    {
        [field: ThreadStatic]
        public static bool IsQuiet { get; set; }

        public override void ErrorHandler(Tiff tif, string method, string format, params object[] args)
        {
            if (!IsQuiet)
            {
                base.ErrorHandler(tif, method, format, args);
            }
        }

        public override void WarningHandler(Tiff tif, string method, string format, params object[] args)
        {
            if (!IsQuiet)
            {
                base.WarningHandler(tif, method, format, args);
            }
        }
    }
}
