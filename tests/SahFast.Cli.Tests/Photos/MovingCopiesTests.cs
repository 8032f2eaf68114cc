using System.IO.Hashing;
using System.Text.Json;
using SahFast.Imaging.Decoding;

namespace SahFast.Cli.Tests.Photos;

public sealed class MovingCopiesTests : IDisposable
{
    private const string Record = "sahfast-moves.jsonl";

    private readonly TempFolder _folder = new();
    private readonly string[] _network;

    public MovingCopiesTests()
    {
        _network = ["--network", TestNetworks.Convolutional(_folder["net.onnx"])];
        TestPhotos.WriteFolder(Photos, 4);
        TestPhotos.Write(_folder["photos/sub/one.png"], 1);
        TestPhotos.Write(_folder["photos/sub/two.png"], 2);
    }

    private string Photos => _folder["photos"];

    private string Cleared => _folder["cleared"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void MoveTo_TakesCopiesAndTheirOwnSidecars_AndUndoRestoresEverything()
    {
        // The second one's stem also names a photo that stays.
        TestPhotos.Write(_folder["photos/sub/two.jpg"], PhotoEncoder.Jpeg(TestPhotos.Picture(60), 90));
        Array.ForEach(["one.xmp", "one.png.json", "one.txt", "two.xmp"], name => File.WriteAllText(_folder[$"photos/sub/{name}"], name));
        string[] before = Contents(Photos);

        Run planned = Duplicates(Photos, "--move-to", Cleared, "--dry-run");
        Assert.False(Directory.Exists(Cleared));
        Assert.Equal(planned.Output, Duplicates(Photos, "--move-to", Cleared).Output);

        Assert.Equal([Record, "sub/one.png", "sub/one.png.json", "sub/one.xmp", "sub/two.png"], Names(Cleared));
        Run.Succeeds("duplicates", "--undo", Cleared, "--dry-run");
        Assert.Equal(before.Length - 4, Names(Photos).Length);
        Run.Succeeds("duplicates", "--undo", Cleared);
        Assert.Equal(before, Contents(Photos));
        Assert.Empty(Directory.GetFileSystemEntries(Cleared));
    }

    [Fact]
    public void MoveTo_LeavesADoubtfulGroupAlone()
    {
        var mirror = new Orientation(MirrorX: true, MirrorY: false, Transpose: false);
        TestPhotos.Write(_folder["photos/mirror.png"], TestPhotos.Png(mirror.ToUpright(TestPhotos.Picture(1))));

        Assert.Contains("alone", Duplicates(Photos, "--move-to", Cleared).Error);

        Assert.Equal([Record, "sub/two.png"], Names(Cleared));
    }

    [Fact]
    public void Prefer_OverridesTheOrder_AndAlreadyInKeepsWhatIsThere()
    {
        Duplicates(_folder["photos/sub"], "--already-in", Photos, "--prefer", _folder["photos/sub"], "--move-to", Cleared);
        Assert.False(Directory.Exists(Cleared));

        Duplicates(Photos, "--prefer", _folder["photos/sub"], "--move-to", Cleared);
        Assert.Equal(["001.png", "002.png", Record], Names(Cleared));
    }

    [Fact]
    public void NeitherWay_OverwritesAFile()
    {
        TestPhotos.Write(_folder["cleared/sub/one.png"], [1]);
        Assert.Equal(1, Run.Sahfast(["duplicates", Photos, "--move-to", Cleared, .. _network]).ExitCode);
        Assert.Equal([1], File.ReadAllBytes(_folder["cleared/sub/one.png"]));
        Assert.True(File.Exists(_folder["photos/sub/one.png"]));

        TestPhotos.Write(_folder["photos/sub/two.png"], [2]);
        Assert.Contains("another file is at", Run.Sahfast("duplicates", "--undo", Cleared).Error);
        Assert.Equal([2], File.ReadAllBytes(_folder["photos/sub/two.png"]));

        File.Delete(_folder["photos/sub/two.png"]);
        Run.Succeeds("duplicates", "--undo", Cleared);
        Assert.Equal(["sub/one.png"], Names(Cleared));
    }

    [Fact]
    public void AFolderOfClearedCopies_IsNotSearchedAgain()
    {
        Duplicates(Photos, "--move-to", _folder["photos/0"]);

        Assert.Empty(Duplicates(Photos, "--json").Output);
        Run.Sahfast(["duplicates", Photos, "--move-to", Photos, .. _network]).FailsWith(2, "holds the photos");
    }

    [Theory]
    [InlineData("001.png")]
    [InlineData("sub/one.png")]
    public void Choices_AreNotFollowed_OnceACopyOrItsKeeperHasChanged(string changed)
    {
        string choices = Choices(("001.png", "sub/one.png"), ("sub/two.png", "002.png"));
        string path = _folder[$"photos/{changed}"];
        DateTime written = File.GetLastWriteTimeUtc(path);
        File.WriteAllBytes(path, [.. File.ReadAllBytes(path)[..^1], 0]);
        File.SetLastWriteTimeUtc(path, written);

        Run run = Run.Sahfast("duplicates", "--choices", choices, "--move-to", Cleared);

        Assert.Equal(1, run.ExitCode);
        Assert.Contains("has changed since it was compared", run.Error);
        Assert.Equal(["002.png", Record], Names(Cleared));
    }

    [Fact]
    public void Choices_ThatWouldKeepNothing_OrAreSomethingElse_AreRefused()
    {
        Run Follow(string choices) => Run.Sahfast("duplicates", "--choices", choices, "--move-to", Cleared);

        Follow(Choices(("001.png", "sub/one.png"), ("sub/one.png", "001.png"))).FailsWith(1, "is named twice");
        Follow(Choices(("001.png", "../photos/sub/one.png"))).FailsWith(1, "leads out of the folder");
        Follow(_folder["net.onnx"]).FailsWith(1, "is not a file of choices");
        Run.Sahfast("duplicates", "--undo", Photos).FailsWith(1, "nothing to undo");
        Run.Sahfast("duplicates", Photos, "--dry-run").FailsWith(2, "needs --move-to");
        Run.Sahfast("duplicates").FailsWith(2, "give an index");
    }

    [Fact]
    public void IdenticalFiles_AreFound_ThoughTheyCannotBeDecodedOrAreBlank()
    {
        (string Name, byte[] Content)[] files =
            [("a.jxl", TestPhotos.JpegXl), ("b.jpg", TestPhotos.Truncated), ("c.png", TestPhotos.Blank)];
        foreach ((string name, byte[] content) in files)
        {
            TestPhotos.Write(_folder[$"photos/odd/{name}"], content);
            TestPhotos.Write(_folder[$"photos/odd/again/{name}"], content);
        }

        TestPhotos.Write(_folder["photos/odd/other.jxl"], [.. TestPhotos.JpegXl[..^1], 1]);
        Run.Succeeds(["index", Photos, "-o", _folder["photos.sahx"], .. _network]);

        Assert.Equal(5, Run.Succeeds("duplicates", _folder["photos.sahx"], "--json").JsonLines.Length);
        Assert.Equal(5, Duplicates(Photos, "--json").JsonLines.Length);
        Assert.Equal([2, 2, 2], Duplicates(_folder["photos/odd"], "--json").JsonLines
            .Select(group => group.GetProperty("items").GetArrayLength()));
    }

    private static string[] Names(string folder) =>
    [
        .. Directory.GetFiles(folder, "*", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(folder, path).Replace(Path.DirectorySeparatorChar, '/')).Order(StringComparer.Ordinal),
    ];

    private static string[] Contents(string folder) => Array.ConvertAll(Names(folder), name =>
        $"{name} {File.GetLastWriteTimeUtc(Path.Join(folder, name)):O} {Checksum(Path.Join(folder, name))}");

    private static string Checksum(string path) => $"{XxHash128.HashToUInt128(File.ReadAllBytes(path)):x32}";

    private Run Duplicates(params string[] arguments) => Run.Succeeds(["duplicates", .. arguments, .. _network]);

    private string Choices(params (string Keep, string Move)[] pairs)
    {
        object[] Entry(string place) => Path.GetFullPath(place, Photos) is var path
            ? [new { path, place, bytes = new FileInfo(path).Length, checksum = Checksum(path) }]
            : [];
        var groups = pairs.Select(pair => new { keep = Entry(pair.Keep), move = Entry(pair.Move) });
        File.WriteAllText(_folder["choices.json"], JsonSerializer.Serialize(new { groups }));
        return _folder["choices.json"];
    }
}
