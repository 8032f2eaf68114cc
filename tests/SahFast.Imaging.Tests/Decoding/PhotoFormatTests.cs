using System.Buffers.Binary;
using System.Drawing;
using System.IO.Hashing;
using BitMiracle.LibTiff.Classic;
using SahFast.Imaging.Decoding;
using SkiaSharp;
using static SahFast.Testing.TestPhotos;

namespace SahFast.Imaging.Tests.Decoding;

public sealed class PhotoFormatTests : IDisposable
{
    private static readonly RgbImage Stored = Picture(5);

    private readonly TempFolder _folder = new();

    public static TheoryData<byte> Orientations => [1, 2, 3, 4, 5, 6, 7, 8];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Orientations))]
    public void EveryFormat_IsTurnedAsAJpegIs(byte orientation)
    {
        byte[] exif = Exif(orientation), png = Png(Stored), jpeg = PhotoEncoder.Jpeg(Stored, 100);
        byte[] chunk = [0, 0, 0, (byte)exif.Length, .. "eXIf"u8, .. exif, 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32BigEndian(chunk.AsSpan(^4), Crc32.HashToUInt32(chunk.AsSpan(4..^4)));
        RgbImage upright = Decode("a.jpg", [0xFF, 0xD8, 0xFF, 0xE1, 0, 34, .. "Exif\0\0"u8, .. exif, .. jpeg[2..]]);

        Assert.InRange(MeanDifference(upright, Decode("early.png", [.. png[..33], .. chunk, .. png[33..]])), 0, 6);
        Assert.InRange(MeanDifference(upright, Decode("late.png", [.. png[..^12], .. chunk, .. png[^12..]])), 0, 6);
        Assert.InRange(MeanDifference(upright, Decode("a.tif", TiffFile(orientation))), 0, 6);
        Assert.Equal(upright.Pixels, Decode("a.nef", [.. exif, .. jpeg]).Pixels);
        Assert.Equal(upright.Pixels, Decode("a.cr3", [0, 0, 0, 12, .. "ftypcrx \0\0\0\0CMT1"u8, .. exif, .. jpeg]).Pixels);
    }

    [Fact]
    public void Raw_GivesItsLargestPreview_AndNotTheSensorsData()
    {
        byte[] sensor = PhotoEncoder.Jpeg(Picture(1, 400, 300), 50), preview = PhotoEncoder.Jpeg(Stored, 90);
        sensor[sensor.AsSpan().IndexOf<byte>([0xFF, 0xC0]) + 1] = 0xC3;
        byte[] raw = [.. Exif(1), .. PhotoEncoder.Jpeg(Picture(2, 32, 24), 90), 0xFF, 0xD8, 0xFF, 7, .. sensor, .. preview, 1, 2, 3];

        Assert.Equal(Decode("a.jpg", preview).Pixels, Decode("a.CR2", raw).Pixels);
        Assert.Equal(Stored.Pixels, Decode("plain.dng", TiffFile(1)).Pixels);
    }

    [Fact]
    public void AJpegWithoutItsEndMarker_IsWhole_AndOneCutEarlierIsNot()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            byte[] jpeg = PhotoEncoder.Jpeg(Picture(seed), 90);
            Assert.Equal(Decode("a.jpg", jpeg).Pixels, Decode("b.jpg", jpeg[..^2]).Pixels);
            Assert.Throws<InvalidDataException>(() => Decode("c.jpg", jpeg[..^200]));
        }
    }

    [Theory]
    [InlineData(SKJpegEncoderDownsample.Downsample420, 100, false)]
    [InlineData(SKJpegEncoderDownsample.Downsample420, 60, true)]
    [InlineData(SKJpegEncoderDownsample.Downsample422, 90, false)]
    [InlineData(SKJpegEncoderDownsample.Downsample444, 100, false)]
    public void AnEighth_IsWhatLibjpegGives(SKJpegEncoderDownsample sampling, int quality, bool isWideGamut)
    {
        RgbImage picture = Picture(3, 403, 297);
        new Random(quality).NextBytes(picture.Pixels.AsSpan(0, picture.Pixels.Length / 3));
        using SKColorSpace? space = isWideGamut ? SKColorSpace.CreateRgb(SKColorSpaceTransferFn.Srgb, SKColorSpaceXyz.DisplayP3) : null;
        using var image = SKImage.FromPixelCopy(PhotoEncoder.FormatOf(picture).WithColorSpace(space), picture.Pixels);
        using SKPixmap pixels = image.PeekPixels();
        using SKData jpeg = pixels.Encode(new SKJpegEncoderOptions(quality, sampling, SKJpegEncoderAlphaOption.Ignore))!;
        using SKCodec codec = SKCodec.Create(jpeg);
        using var srgb = SKColorSpace.CreateSrgb();
        var expected = new RgbImage(51, 38);
        Assert.Equal(SKCodecResult.Success, codec.GetPixels(PhotoEncoder.FormatOf(expected).WithColorSpace(srgb), expected.Pixels));
        var size = new Size(48, 36);

        Assert.Equal(expected.Size, EighthJpeg.TryDecode(jpeg.Span, JpegLayout.TryRead(jpeg.Span)!)?.Size);
        RgbImage actual = PhotoDecoder.Decode(Write(_folder["a.jpg"], jpeg.ToArray()), _ => size);
        Assert.InRange(MeanDifference(expected.Resize(size), actual), 0, 0.05);
    }

    [Fact]
    public void AnEighth_StartsAfreshAtEachRestartMarker()
    {
        byte[] strip = PhotoEncoder.Jpeg(Picture(4, 160, 16), 90);
        JpegLayout layout = JpegLayout.TryRead(strip)!;
        byte[] row = EighthJpeg.TryDecode(strip, layout)!.Pixels;
        byte[] header = strip[2..layout.ScanStart], scan = strip[layout.ScanStart..^2];
        header[header.AsSpan().IndexOf<byte>([0xFF, 0xC0]) + 6] = 3 * 16;
        byte[] file = [0xFF, 0xD8, 0xFF, 0xDD, 0, 4, 0, 10, .. header, .. scan, 0xFF, 0xD0, .. scan, 0xFF, 0xD1, .. scan, 0xFF, 0xD9];

        Assert.Equal([.. row, .. row, .. row], EighthJpeg.TryDecode(file, JpegLayout.TryRead(file)!)!.Pixels);
        Assert.Null(EighthJpeg.TryDecode(file.AsSpan(..^20), JpegLayout.TryRead(file)!));
    }

    [Fact]
    public void DamagedFiles_AreReadOrRefused()
    {
        byte[] jpeg = PhotoEncoder.Jpeg(Stored, 90);
        (string Name, byte[] Content)[] files = [("a.jpg", jpeg), ("a.tif", TiffFile(6)), ("a.nef", [.. Exif(6), .. jpeg])];
        var random = new SeededRandom(0);
        int refused = 0;
        for (int trial = 0; trial < 600; trial++)
        {
            (string name, byte[] sound) = files[trial % files.Length];
            byte[] damaged = trial % 5 == 0 ? sound[..(1 + random.Next(sound.Length))] : [.. sound];
            damaged[random.Next(damaged.Length)] = (byte)random.Next(256);
            Exception? failure = Record.Exception(() => PhotoDecoder.Decode(Write(_folder[name], damaged), _ => new Size(8, 8)));
            Assert.True(failure is null or InvalidDataException, $"trial {trial}: {failure}");
            refused += failure is null ? 0 : 1;
        }

        Assert.InRange(refused, 100, 550);
    }

    private RgbImage Decode(string name, byte[] content) => PhotoDecoder.Decode(Write(_folder[name], content));

    private static byte[] TiffFile(int orientation)
    {
        using var stream = new MemoryStream();
        using (Tiff tiff = Tiff.ClientOpen("test", "w", stream, new TiffStream()))
        {
            (TiffTag Tag, int Value)[] fields =
            [
                (TiffTag.IMAGEWIDTH, Stored.Width), (TiffTag.IMAGELENGTH, Stored.Height), (TiffTag.BITSPERSAMPLE, 8),
                (TiffTag.SAMPLESPERPIXEL, 4), (TiffTag.ROWSPERSTRIP, 16), (TiffTag.PLANARCONFIG, 1), (TiffTag.ORIENTATION, orientation),
                (TiffTag.PHOTOMETRIC, (int)Photometric.RGB), (TiffTag.COMPRESSION, (int)Compression.LZW),
            ];
            Array.ForEach(fields, field => tiff.SetField(field.Tag, field.Value));
            foreach ((int y, byte[] row) in Stored.Pixels.Chunk(Stored.Width * RgbImage.PixelBytes).Index())
            {
                tiff.WriteScanline(row, y);
            }
        }

        return stream.ToArray();
    }
}
