using System.Drawing;
using System.Runtime.InteropServices;
using BitMiracle.LibTiff.Classic;
using SkiaSharp;
using TiffOrientation = BitMiracle.LibTiff.Classic.Orientation;

namespace SahFast.Imaging.Decoding;

/// <summary>A TIFF file, at its first page unless it is moved on.</summary>
internal sealed class TiffPicture : Picture
{
    private const long SpareBlockBytes = 16 << 20;
    private const int MostPixelBytes = 32, MostPages = 10_000;

    private readonly Tiff _tiff;
    private Size _size;

    static TiffPicture() => Tiff.SetErrorHandler(new QuietHandler());

    private TiffPicture(string path, SKData content, Tiff tiff)
        : base(path, content)
    {
        _tiff = tiff;
        TakePage();
    }

    public override Size Size => _size;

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

    public override bool MoveNext() => Guarded(() => TurnPage() ? this : null) is not null;

    public override void Dispose()
    {
        _tiff.Dispose();
        base.Dispose();
    }

    protected override PictureFacts ReadFacts() => Guarded(() =>
    {
        Coding coding = (Compression)Number(TiffTag.COMPRESSION) is Compression.JPEG or Compression.OJPEG ? Coding.Export
            : Colours == Photometric.PALETTE ? Coding.Palette : Coding.Lossless;
        return new PictureFacts(coding, new CameraTags().Add(Content.Span))
        {
            Bits = Number(TiffTag.BITSPERSAMPLE),
            Frames = CountPages(),
            MayBeTransparent = new TiffSamples(_tiff, Size).HasAlpha,
        };
    }) ?? throw Damaged(Path, "its pages cannot be counted");

    private static unsafe TiffPicture? TryOpen(string path, SKData content) => Guarded(() =>
        Tiff.ClientOpen(path, "r", new UnmanagedMemoryStream((byte*)content.Data, content.Size), new TiffStream()) is { } tiff
        && new TiffPicture(path, content, tiff) is { Size: { Width: > 0, Height: > 0 } } picture
            ? picture
            : null);

    // On a damaged file the library may throw anything.
    private static T? Guarded<T>(Func<T?> read)
        where T : class
    {
        bool wasQuiet = QuietHandler.IsQuiet;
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
            QuietHandler.IsQuiet = wasQuiet;
        }
    }

    private int Number(TiffTag tag) => TiffSamples.Number(_tiff, tag);

    private void TakePage()
    {
        _size = new Size(Number(TiffTag.IMAGEWIDTH), Number(TiffTag.IMAGELENGTH));
        Orientation = Orientation.Of((SKEncodedOrigin)Number(TiffTag.ORIENTATION));
    }

    // Thumbnails and masks are no pages.
    private bool TurnPage()
    {
        while (_tiff.ReadDirectory())
        {
            if ((Number(TiffTag.SUBFILETYPE) & (int)(FileType.REDUCEDIMAGE | FileType.MASK)) == 0)
            {
                TakePage();
                return Size is { Width: > 0, Height: > 0 };
            }
        }

        return false;
    }

    private int CountPages()
    {
        // A reader of its own, since one that has met a damaged page cannot go back.
        using TiffPicture? reader = TryOpen(Path, SKData.Create(Content.Data, (int)Content.Size));
        int pages = 1;
        while (pages < MostPages && reader?.MoveNext() == true)
        {
            pages++;
        }

        return pages;
    }

    private int[]? ReadPixels()
    {
        var samples = new TiffSamples(_tiff, Size);
        RequireSupported(samples);
        var pixels = new int[Size.Width * Size.Height];

        // Asked for in its own orientation, it comes from the library as it is stored.
        var stored = (TiffOrientation)Number(TiffTag.ORIENTATION);
        return (samples.CanRead ? samples.Read(pixels) : _tiff.ReadRGBAImageOriented(Size.Width, Size.Height, pixels, stored, true))
            ? pixels
            : null;
    }

    private void RequireSupported(TiffSamples samples)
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

        if (!samples.CanRead && !_tiff.RGBAImageOK(out _))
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
