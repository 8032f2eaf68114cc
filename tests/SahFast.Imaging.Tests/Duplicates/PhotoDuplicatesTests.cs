using System.Drawing;
using SahFast.Imaging.Decoding;
using SahFast.Onnx;
using SahFast.Search;
using static SahFast.Imaging.Tests.Duplicates.Scenes;

namespace SahFast.Imaging.Tests.Duplicates;

public sealed class PhotoDuplicatesTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Find_SeesEveryTurnAndMirror_AmongManyOthers()
    {
        TestPhotos.WriteFolder(_folder["photos"], 80);
        for (int way = 0; way < 8; way++)
        {
            var turn = new Orientation((way & 1) != 0, (way & 2) != 0, (way & 4) != 0);
            Write($"{way}-a", Scene(way));
            Write($"{way}-b", turn.ToUpright(Scene(way).Crop(RectangleF.FromLTRB(10, 6, 305, 235), new Size(200, 155))));
        }

        AssertPairs(8);
    }

    [Fact]
    public void Find_SeesThroughBordersAndCaptions_AndPutsTheOriginalFirst()
    {
        Func<RgbImage, RgbImage>[] edits =
        [
            photo => Paste(Flat(320, 700, Black), photo, 0, 230),
            photo => Paste(Flat(420, 340, White), Paste(Flat(340, 260, 0xFF203080), photo, 10, 10), 40, 40),
            photo => Paste(Flat(330, 250, White), photo, 5, 5),
            photo => Paste(Paste(Flat(320, 285, White), photo, 0, 0), Page(1, 160, 30), 80, 248),
            photo => Paste(photo, Page(2, 320, 36), 0, 204).Resize(new Size(240, 180)),
            photo => Paste(photo, TestPhotos.Picture(99, 60, 60), 200, 30).Resize(new Size(240, 180)),
            photo => photo.Crop(RectangleF.FromLTRB(70, 0, 320, 190), new Size(250, 190)),
        ];
        foreach ((int number, Func<RgbImage, RgbImage> edit) in edits.Index())
        {
            Write($"{number}-a", Scene(number));
            Write($"{number}-b", edit(Scene(number)));
        }

        AssertPairs(edits.Length);
    }

    [Fact]
    public void Find_TellsPagesApart_EvenByOneLine()
    {
        for (int number = 0; number < 6; number++)
        {
            RgbImage text = number < 3 ? Page(number, 500, 700) : Paste(Page(9, 500, 700), Page(number, 500, 14), 0, 280);
            RgbImage page = Paste(Flat(620, 880, White), text, 60, 90);
            Write($"{number}-a", page);
            Write($"{number}-b", page.Resize(new Size(434, 616)));
        }

        AssertPairs(6);
    }

    [Fact]
    public void Find_LeavesASecondShotAlone()
    {
        // The nearer, lower half has moved against the rest.
        Write("first", Scene(1));
        Write("second", Paste(Scene(1), Scene(1).Crop(RectangleF.FromLTRB(4, 120, 320, 240), new Size(316, 120)), 0, 120));

        AssertPairs(0);
    }

    [Theory]
    [InlineData(Black)]
    [InlineData(White)]
    public void Find_MatchesASmallThingOnAPlainGround_OnlyWhereItStandsInTheFrame(uint ground)
    {
        RgbImage Shot(int left, int top) => Paste(Flat(640, 480, ground), Scene(1).Resize(new Size(120, 90)), left, top);
        Write("0-a", Shot(200, 150));
        Write("0-b", new Orientation(true, false, true).ToUpright(Shot(200, 150).Resize(new Size(480, 360))));
        Write("nudged", Shot(212, 156));
        Write("moved", Shot(400, 300));

        AssertPairs(1);
    }

    [Fact]
    public void Find_ComparesDarkPicturesAtTheirOwnContrast()
    {
        // One dim scene, with a faint texture that is each shot's own.
        static RgbImage Shot(int seed)
        {
            var random = new SeededRandom(seed);
            RgbImage shot = Scene(1).Resize(new Size(160, 120));
            foreach (ref uint pixel in shot.Packed)
            {
                pixel = Black | (0x010101 * (((pixel & 0xFF) / 6) + (uint)random.Next(5)));
            }

            return shot.Resize(new Size(320, 240));
        }

        Write("0-a", Shot(1));
        Write("0-b", Shot(1).Resize(new Size(280, 210)));
        Write("second", Shot(2));

        AssertPairs(1);
    }

    [Fact]
    public void Find_DoesNotJoinTwoShots_ThroughAWeakLinkBetweenTheirCopies()
    {
        // The lower half has moved, which is plain at full size and slight in the small copies.
        RgbImage[] shots = [Scene(1), Paste(Scene(1), Scene(1).Crop(new RectangleF(1, 120, 316, 120), new Size(316, 120)), 0, 120)];
        foreach ((int number, RgbImage shot) in shots.Index())
        {
            Write($"{number}-a", shot);
            Write($"{number}-b", shot.Resize(new Size(96, 72)));
        }

        AssertPairs(2);
    }

    [Fact]
    public void Find_JoinsTwoCrowdsOfOnePhoto_AtAnyThreadCount()
    {
        for (int copy = 0; copy < 16; copy++)
        {
            Write($"whole-{copy}", Scene(1).Resize(new Size(200 + copy, 150)));
            Write($"cropped-{copy}", Scene(1).Crop(RectangleF.FromLTRB(40, 30, 320, 240), new Size(200 + copy, 150)));
        }

        using HashIndex index = Index();
        IEnumerable<long> Order(int threads) => Assert.Single(PhotoDuplicates.Find(index, threads: threads).Copies).Select(copy => copy.Id);

        Assert.Equal(32, Order(1).Count());
        Assert.Equal(Order(1), Order(3));
    }

    [UnixFact]
    public void Find_NeverListsOneFileTwice()
    {
        Write("a", Scene(1));
        Write("b", Scene(1));
        using HashIndex index = Index();
        Assert.Equal([null, 0L], Assert.Single(PhotoDuplicates.Find(index).Copies).Select(copy => copy.IdenticalTo));

        File.Delete(_folder["photos/b.jpg"]);
        File.CreateSymbolicLink(_folder["photos/b.jpg"], "a.jpg");

        Assert.Empty(PhotoDuplicates.Find(index).Groups);
    }

    [Fact]
    public void Find_AtASimilarityOfOne_WantsTheSamePixels()
    {
        Write("a", Scene(1));
        TestPhotos.Write(_folder["photos/b.png"], TestPhotos.Png(PhotoDecoder.Decode(_folder["photos/a.jpg"])));
        TestPhotos.Write(_folder["photos/c.png"], TestPhotos.Png(Scene(1)));
        TestPhotos.Write(_folder["photos/dot.png"], TestPhotos.Png(Flat(1, 1, Black)));
        TestPhotos.Write(_folder["photos/strip.png"], TestPhotos.Png(Scene(1).Resize(new Size(2000, 2))));
        using HashIndex index = Index();

        Assert.Equal([[0, 1]], PhotoDuplicates.Find(index, similarity: 1).Groups);
    }

    private void Write(string name, RgbImage picture) => TestPhotos.Write(_folder[$"photos/{name}.jpg"], PhotoEncoder.Jpeg(picture, 85));

    private HashIndex Index()
    {
        using var extractor = new CnnExtractor(new() { Path = TestNetworks.Convolutional(_folder["net.onnx"]) });
        PhotoIndexer.Update(_folder["photos"], _folder["photos.sahx"], extractor);
        return HashIndex.Open(_folder["photos.sahx"]);
    }

    private void AssertPairs(int count)
    {
        using HashIndex index = Index();
        Assert.Equal(
            Enumerable.Range(0, count).Select(number => $"{number}-a.jpg {number}-b.jpg"),
            PhotoDuplicates.Find(index).Copies.Select(group => string.Join(' ', group.Select(copy => Path.GetFileName(copy.Path)))));
    }
}
