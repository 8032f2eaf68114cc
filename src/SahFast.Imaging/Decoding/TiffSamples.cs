using System.Drawing;
using System.Numerics;
using System.Runtime.InteropServices;
using BitMiracle.LibTiff.Classic;

namespace SahFast.Imaging.Decoding;

/// <summary>
/// Turns a TIFF page's strips or tiles into premultiplied RGBA, whatever its depth and planes. The library's own conversion takes
/// any spare channel for alpha, and gets many layouts wrong.
/// </summary>
internal sealed class TiffSamples
{
    private const int Full = ushort.MaxValue;

    // From X, Y and Z, as shares of their white's, to linear sRGB.
    private static readonly Vector3[] SrgbOfD50 =
        [new(3.022f, -1.617f, -0.405f), new(-0.944f, 1.916f, 0.028f), new(0.069f, -0.229f, 1.16f)];
    private static readonly Vector3[] SrgbOfD65 =
        [new(3.08f, -1.537f, -0.543f), new(-0.921f, 1.876f, 0.045f), new(0.053f, -0.204f, 1.151f)];

    private readonly Tiff _tiff;
    private readonly Size _size;
    private readonly Size _block;
    private readonly Photometric _model;
    private readonly int _bits;
    private readonly int _samples;
    private readonly int _colours;
    private readonly bool _isPlanar;
    private readonly int _signBit;
    private readonly int _alpha;
    private readonly bool _isPremultiplied;
    private readonly bool _isWhiteD65;
    private readonly short[][] _palette;

    public TiffSamples(Tiff tiff, Size size)
    {
        _tiff = tiff;
        _size = size;
        _model = (Photometric)Number(tiff, TiffTag.PHOTOMETRIC);
        _bits = Number(tiff, TiffTag.BITSPERSAMPLE);
        _samples = Number(tiff, TiffTag.SAMPLESPERPIXEL);
        _isPlanar = (PlanarConfig)Number(tiff, TiffTag.PLANARCONFIG) == PlanarConfig.SEPARATE;
        _signBit = (SampleFormat)Number(tiff, TiffTag.SAMPLEFORMAT) == SampleFormat.INT ? 0x8000 : 0;
        _isWhiteD65 = tiff.GetField(TiffTag.WHITEPOINT) is [.., var white] && white.ToFloatArray() is [< 0.33f, ..];
        _palette = Array.ConvertAll(tiff.GetField(TiffTag.COLORMAP) ?? [], colours => colours.ToShortArray());
        int rows = Number(tiff, TiffTag.ROWSPERSTRIP);
        _block = tiff.IsTiled()
            ? new Size(Number(tiff, TiffTag.TILEWIDTH), Number(tiff, TiffTag.TILELENGTH))
            : size with { Height = rows > 0 ? Math.Min(rows, size.Height) : size.Height };
        _colours = _model switch
        {
            Photometric.MINISBLACK or Photometric.MINISWHITE => 1,
            Photometric.PALETTE when _palette.Length == 3 && _bits <= 16 => 1,
            Photometric.RGB or Photometric.CIELAB or Photometric.ICCLAB => 3,
            Photometric.SEPARATED when tiff.GetField(TiffTag.INKSET) is not [var inks] || inks.ToInt() == (int)InkSet.CMYK => 4,
            _ => 0,
        };

        // Some old writers give RGBA with no word of what the fourth sample is.
        byte[] kinds = tiff.GetField(TiffTag.EXTRASAMPLES) is [_, var stated] ? stated.ToByteArray() ?? []
            : _model == Photometric.RGB && _samples == 4 ? [(byte)ExtraSample.ASSOCALPHA] : [];
        int extra = Array.FindIndex(kinds, kind => (ExtraSample)kind is ExtraSample.ASSOCALPHA or ExtraSample.UNASSALPHA);
        _alpha = extra >= 0 && _colours + extra < _samples ? _colours + extra : 0;
        _isPremultiplied = _alpha > 0 && (ExtraSample)kinds[extra] == ExtraSample.ASSOCALPHA;
    }

    /// <summary>False for YCbCr and the rarer models, which are left to the library.</summary>
    public bool CanRead => _colours > 0 && _samples >= _colours && _bits is (>= 1 and <= 16) or 32
        && (Compression)Number(_tiff, TiffTag.COMPRESSION) != Compression.OJPEG;

    public bool HasAlpha => _alpha > 0;

    public static int Number(Tiff tiff, TiffTag tag) => tiff.GetFieldDefaulted(tag) is [var value, ..] ? value.ToInt() : 0;

