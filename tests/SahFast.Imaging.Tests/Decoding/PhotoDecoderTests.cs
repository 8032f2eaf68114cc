using System.Drawing;
using SahFast.Imaging.Decoding;
using SkiaSharp;
using static SahFast.Testing.TestPhotos;

namespace SahFast.Imaging.Tests.Decoding;

public sealed class PhotoDecoderTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(SKEncodedImageFormat.Png, 0)]
    [InlineData(SKEncodedImageFormat.Webp, 4)]
    [InlineData(SKEncodedImageFormat.Jpeg, 6)]
    public void Decode_GoesByContentNotExtension(SKEncodedImageFormat format, double tolerance)
    {
        RgbImage picture = TestPhotos.Picture(1);
        string path = TestPhotos.Write(_folder["photo.gif"], PhotoEncoder.Encode(picture, format, 100));
        Assert.InRange(MeanDifference(picture, PhotoDecoder.Decode(path)), 0, tolerance);
    }

    [Fact]
    public void Decode_ReadsBmpAndGif()
    {
        byte[] bmp = [.. "BM"u8, 30, 0, 0, 0, 0, 0, 0, 0, 26, 0, 0, 0, 12, 0, 0, 0, 1, 0, 1, 0, 1, 0, 24, 0, 30, 20, 10, 0];
        byte[] gif = [.. "GIF89a"u8, 1, 0, 1, 0, 0x80, 0, 0, 10, 20, 30, 0, 0, 0, 0x2C, 0, 0, 0, 0, 1, 0, 1, 0, 0, 2, 2, 0x44, 1, 0, 0x3B];
        Assert.Equal([10, 20, 30, 255], PhotoDecoder.Decode(TestPhotos.Write(_folder["a.bmp"], bmp)).Pixels);
        Assert.Equal([10, 20, 30, 255], PhotoDecoder.Decode(TestPhotos.Write(_folder["a.gif"], gif)).Pixels);
    }

    [Fact]
    public void Decode_PutsTransparencyOnWhite()
    {
        var format = new SKImageInfo(3, 1, SKColorType.Rgba8888, SKAlphaType.Unpremul);
        using var image = SKImage.FromPixelCopy(format, new byte[] { 9, 9, 9, 0, 0, 0, 255, 51, 1, 2, 3, 255 });
        using SKData png = image.Encode();
        Assert.Equal([255, 255, 255, 255, 204, 204, 255, 255, 1, 2, 3, 255],
            PhotoDecoder.Decode(TestPhotos.Write(_folder["a.png"], png.ToArray())).Pixels);
    }

    [Fact]
    public void Decode_PutsWhiteArtworkOnBlack()
    {
        var format = new SKImageInfo(2, 1, SKColorType.Rgba8888, SKAlphaType.Unpremul);
        using var image = SKImage.FromPixelCopy(format, new byte[] { 255, 255, 255, 0, 255, 250, 255, 255 });
        using SKData png = image.Encode();
        Assert.Equal([0, 0, 0, 255, 255, 250, 255, 255], PhotoDecoder.Decode(TestPhotos.Write(_folder["a.png"], png.ToArray())).Pixels);
    }

    [Theory]
    [InlineData(1, "abc/def")]
    [InlineData(2, "cba/fed")]
    [InlineData(3, "fed/cba")]
    [InlineData(4, "def/abc")]
    [InlineData(5, "ad/be/cf")]
    [InlineData(6, "da/eb/fc")]
    [InlineData(7, "fc/eb/da")]
    [InlineData(8, "cf/be/ad")]
    public void Decode_TurnsUprightAndCropsThere(byte orientation, string upright)
    {
        const int Cell = 16;
        var stored = new RgbImage(3 * Cell, 2 * Cell);
        for (int pixel = 0; pixel < stored.Packed.Length; pixel++)
        {
            stored.Packed[pixel] = 0xFF000000 | (uint)(0x282828 * ((3 * (pixel / stored.Width / Cell)) + (pixel % stored.Width / Cell)));
        }

        byte[] exif = [0xFF, 0xE1, 0, 34, .. "Exif\0\0"u8, .. TestPhotos.Exif(orientation)];
        string path = TestPhotos.Write(_folder["turned.jpg"], [0xFF, 0xD8, .. exif, .. PhotoEncoder.Jpeg(stored, 100)[2..]]);
        static char Letter(uint pixel) => (char)('a' + (((pixel & 0xFF) + 20) / 40));

        RgbImage whole = PhotoDecoder.Decode(path, size => size / 8);
        IEnumerable<uint[]> rows = whole.Packed.ToArray().Chunk(whole.Width).Where((_, y) => y % 2 == 0);
        Assert.Equal(upright, string.Join('/', rows.Select(row => string.Concat(row.Where((_, x) => x % 2 == 0).Select(Letter)))));
        Assert.Equal(upright[1], Letter(PhotoDecoder.Decode(path, crop: new Rectangle(Cell + 2, 2, 9, 5)).Packed[0]));
    }

    [Fact]
    public void Decode_AtReducedScale_GivesWhatResizingTheWholeGives()
    {
        string path = TestPhotos.Write(_folder["large.jpg"], PhotoEncoder.Jpeg(TestPhotos.Picture(2, 1201, 903), 95));
        var crop = new Rectangle(300, 200, 800, 600);
        var size = new Size(80, 60);
        Assert.InRange(MeanDifference(PhotoDecoder.Decode(path).Crop(crop, size), PhotoDecoder.Decode(path, _ => size, crop)), 0, 2);
    }

    [Fact]
    public void Decode_NamesTheFileAndTheCause()
    {
        (string Name, byte[] Content, string Cause)[] cases =
        [
            ("empty.jpg", [], "is empty"),
            ("text.png", [.. "not a picture"u8], "is not a JPEG"),
            ("cut.jpg", TestPhotos.Truncated, "is damaged"),
            ("header.jpg", [0xFF, 0xD8, 0xFF, 0], "is damaged"),
            ("phone.jpg", TestPhotos.JpegXl, "JPEG XL is not supported"),
            ("camera.NEF", TestPhotos.Raw, "is camera RAW with no preview"),
            ("scan.tif", TestPhotos.Raw, "is damaged"),
            ("render.tga", [0, 0, 2, 0], "TGA is not supported"),
            ("huge.png", TestPhotos.Oversized, "is too large: 60000×60000"),
        ];
        Assert.All(cases, bad => Assert.StartsWith(
            $"{_folder[bad.Name]}: {bad.Cause}",
            Assert.Throws<InvalidDataException>(() => PhotoDecoder.Decode(TestPhotos.Write(_folder[bad.Name], bad.Content))).Message,
            StringComparison.Ordinal));
    }

    [Fact]
    public void Decode_RefusesACropOutsideThePhoto()
    {
        string path = TestPhotos.Write(_folder["a.png"], 1);
        Assert.Equal(new Size(6, 72), PhotoDecoder.Decode(path, crop: new Rectangle(90, 0, 500, 500)).Size);
        Assert.Throws<InvalidDataException>(() => PhotoDecoder.Decode(path, crop: new Rectangle(96, 0, 10, 10)));
    }

    [DataFact]
    public void Decode_ReadsEverySample()
    {
        string[] files = [.. Directory.GetFiles(DataFactAttribute.Locate("formats"), "*", SearchOption.AllDirectories)
            .Where(PhotoFormats.HasPhotoExtension)];
        Assert.True(files.Length > 200);
        Assert.All(files, file => Assert.Equal(new Size(16, 16), PhotoDecoder.Decode(file, _ => new Size(16, 16)).Size));
    }

    [DataFact]
    public void Decode_MatchesTheReferencesOfGreyCmykAndProgressiveJpegs()
    {
        string[] references = Directory.GetFiles(DataFactAttribute.Locate("formats/jpeg"), "*.png");
        Assert.NotEmpty(references);
        Assert.All(references,
            png => Assert.InRange(MeanDifference(PhotoDecoder.Decode(png), PhotoDecoder.Decode(Path.ChangeExtension(png, ".jpg"))), 0, 2));
    }
}
