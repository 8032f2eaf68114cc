using System.Text.Json;

namespace SahFast.Cli.Tests.Photos;

public sealed class DuplicatesCommandTests : IDisposable
{
    // Windows allows no markup in a name.
    private static readonly string Copy = OperatingSystem.IsWindows() ? "&copy.png" : "<b>copy.png";

    private readonly TempFolder _folder = new();
    private readonly string[] _network;

    /// <summary>The card has an enlarged copy of the library's 001. Each also has a pair of its own.</summary>
    public DuplicatesCommandTests()
    {
        _network = ["--network", TestNetworks.Convolutional(_folder["net.onnx"])];
        TestPhotos.WriteFolder(Library, 12);
        TestPhotos.Write(_folder[$"library/sub/{Copy}"], 4);
        TestPhotos.Write(_folder["card/001.png"], TestPhotos.Png(TestPhotos.Picture(1).Resize(new(192, 144))));
        TestPhotos.Write(_folder["card/002.png"], 50);
        TestPhotos.Write(_folder["card/003.png"], 50);
    }

    private string Library => _folder["library"];

    private string Card => _folder["card"];

    private string Index => _folder["library.sahx"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Duplicates_DescribesEachCopy_AndDeletesNothing()
    {
        string copy = _folder[$"library/sub/{Copy}"];

        Run run = Run.Succeeds(["duplicates", Library, "--json", "--html", _folder["groups.html"], .. _network]);

        JsonElement[] items = [.. Assert.Single(run.JsonLines).GetProperty("items").EnumerateArray()];
        string page = File.ReadAllText(_folder["groups.html"]);
        Assert.Equal(["id", "name", "path", "width", "height", "bytes"], items[0].EnumerateObject().Select(field => field.Name));
        Assert.Equal(
            ["12", $"sub/{Copy}", copy, "96", "72", $"{new FileInfo(copy).Length}", "4"],
            items[1].EnumerateObject().Select(field => field.Value.ToString()));
        Assert.Equal(2, page.AsSpan().Count("<img"));
        Assert.Contains("identical to 004.png", page);
        Assert.DoesNotContain("<b>", page);
        Assert.Equal(13, Directory.GetFiles(Library, "*", SearchOption.AllDirectories).Length);
    }

    [UnixFact]
    public void Duplicates_OfSeveralFolders_CountsEachFileOnce()
    {
        Directory.CreateSymbolicLink(_folder["link"], Library);

        Assert.Equal(
            ["library/001.png card/001.png", $"library/004.png library/sub/{Copy}", "card/002.png card/003.png"],
            Groups([Library, Card, _folder["link"], _folder["library/sub"], .. _network]));
    }

    [Fact]
    public void AlreadyIn_ListsOnlyPairsAcross_ByEveryRoute()
    {
        Run.Succeeds(["index", Library, "-o", Index, .. _network]);
        Run.Succeeds(["index", Library, Card, "-o", _folder["both.sahx"], .. _network]);
        byte[] before = File.ReadAllBytes(Index);
        string[][] routes =
        [
            [Card, "--already-in", Library, .. _network],
            [Library, Card, "--already-in", Library, .. _network],
            [Card, "--already-in", Index],
            [_folder["both.sahx"], "--already-in", Library],
        ];

        Assert.All(routes, route => Assert.Equal(["library/001.png card/001.png"], Groups(route)));
        Assert.Contains("1 of the 3 photos are already in", Run.Succeeds("duplicates", Card, "--already-in", Index).Error);
        Assert.Equal([$"library/004.png library/sub/{Copy}"], Groups(_folder["library/sub"], "--already-in", Index));
        Assert.Equal(before, File.ReadAllBytes(Index));
    }

    [Theory]
    [InlineData("--quiet")]
    [InlineData("--codes-only")]
    public void Duplicates_WorksOnAQuantizersIndex(string option)
    {
        Run.Succeeds(["index", Library, Card, "-o", Index, "--method", "rbq", option, .. _network]);

        Assert.Equal(3, Groups(Index).Length);
    }

    [Fact]
    public void Duplicates_RefusesWhatItCannotAnswer()
    {
        Run.Succeeds(["index", Library, "-o", Index, .. _network]);

        Run.Sahfast(["duplicates", Library, "--already-in", Library, .. _network]).FailsWith(2, "nothing to compare");
        Run.Sahfast("duplicates", Index, _folder["net.onnx"]).FailsWith(2, "only one index");
        Run.Sahfast("duplicates", Index, _folder["absent"]).FailsWith(1, "absent: no such folder");
    }

    private string[] Groups(params string[] arguments) =>
    [
        .. Run.Succeeds(["duplicates", "--json", .. arguments]).JsonLines.Select(group => string.Join(' ', group.GetProperty("items")
            .EnumerateArray().Select(item => Path.GetRelativePath(_folder["."], item.GetProperty("path").GetString()!)))
            .Replace(Path.DirectorySeparatorChar, '/')),
    ];
}