    /// <summary>False if the pixels cannot be decoded.</summary>
    public bool Read(int[] pixels)
    {
        int used = Math.Max(_colours, _alpha + 1), blockBytes = _tiff.IsTiled() ? _tiff.TileSize() : _tiff.StripSize();
        byte[][] planes = [.. Enumerable.Range(0, _isPlanar ? used : 1).Select(_ => new byte[blockBytes])];
        int[][] channels = [.. Enumerable.Range(0, used).Select(_ => new int[Math.Min(_block.Width, _size.Width)])];
        int stride = _isPlanar ? 1 : _samples, rowBytes = checked((int)((((long)_block.Width * stride * _bits) + 7) / 8));
        for (int top = 0; top < _size.Height; top += _block.Height)
        {
            for (int left = 0; left < _size.Width; left += _block.Width)
            {
                if (!planes.Index().All(plane => ReadBlock(plane.Item, left, top, (short)plane.Index)))
                {
                    return false;
                }

                int width = Math.Min(_block.Width, _size.Width - left);
                for (int y = 0; y < Math.Min(_block.Height, _size.Height - top); y++)
                {
                    for (int sample = 0; sample < used; sample++)
                    {
                        ReadOnlySpan<byte> row = planes[_isPlanar ? sample : 0].AsSpan(y * rowBytes, rowBytes);
                        Unpack(row, _isPlanar ? 0 : sample, stride, channels[sample].AsSpan(0, width));
                    }

                    Combine(channels, pixels.AsSpan(((top + y) * _size.Width) + left, width));
                }
            }
        }

        return true;
    }

    private static int ToByte(long sample) => (int)((Math.Clamp(sample, 0, Full) + 128) / 257);

    private (int, int, int) FromLab(int lightness, int a, int b)
    {
        static float Cube(float root) => root > 6f / 29 ? root * root * root : (root - (4f / 29)) * 108 / 841;
        static int Encode(float light) => 257 * NclxColours.EncodeSrgb(Math.Clamp(light, 0, 1));

        float y = ((100f * lightness / Full) + 16) / 116;
        var shares = new Vector3(Cube(y + (a / 256f / 500)), Cube(y), Cube(y - (b / 256f / 200)));
        Vector3[] rows = _isWhiteD65 ? SrgbOfD65 : SrgbOfD50;
        return (Encode(Vector3.Dot(shares, rows[0])), Encode(Vector3.Dot(shares, rows[1])), Encode(Vector3.Dot(shares, rows[2])));
    }

    private bool ReadBlock(byte[] block, int left, int top, short plane) => 0 < (_tiff.IsTiled()
        ? _tiff.ReadEncodedTile(_tiff.ComputeTile(left, top, 0, plane), block, 0, -1)
        : _tiff.ReadEncodedStrip(_tiff.ComputeStrip(top, plane), block, 0, -1));

    // To 16 bits. The library has put whole words in the processor's order; other depths are packed from the high bit down.
    private void Unpack(ReadOnlySpan<byte> row, int first, int stride, Span<int> samples)
    {
        ReadOnlySpan<ushort> words = MemoryMarshal.Cast<byte, ushort>(row);
        for (int x = 0, at = first; x < samples.Length; x++, at += stride)
        {
            samples[x] = _signBit ^ _bits switch
            {
                8 => 257 * row[at],
                16 => words[at],
                32 => words[(2 * at) + 1],
                _ => (int)((long)Packed(row, (long)at * _bits) * Full / ((1 << _bits) - 1)),
            };
        }
    }

    private int Packed(ReadOnlySpan<byte> row, long bit)
    {
        int window = 0;
        for (int at = (int)(bit / 8); at < (bit / 8) + 3; at++)
        {
            window = (window << 8) | (at < row.Length ? row[at] : 0);
        }

        return (window >> (24 - (int)(bit % 8) - _bits)) & ((1 << _bits) - 1);
    }

    private void Combine(int[][] channels, Span<int> pixels)
    {
        for (int x = 0; x < pixels.Length; x++)
        {
            long alpha = _alpha > 0 ? channels[_alpha][x] : Full;
            (long red, long green, long blue) = Colour(channels, x, _isPremultiplied ? (int)alpha : Full);
            if (alpha != Full && !_isPremultiplied)
            {
                (red, green, blue) = (red * alpha / Full, green * alpha / Full, blue * alpha / Full);
            }

            pixels[x] = ToByte(red) | (ToByte(green) << 8) | (ToByte(blue) << 16) | (ToByte(alpha) << 24);
        }
    }

    // Where alpha is multiplied in, it is the most that a sample can be.
    private (int Red, int Green, int Blue) Colour(int[][] channels, int x, int most)
    {
        int first = channels[0][x];
        switch (_model)
        {
            case Photometric.RGB:
                return (first, channels[1][x], channels[2][x]);
            case Photometric.PALETTE:
                int entry = first >> (16 - _bits);
                return ((ushort)_palette[0][entry], (ushort)_palette[1][entry], (ushort)_palette[2][entry]);
            case Photometric.SEPARATED:
                int Uninked(int ink) => (int)((long)(most - ink) * (most - channels[3][x]) / Math.Max(1, most));
                return (Uninked(first), Uninked(channels[1][x]), Uninked(channels[2][x]));
            case Photometric.CIELAB or Photometric.ICCLAB:
                int Signed(int sample) => (short)((sample & (_bits == 8 ? 0xFF00 : Full)) ^ (_model == Photometric.ICCLAB ? 0x8000 : 0));
                return FromLab(first, Signed(channels[1][x]), Signed(channels[2][x]));
            default:
                int grey = _model == Photometric.MINISWHITE ? most - first : first;
                return (grey, grey, grey);
        }
    }
}
