using SahFast.Hashing;
using SahFast.Imaging.Decoding;
using SahFast.Onnx;
using SahFast.Search;

namespace SahFast.Imaging.Tests.Folders;

public sealed class PhotoIndexerTests : IDisposable
{
    private const int Many = 100;

    private readonly TempFolder _folder = new();
    private readonly CountingExtractor _extractor;

    public PhotoIndexerTests() =>
        _extractor = new CountingExtractor(new CnnExtractor(new() { Path = TestNetworks.Convolutional(_folder["net.onnx"]) }));

    private string Photos => _folder["photos"];

    private string IndexPath => _folder["photos.sahx"];

    public void Dispose()
    {
        _extractor.Dispose();
        _folder.Dispose();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(Many)]
    public void Update_MakesAnIndexInWhichEachPhotoFindsItself(int count)
    {
        TestPhotos.WriteFolder(Photos, count);
        Assert.Equal(count, Update().Added);

        using var index = HashIndex.Open(IndexPath);
        using FeatureExtractor remade = Extractors.For(index.Model);
        var searcher = new PhotoSearcher(index, remade);
        Assert.All(Directory.GetFiles(Photos), photo => Assert.Equal(photo, searcher.Search(photo)[0].Path));
        Assert.False(Directory.Exists(IndexPath + ".partial"));
    }

    [Fact]
    public void Update_ExtractsEachPhotoOnce_ThenOnlyWhatChanged()
    {
        TestPhotos.WriteFolder(Photos, Many);
        Update(new() { TrainingPhotos = Many - 2 });
        Assert.Equal(Many, _extractor.TakeCalls());
        byte[] first = File.ReadAllBytes(IndexPath);

        Update();
        Assert.Equal(0, _extractor.TakeCalls());
        Assert.Equal(first, File.ReadAllBytes(IndexPath));

        File.Delete(_folder["photos/003.png"]);
        TestPhotos.Write(_folder["photos/004.png"], 1004);
        TestPhotos.Write(_folder["photos/005.png"], TestPhotos.Truncated);
        TestPhotos.Write(_folder["photos/000-new.png"], 1000);
        PhotoIndexReport report = Update();

        Assert.Equal((1, 1, 2, Many - 1, 2), (report.Added, report.Changed, report.Removed, report.Count, _extractor.TakeCalls()));
        using var index = HashIndex.Open(IndexPath);
        var searcher = new PhotoSearcher(index, _extractor);
        long Found(string name) => searcher.Search(_folder[$"photos/{name}"])[0].Id;
        Assert.Equal([4, 6, Many], [Found("004.png"), Found("006.png"), Found("000-new.png")]);
        Assert.False(index.Contains(3) || index.Contains(5));
    }

    [Theory]
    [InlineData("extracting features", 40, 0)]
    [InlineData("SAH", 1, 0)]
    [InlineData("encoding photos", 128, 0)]
    [InlineData("encoding photos", 140, 12)]
    public void Update_ResumesToTheSameFile(string stage, int step, int mostRepeated)
    {
        const int Count = 2 * Many;
        TestPhotos.WriteFolder(Photos, Count);
        var options = new PhotoIndexOptions { TrainingPhotos = Many };
        PhotoIndexer.Update(Photos, _folder["whole.sahx"], _extractor, options with { Threads = 2 });
        _extractor.TakeCalls();

        using var interruption = new Interruption(stage, step);
        Assert.ThrowsAny<OperationCanceledException>(
            () => PhotoIndexer.Update(Photos, IndexPath, _extractor, options, interruption, interruption.Token));
        Assert.False(File.Exists(IndexPath));
        Update(options);

        Assert.InRange(_extractor.TakeCalls(), Count, Count + mostRepeated);
        Assert.Equal(File.ReadAllBytes(_folder["whole.sahx"]), File.ReadAllBytes(IndexPath));
    }

    [UnixFact]
    public void Update_SkipsBadPhotosByName()
    {
        TestPhotos.WriteFolder(Photos, 3);
        TestPhotos.Write(_folder["photos/blank.png"], TestPhotos.Blank);
        TestPhotos.Write(_folder["photos/cut.jpg"], TestPhotos.Truncated);
        TestPhotos.Write(_folder["photos/huge.png"], TestPhotos.Oversized);
        TestPhotos.Write(_folder["photos/sub/phone.HEIC"], TestPhotos.Heic);
        File.CreateSymbolicLink(_folder["photos/gone.jpg"], "nowhere.jpg");
        File.CreateSymbolicLink(_folder["photos/self.jpg"], "self.jpg");

        PhotoIndexReport report = Update();

        Assert.Equal(3, report.Count);
        Assert.Equal(
            ["blank.png", "cut.jpg", "gone.jpg", "huge.png", "self.jpg", "sub/phone.HEIC"], report.Skipped.Select(skipped => skipped.Name));
        Assert.Equal("is featureless", report.Skipped[0].Reason);
    }

