using SahFast.Hashing;
using SahFast.Imaging.Folders;
using SahFast.Onnx;
using SahFast.Search;

namespace SahFast.Imaging.Tests.Folders;

public sealed class PhotoLibraryTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly CountingExtractor _extractor;

    public PhotoLibraryTests()
    {
        _extractor = new CountingExtractor(new CnnExtractor(new() { Path = TestNetworks.Convolutional(_folder["net.onnx"]) }));
        TestPhotos.WriteFolder(_folder["home"], 4);
        for (int photo = 0; photo < 3; photo++)
        {
            TestPhotos.Write(_folder[$"usb/{photo:D3}.png"], 10 + photo);
        }
    }

    private string IndexPath => _folder["photos.sahx"];

    public void Dispose()
    {
        _extractor.Dispose();
        _folder.Dispose();
    }

    [UnixFact]
    public void SeveralFolders_HoldEachFileOnce_AndAreRemembered()
    {
        File.CreateSymbolicLink(_folder["usb/alias.png"], "../home/001.png");
        Assert.Equal(7, Update("home usb home/000.png").Count);
        TestPhotos.Write(_folder["usb/new.png"], 20);

        PhotoIndexReport report = Update("home");

        Assert.Equal([_folder["home"], _folder["usb"]], report.Roots);
        Assert.Equal((1, 0), (report.Added, report.Removed));
        Assert.Equal((0, 4), (IdOf("home/000.png"), IdOf("usb/000.png")));
    }

    [UnixTheory]
    [InlineData("home usb", false, false)]
    [InlineData("home usb", false, true)]
    [InlineData("home", true, false)]
    [InlineData("home", true, true)]
    public void Away_KeepsItsIds_UntilPruned(string roots, bool isLinked, bool leavesMountPoint)
    {
        if (isLinked)
        {
            Directory.CreateSymbolicLink(_folder["home/trip"], _folder["usb"]);
        }

        Update(roots);
        Directory.Move(_folder["usb"], _folder["unplugged"]);
        if (leavesMountPoint)
        {
            Directory.CreateDirectory(_folder["usb"]);
        }

        PhotoIndexReport report = Update(roots);

        Assert.Equal((7, 3), (report.Count, Assert.Single(report.Away).Count));
        Assert.Equal(5, IdOf("unplugged/001.png"));
        Assert.Equal(3, Update(roots, new() { Prune = true }).Removed);
        Assert.Empty(Update("home").Away);
    }

    [Fact]
    public void ACopyOfAPhotoThatIsAway_IsANewPhoto_AndARebuildKeepsTheOldFile()
    {
        Update("home usb");
        File.Copy(_folder["usb/001.png"], _folder["home/import.png"]);
        Directory.Move(_folder["usb"], _folder["unplugged"]);

        PhotoIndexReport report = Update("home");

        Assert.Equal((1, 0, 8), (report.Added, report.Moved, report.Count));
        Assert.Equal(IndexPath + ".old", Update("home", new() { Retrain = true }).FormerIndexPath);
    }

    [Theory]
    [InlineData(HashMethod.Sah, true, false)]
    [InlineData(HashMethod.Sah, true, true)]
    [InlineData(HashMethod.Rbq, true, false)]
    [InlineData(HashMethod.Rbq, false, false)]
    public void MovedPhotos_KeepTheirIds_AndAreNotEncoded(HashMethod method, bool keepVectors, bool hasFirstStamps)
    {
        Update("home usb", new() { Training = new() { Method = method, Bits = 32 }, KeepVectors = keepVectors });
        if (hasFirstStamps)
        {
            StampByVersionAlone();
        }

        Move("home/000.png", "usb/sub/renamed.png");
        Move("home/001.png", "home/swap");
        Move("home/002.png", "home/001.png");
        Move("home/swap", "home/002.png");
        _extractor.TakeCalls();

        PhotoIndexReport report = Update("home usb");

        Assert.Equal((3, 7, 0), (report.Moved, report.Count, _extractor.TakeCalls()));
        Assert.Equal([0, 1, 2], [IdOf("usb/sub/renamed.png"), IdOf("home/002.png"), IdOf("home/001.png")]);
    }

    [Fact]
    public void AMovedSecondFolder_IsFollowed()
    {
        Update("home usb");
        Directory.Move(_folder["usb"], _folder["elsewhere"]);
        _extractor.TakeCalls();

        PhotoIndexReport report = Update("elsewhere");

        Assert.Equal([_folder["home"], _folder["elsewhere"]], report.Roots);
        Assert.Equal((7, 0, null), (report.Count, _extractor.TakeCalls(), report.FormerIndexPath));
        using var index = HashIndex.Open(IndexPath);
        Assert.Equal(_folder["elsewhere/001.png"], index.GetName(5));
    }

    [Fact]
    public void AnotherPhotoOfTheSameLengthAndTime_IsNoMove()
    {
        var time = new DateTime(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        void WritePadded(string name, int seed)
        {
            byte[] png = TestPhotos.Png(TestPhotos.Picture(seed));
            File.SetLastWriteTimeUtc(TestPhotos.Write(_folder[name], [.. png, .. new byte[9000 - png.Length]]), time);
        }

        WritePadded("home/one.png", 30);
        Update("home");
        File.Delete(_folder["home/one.png"]);
        WritePadded("home/other.png", 31);

        PhotoIndexReport report = Update("home");

        Assert.Equal((1, 1, 0), (report.Added, report.Removed, report.Moved));
    }

    [Fact]
    public void AnIndexOfSomethingElse_IsUntouchedByAnAbortedRun_AndThenLeftBeside()
    {
        Update("home");
        byte[] before = File.ReadAllBytes(IndexPath);
        Abort("usb", new());
        Assert.Equal(before, File.ReadAllBytes(IndexPath));

        Assert.Equal(3, Update("usb").Count);

        Assert.Equal(before, File.ReadAllBytes(IndexPath + ".old"));
        Assert.Equal(IndexPath + ".old2", Update("home").FormerIndexPath);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void AnAbortedRebuild_LendsNoSettingToALaterRun(bool retrain)
    {
        Update("home", new() { Training = new() { Bits = 16 } });
        Abort("home", new() { Training = new() { Bits = 8 }, KeepVectors = false });

        Assert.Equal(retrain, Update("home", new() { Retrain = retrain }).Replaced);

        using var index = HashIndex.Open(IndexPath);
        Assert.Equal((16, true), (index.Bits, index.KeepsVectors));
    }

    [Fact]
    public void Patterns_AreKept_UntilOthersAreGiven()
    {
        Assert.Equal(3, Update("home", new() { Exclude = ["*1.png"] }).Count);
        Assert.Equal(3, Update("home").Count);
        Assert.Equal(4, Update("home", new() { Exclude = [] }).Count);
    }

    private PhotoIndexReport Update(string roots, PhotoIndexOptions? options = null) =>
        PhotoIndexer.UpdateFolders([.. roots.Split(' ').Select(root => _folder[root])], IndexPath, _extractor, options);

    private void Abort(string root, PhotoIndexOptions options)
    {
        using var interruption = new Interruption("encoding photos", 1);
        Assert.ThrowsAny<OperationCanceledException>(
            () => PhotoIndexer.Update(_folder[root], IndexPath, _extractor, options, interruption, interruption.Token));
        Assert.True(IndexDraft.HasIndex(IndexPath));
    }

    private long IdOf(string photo)
    {
        using var index = HashIndex.Open(IndexPath);
        return new PhotoSearcher(index, _extractor).Search(_folder[photo])[0].Id;
    }

    private void Move(string from, string to)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_folder[to])!);
        File.Move(_folder[from], _folder[to]);
    }

    // As version 0.1 stamped them, from what .NET tells of each file.
    private void StampByVersionAlone()
    {
        using var index = HashIndex.OpenForWriting(IndexPath);
        var vector = new float[index.Model!.PooledDimension];
        foreach (IndexItem item in index.Items)
        {
            var file = new FileInfo(PhotoSearcher.PathOf(index, item.Id));
            long stamp = PhotoStamp.VersionOf(new FileStatus { Length = file.Length, WrittenTicks = file.LastWriteTimeUtc.Ticks });
            index.TryGetVector(item.Id, vector);
            index.Upsert(new ItemBatch { Vectors = vector, Ids = [item.Id], Names = [item.Name], Stamps = [stamp] });
        }

        index.Save();
    }
}
