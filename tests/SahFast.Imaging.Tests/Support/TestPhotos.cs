using System.Buffers.Binary;
using System.IO.Hashing;
using SahFast.Imaging;
using SahFast.Imaging.Decoding;
using SkiaSharp;

namespace SahFast.Testing;

/// <summary>Pictures that differ by seed, and files that are wrong in known ways.</summary>
internal static class TestPhotos
{
    public static byte[] Heic => [0, 0, 0, 24, .. "ftypheic"u8, .. new byte[32]];

    public static byte[] JpegXl => [0xFF, 0x0A, .. new byte[32]];

    public static byte[] Raw => [.. "II*\0"u8, .. new byte[32]];

    public static byte[] Blank => Png(new RgbImage(64, 48));

    public static byte[] Truncated => PhotoEncoder.Jpeg(Picture(99), 90)[..^600];

    /// <summary>A small PNG whose header claims 60,000×60,000 pixels.</summary>
    public static byte[] Oversized
    {
        get
        {
            byte[] png = Png(Picture(0));
            BinaryPrimitives.WriteInt32BigEndian(png.AsSpan(16), 60_000);
            BinaryPrimitives.WriteInt32BigEndian(png.AsSpan(20), 60_000);
            BinaryPrimitives.WriteUInt32BigEndian(png.AsSpan(29), Crc32.HashToUInt32(png.AsSpan(12, 17)));
            return png;
        }
    }

    /// <summary>Rectangles in three colours on a fourth.</summary>
    public static RgbImage Picture(int seed, int width = 96, int height = 72)
    {
        var random = new SeededRandom(seed);
        uint[] palette = [.. Enumerable.Range(0, 4).Select(_ => (uint)random.NextUInt64() | 0xFF000000)];
        var image = new RgbImage(width, height);
        image.Packed.Fill(palette[3]);
        for (int shape = 0; shape < 24; shape++)
        {
            (int left, int top) = (random.Next(width), random.Next(height));
            (int across, int down) =
                (Math.Min(width - left, 1 + random.Next(1 + (width / 3))), Math.Min(height - top, 1 + random.Next(1 + (height / 3))));
            for (int y = top; y < top + down; y++)
            {
                image.Packed.Slice((y * width) + left, across).Fill(palette[shape % 3]);
            }
        }

        return image;
    }

    /// <summary>EXIF data, or the start of a file laid out as TIFF, that hold an orientation alone.</summary>
    public static byte[] Exif(byte orientation) =>
        [.. "MM\0*"u8, 0, 0, 0, 8, 0, 1, 1, 0x12, 0, 3, 0, 0, 0, 1, 0, orientation, 0, 0, 0, 0, 0, 0];

    public static double MeanDifference(RgbImage expected, RgbImage actual) => expected.Size == actual.Size
        ? expected.Pixels.Zip(actual.Pixels, (one, other) => Math.Abs(one - other)).Average()
        : double.PositiveInfinity;

    public static byte[] Png(RgbImage image) => PhotoEncoder.Encode(image, SKEncodedImageFormat.Png, 100);

    public static string Write(string path, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllBytes(path, content);
        return path;
    }

    public static string Write(string path, int seed) => Write(path, Png(Picture(seed)));

    /// <summary>Writes 000.png, 001.png and so on, each with its number as the seed.</summary>
    public static string WriteFolder(string folder, int count)
    {
        for (int seed = 0; seed < count; seed++)
        {
            Write(Path.Combine(folder, $"{seed:D3}.png"), seed);
        }

        return folder;
    }
}