    [Fact]
    public void Update_LeavesTheIndex_WhenNoPhotoCanBeRead()
    {
        TestPhotos.WriteFolder(Photos, 1);
        Update();
        byte[] before = File.ReadAllBytes(IndexPath);

        TestPhotos.Write(_folder["photos/000.png"], TestPhotos.Truncated);
        Assert.Contains("none of its photos", Assert.Throws<InvalidDataException>(() => Update()).Message);
        Assert.Throws<InvalidDataException>(() => Update(new() { Retrain = true }));
        File.Delete(_folder["photos/000.png"]);
        Assert.Contains("holds no photos", Assert.Throws<InvalidDataException>(() => Update()).Message);

        Assert.Equal(before, File.ReadAllBytes(IndexPath));
        Assert.False(Directory.Exists(IndexPath + ".partial"));
    }

    [Fact]
    public void Update_TellsOfAnOutgrownModel_AndRetrainsWithItsSettings()
    {
        TestPhotos.WriteFolder(Photos, 5);
        Assert.False(Update(new() { Training = new TrainingOptions { Bits = 16, Method = HashMethod.Itq } }).HasOutgrownModel);
        TestPhotos.WriteFolder(Photos, 21);
        Assert.True(Update().HasOutgrownModel);

        PhotoIndexReport report = Update(new() { Retrain = true });

        Assert.Equal((false, true, 21), (report.HasOutgrownModel, report.Replaced, report.TrainingPhotos));
        using var index = HashIndex.Open(IndexPath);
        Assert.Equal((16, HashMethod.Itq), (index.Bits, index.Model!.Method));
    }

    [Fact]
    public void Update_FollowsAFolderThatMoved()
    {
        TestPhotos.WriteFolder(Photos, 5);
        Update();
        Directory.Move(Photos, _folder["moved"]);
        _extractor.TakeCalls();

        PhotoIndexer.Update(_folder["moved"], IndexPath, _extractor);

        Assert.Equal(0, _extractor.TakeCalls());
        using var index = HashIndex.Open(IndexPath);
        Assert.Equal(_folder["moved/002.png"], new PhotoSearcher(index, _extractor).Search(_folder["moved/002.png"])[0].Path);
    }

    [Fact]
    public void AModel_RefusesOtherFeatures()
    {
        TestPhotos.WriteFolder(Photos, 5);
        Update();
        using var index = HashIndex.Open(IndexPath);
        using var other = new CnnExtractor(new() { Path = _folder["net.onnx"], InputSize = 32 });

        Assert.Contains("\"cnn size=64\" features, and these are \"cnn size=32\"",
            Assert.Throws<InvalidDataException>(() => new PhotoSearcher(index, other)).Message);
        Assert.Throws<InvalidDataException>(() => PhotoIndexer.Update(Photos, _folder["other.sahx"], other, new() { Model = index.Model }));
        TestNetworks.Convolutional(_folder["net.onnx"], seed: 1);
        Assert.Contains("network=", Assert.Throws<InvalidDataException>(() => Extractors.For(index.Model)).Message);
    }

    [Fact]
    public void Duplicates_AreGrouped_HoweverManyCopies()
    {
        TestPhotos.WriteFolder(Photos, 30);
        TestPhotos.Write(_folder["photos/copy-a.jpg"], PhotoEncoder.Jpeg(TestPhotos.Picture(7), 95));
        for (int copy = 0; copy < 40; copy++)
        {
            TestPhotos.Write(_folder[$"photos/copy-b{copy}.png"], 2);
        }

        Update();
        File.Delete(_folder["photos/009.png"]);

        using var index = HashIndex.Open(IndexPath);
        PhotoDuplicates found = PhotoDuplicates.Find(index, threads: 2);
        long[][] expected = [[2, .. Enumerable.Range(31, 40).Select(id => (long)id)], [7, 30]];
        Assert.Equal(expected, found.Groups);
        Assert.Equal([new SkippedPhoto("009.png", "no such file")], found.Skipped);
    }

    private PhotoIndexReport Update(PhotoIndexOptions? options = null) => PhotoIndexer.Update(Photos, IndexPath, _extractor, options);
}
