using System.Drawing;
using System.Text;
using SahFast.Imaging.Decoding;
using SahFast.Onnx;
using SahFast.Search;
using static SahFast.Imaging.Tests.Duplicates.Scenes;

namespace SahFast.Imaging.Tests.Duplicates;

public sealed class OriginalsTests : IDisposable
{
    private static readonly byte[] Original = PhotoEncoder.Jpeg(Coloured(Scene(1)), 80);

    // Each makes a file that is larger than the original.
    private static readonly Dictionary<string, Func<RgbImage, byte[]>> Edits = new()
    {
        ["was compressed again"] = photo => PhotoEncoder.Jpeg(photo, 98),
        ["was converted"] = TestPhotos.Png,
        ["is enlarged"] = photo => PhotoEncoder.Jpeg(photo.Resize(new Size(640, 480)), 98),
        ["is reduced"] = photo => TestPhotos.Png(photo.Resize(new Size(160, 120))),
        ["is cropped"] = photo => TestPhotos.Png(photo.Crop(new RectangleF(21, 13, 280, 210), new Size(280, 210))),
        ["is turned"] = photo => PhotoEncoder.Jpeg(new Orientation(true, false, true).ToUpright(photo), 95),
        ["has a border"] = photo => PhotoEncoder.Jpeg(Paste(Flat(350, 270, White), photo, 15, 15), 95),
        ["has something laid over it"] = photo => PhotoEncoder.Jpeg(Paste(photo, Flat(90, 50, White), 100, 80), 95),
        ["has lost its colour"] = photo => TestPhotos.Png(Grey(photo)),
    };

    private readonly TempFolder _folder = new();

