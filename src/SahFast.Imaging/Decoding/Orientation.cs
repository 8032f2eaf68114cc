using System.Drawing;
using SkiaSharp;
using static System.Buffers.Binary.BinaryPrimitives;

namespace SahFast.Imaging.Decoding;

/// <summary>An EXIF orientation: the stored picture is mirrored along either axis, then transposed, to stand upright.</summary>
internal readonly record struct Orientation(bool MirrorX, bool MirrorY, bool Transpose)
{
    public static Orientation Of(SKEncodedOrigin origin) => origin switch
    {
        SKEncodedOrigin.TopRight => new(MirrorX: true, MirrorY: false, Transpose: false),
        SKEncodedOrigin.BottomRight => new(MirrorX: true, MirrorY: true, Transpose: false),
        SKEncodedOrigin.BottomLeft => new(MirrorX: false, MirrorY: true, Transpose: false),
        SKEncodedOrigin.LeftTop => new(MirrorX: false, MirrorY: false, Transpose: true),
        SKEncodedOrigin.RightTop => new(MirrorX: false, MirrorY: true, Transpose: true),
        SKEncodedOrigin.RightBottom => new(MirrorX: true, MirrorY: true, Transpose: true),
        SKEncodedOrigin.LeftBottom => new(MirrorX: true, MirrorY: false, Transpose: true),
        _ => default,
    };

    /// <summary>The orientation in the first directory of EXIF data or of a file laid out as TIFF, if it has one.</summary>
    public static Orientation? OfExif(ReadOnlySpan<byte> exif)
    {
        const int OrientationTag = 274, EntryBytes = 12;
        exif = exif.StartsWith("Exif\0\0"u8) ? exif[6..] : exif;
        bool isLittle = exif.StartsWith("II"u8);
        if (exif.Length < 8 || !(isLittle || exif.StartsWith("MM"u8)))
        {
            return null;
        }

        int Short(ReadOnlySpan<byte> bytes) => isLittle ? ReadUInt16LittleEndian(bytes) : ReadUInt16BigEndian(bytes);
        uint start = isLittle ? ReadUInt32LittleEndian(exif[4..]) : ReadUInt32BigEndian(exif[4..]);
        if (start > exif.Length - 2)
        {
            return null;
        }

        ReadOnlySpan<byte> entries = exif[((int)start + 2)..];
        for (int left = Short(exif[(int)start..]); left > 0 && entries.Length >= EntryBytes; left--, entries = entries[EntryBytes..])
        {
            if (Short(entries) == OrientationTag)
            {
                return Of((SKEncodedOrigin)Short(entries[8..]));
            }
        }

        return null;
    }

    /// <summary>Turns a stored size into the upright one, and back.</summary>
    public Size Turn(Size size) => Transpose ? new Size(size.Height, size.Width) : size;

    /// <summary>Where a box of the upright picture lies in the stored one.</summary>
    public Rectangle ToStored(Rectangle upright, Size stored)
    {
        Rectangle box = Transpose ? new Rectangle(upright.Y, upright.X, upright.Height, upright.Width) : upright;
        return box with { X = MirrorX ? stored.Width - box.Right : box.X, Y = MirrorY ? stored.Height - box.Bottom : box.Y };
    }

    public RgbImage ToUpright(RgbImage stored)
    {
        if (this == default)
        {
            return stored;
        }

        var upright = new RgbImage(Turn(stored.Size));
        Span<uint> from = stored.Packed, to = upright.Packed;
        (int stepX, int stepY) = Transpose ? (upright.Width, 1) : (1, upright.Width);
        for (int y = 0; y < stored.Height; y++)
        {
            Span<uint> row = from.Slice((MirrorY ? stored.Height - 1 - y : y) * stored.Width, stored.Width);
            for (int x = 0; x < row.Length; x++)
            {
                to[(y * stepY) + (x * stepX)] = row[MirrorX ? row.Length - 1 - x : x];
            }
        }

        return upright;
    }
}