    public static TheoryData<string> Faults => [.. Edits.Keys];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Faults))]
    public void TheOriginal_ComesFirst_AndTheCopysFaultIsNamed(string fault)
    {
        // The copy is the older file, and has the lower id.
        byte[] copy = Edits[fault](PhotoDecoder.Decode(Write("z.jpg", Original)));
        File.SetLastWriteTime(Write("copy.jpg", copy), new DateTime(2001, 1, 1));

        IReadOnlyList<PhotoCopy> group = Assert.Single(Find().Copies);

        Assert.True(copy.Length > Original.Length);
        Assert.Equal("z.jpg copy.jpg", Names(group));
        Assert.Contains(fault, group[0].Reason);
        Assert.Null(group[0].Doubt);
    }

    [Fact]
    public void ALosslessOriginal_ComesBeforeItsJpeg()
    {
        Write("a.jpg", Original);
        Write("b.png", TestPhotos.Png(Coloured(Scene(1))));

        IReadOnlyList<PhotoCopy> group = Assert.Single(Find().Copies);

        Assert.Equal(("b.png a.jpg", null), (Names(group), group[0].Doubt));
    }

    [Fact]
    public void OfEqualPictures_TheOneWithTheCamerasMetadataComesFirst()
    {
        Write("a.jpg", Original);
        Write("b.jpg", Taken(Original, "2020:01:01 10:00:00"));

        PhotoCopy first = Assert.Single(Find().Copies)[0];

        Assert.Equal(("a.jpg has lost the camera's metadata", null), (first.Reason, first.Doubt));
    }

    [Fact]
    public void WhereEachHasWhatTheOtherLacks_ThereIsADoubt()
    {
        Write("stripped.jpg", Original);
        Write("small.jpg", Taken(PhotoEncoder.Jpeg(Coloured(Scene(1)).Resize(new Size(160, 120)), 90), "2020:01:01 10:00:00"));

        Assert.NotNull(Assert.Single(Find().Copies)[0].Doubt);
    }

    [Fact]
    public void WhereNothingTellsWhichWasTurned_ThereIsADoubt()
    {
        Write("a.png", TestPhotos.Png(Scene(1)));
        Write("b.png", TestPhotos.Png(new Orientation(true, false, false).ToUpright(Scene(1))));

        Assert.Contains("too little tells", Assert.Single(Find().Copies)[0].Doubt);
    }

    [Fact]
    public void ARawFileAndItsJpeg_AreCompanions()
    {
        Write("shot.jpg", Original);
        Write("shot.nef", [.. TestPhotos.Exif(1), .. PhotoEncoder.Jpeg(Coloured(Scene(1)).Resize(new Size(200, 150)), 90)]);
        Assert.Empty(Find().Copies);

        Write("mailed/shot.jpg", Original);
        Write("export.png", TestPhotos.Png(Coloured(Scene(1))));
        IReadOnlyList<PhotoCopy> group = Assert.Single(Find().Copies);

        Assert.Equal("shot.nef shot.jpg mailed/shot.jpg export.png", Names(group));
        Assert.Equal([false, true, false, false], group.Select(copy => copy.IsCompanion));
    }

    [Fact]
    public void FramesOfABurst_AreSimilar_AndApartFromTheirCopies()
    {
        RgbImage Frame(int left) => Paste(Scene(1), TestPhotos.Picture(7, 56, 44), left, 120);
        Write("first.jpg", PhotoEncoder.Jpeg(Frame(100), 90));
        Write("mailed.jpg", PhotoEncoder.Jpeg(Frame(100).Resize(new Size(240, 180)), 90));
        Write("second.jpg", PhotoEncoder.Jpeg(Frame(140), 90));

        PhotoDuplicates found = Find();

        Assert.Equal("first.jpg mailed.jpg", Names(Assert.Single(found.Copies)));
        Assert.Equal("first.jpg second.jpg", Names(Assert.Single(found.Similar)));
    }

    [Fact]
    public void ShotsOfAStillScene_AreToldApartByTheCamerasClock()
    {
        Write("a.jpg", Taken(Original, "2020:01:01 10:00:00"));
        Write("b.jpg", Taken(PhotoEncoder.Jpeg(Coloured(Scene(1)), 85), "2020:01:01 10:00:01"));

        PhotoDuplicates found = Find();

        Assert.Equal((0, 1), (found.Copies.Count, found.Similar.Count));
    }

    [Fact]
    public void DamagedMetadata_IsPassedOver()
    {
        byte[] sound = Taken(Original, "2020:01:01 10:00:00")[6..80];
        Assert.Equal(new DateTime(2020, 1, 1, 10, 0, 0), new CameraTags().Add(sound).Taken);
        var random = new SeededRandom(0);
        for (int trial = 0; trial < 5000; trial++)
        {
            byte[] damaged = sound[..(1 + random.Next(sound.Length))];
            damaged[random.Next(damaged.Length)] = (byte)random.Next(256);
            Assert.Null(Record.Exception(() => new CameraTags().Add(damaged)));
        }
    }

    private static RgbImage Coloured(RgbImage grey)
    {
        for (int at = 0; at < grey.Pixels.Length; at += RgbImage.PixelBytes)
        {
            grey.Pixels[at + 2] = (byte)(40 + (grey.Pixels[at + 2] / 3));
        }

        return grey;
    }

    private static RgbImage Grey(RgbImage photo)
    {
        foreach (ref uint pixel in photo.Packed)
        {
            pixel = Black | (0x010101 * ((pixel >> 8) & 0xFF));
        }

        return photo;
    }

    private static byte[] Taken(byte[] jpeg, string time) =>
    [
        0xFF, 0xD8, 0xFF, 0xE1, 0, 54, .. "Exif\0\0MM\0*"u8, 0, 0, 0, 8, 0, 1, 0x90, 3, 0, 2, 0, 0, 0, 20, 0, 0, 0, 26, 0, 0, 0, 0,
        .. Encoding.ASCII.GetBytes(time + '\0'), .. jpeg[2..],
    ];

    private static string Names(IEnumerable<PhotoCopy> group) => string.Join(' ', group.Select(copy => copy.Photo.Name));

    private string Write(string name, byte[] content) => TestPhotos.Write(_folder[$"photos/{name}"], content);

    private PhotoDuplicates Find()
    {
        using var extractor = new CnnExtractor(new() { Path = TestNetworks.Convolutional(_folder["net.onnx"]) });
        PhotoIndexer.Update(_folder["photos"], _folder["photos.sahx"], extractor);
        using var index = HashIndex.Open(_folder["photos.sahx"]);
        return PhotoDuplicates.Find(index);
    }
}
