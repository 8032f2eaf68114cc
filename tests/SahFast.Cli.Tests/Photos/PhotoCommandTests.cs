using System.Text.Json;
using SahFast.Formats;
using SahFast.Imaging;

namespace SahFast.Cli.Tests.Photos;

public sealed class PhotoCommandTests : IDisposable
{
    private const int Count = 12;

    private readonly TempFolder _folder = new();
    private readonly string[] _network;

    public PhotoCommandTests()
    {
        _network = ["--network", TestNetworks.Convolutional(_folder["net.onnx"])];
        TestPhotos.WriteFolder(Photos, Count);
    }

    private string Photos => _folder["photos"];

    private string Index => _folder["photos.sahx"];

    private string Model => _folder["photos.sahm"];

    public void Dispose() => _folder.Dispose();

    [UnixFact]
    public void IndexThenSearch_NamesWhatItSkips_AndKeepsNamesAsText()
    {
        const string Markup = "<img src=x onerror=alert(1)> & \"é写\".PNG";
        TestPhotos.Write(_folder[$"photos/{Markup}"], 100);
        TestPhotos.Write(_folder["photos/new.jxl"], TestPhotos.JpegXl);
        TestPhotos.Write(_folder["photos/cut.jpg"], TestPhotos.Truncated);

        string log = Run.Succeeds(["index", Photos, "-o", Index, .. _network]).Error;
        Run search = Run.Succeeds("search", Index, _folder[$"photos/{Markup}"], "-k", "3", "--json", "--html", _folder["hits.html"]);

        Assert.Contains("skipped new.jxl: JPEG XL is not supported", log);
        Assert.Contains("13 photos; 13 new, 0 changed, 0 removed, 2 skipped", log);
        Assert.Equal(Markup, FirstName(Assert.Single(search.JsonLines)));
        string page = File.ReadAllText(_folder["hits.html"]);
        Assert.Equal(4, page.AsSpan().Count("<img src=\"data:image/jpeg;base64,/9j/"));
        Assert.Equal(4, page.AsSpan().Count("<img"));
    }

    [Fact]
    public void Index_RerunKeepsItsSettings_AndOthersRebuild()
    {
        Run.Succeeds(["index", Photos, "-o", Index, "--bits", "16", "--codes-only", .. _network]);
        Assert.Contains("0 new, 0 changed", Run.Succeeds("index", Photos, "-o", Index).Error);
        Assert.Equal("asymmetric", Run.Succeeds("info", Index, "--json").JsonLines[0].GetProperty("bestScore").GetString());
        Assert.Contains("rebuilt", Run.Succeeds("index", Photos, "-o", Index, "--bits", "24").Error);
        Assert.Equal(24, Run.Succeeds("info", Index, "--json").JsonLines[0].GetProperty("bits").GetInt32());

        TestPhotos.WriteFolder(Photos, 5 * Count);
        Assert.Contains("outgrown its model", Run.Succeeds("index", Photos, "-o", Index).Error);
    }

    [Fact]
    public void Search_FindsEachPartOfACollageByItsBox()
    {
        var collage = new RgbImage(96, 144);
        byte[] pixels = [.. TestPhotos.Picture(3).Pixels, .. TestPhotos.Picture(8).Pixels];
        pixels.CopyTo(collage.Pixels, 0);
        string query = TestPhotos.Write(_folder["collage"], TestPhotos.Png(collage));
        Run.Succeeds(["index", Photos, "-o", Index, .. _network]);

        Assert.Equal("003.png", FirstName(Run.Succeeds("search", Index, query, "--crop", "0,0,96,72", "--json").JsonLines[0]));
        Assert.Equal("008.png", FirstName(Run.Succeeds("search", Index, query, "--crop", "0,72,96,144", "--json").JsonLines[0]));
        Run.Sahfast("search", Index, query, "--crop", "200,0,300,50").FailsWith(1, "collage", "outside");
        Run.Sahfast("search", Index, query, "--crop", "9,9,5,5").FailsWith(2, "--crop");
    }

    [Fact]
    public void Search_NumbersAFoldersQueriesAroundTheSkipped_AndFailsOnOneBadPhoto()
    {
        Run.Succeeds(["index", Photos, "-o", Index, .. _network]);
        string bad = TestPhotos.Write(_folder["photos/001.png"], TestPhotos.Blank);

        JsonElement[] lines = Run.Succeeds("search", Index, Photos, "--json").JsonLines;

        Assert.Equal(Enumerable.Range(0, Count).Except([1]), lines.Select(line => line.GetProperty("query").GetInt32()));
        Assert.All(lines, line => Assert.Equal(line.GetProperty("file").GetString(), FirstName(line)));
        Run.Sahfast("search", Index, bad).FailsWith(1, $"{bad}: is featureless");
        Run.Sahfast("search", Index, _folder["none.jpg"]).FailsWith(1, "none.jpg: no such file");
    }

    [Fact]
    public void Model_RefusesOtherFeatures_AndTakesItsNetworkFromANewPlace()
    {
        Run.Succeeds(["train", Photos, "-o", Model, "--input-size", "32", .. _network]);
        string[] encode = ["encode", Photos, "--model", Model, "-o", _folder["codes.npy"]];

        Run.Sahfast([.. encode, "--features", "sift"]).FailsWith(1, "mismatch", "\"cnn\"", "\"sift\"");
        Run.Sahfast([.. encode, "--input-size", "64"]).FailsWith(1, "mismatch", "size=32", "size=64");
        Run.Sahfast([.. encode, "--upright"]).FailsWith(2, "--upright");
        File.Move(_folder["net.onnx"], _folder["moved.onnx"]);
        Run.Sahfast(encode).FailsWith(1, "net.onnx: no such network file");
        Run.Succeeds([.. encode, "--network", _folder["moved.onnx"]]);
    }

    [Fact]
    public void Extract_WritesWhatEncodingThePhotosUses()
    {
        Run.Succeeds(["train", Photos, "-o", Model, .. _network]);
        Run.Succeeds(["extract", Photos, "-o", _folder["all.npy"], "--write-names", _folder["names.txt"], .. _network]);
        Run.Succeeds(["extract", Photos, "-o", _folder["each"], .. _network]);
        byte[] Output(string command, string input)
        {
            Run.Succeeds(command, input, "--model", Model, "-o", _folder["out.npy"]);
            return File.ReadAllBytes(_folder["out.npy"]);
        }

        using NumericArray all = ArrayFile.Open(_folder["all.npy"]);
        Assert.Equal([Count, 64, TestNetworks.Channels], all.Shape);
        Assert.Equal("011.png", File.ReadLines(_folder["names.txt"]).Last());
        Assert.Equal(Output("pool", Photos), Output("pool", _folder["all.npy"]));
        Assert.Equal(Output("encode", Photos), Output("encode", _folder["each"]));
    }

    [Fact]
    public void Shards_MergeToTheUnshardedIndex()
    {
        TestPhotos.Write(_folder["photos/002.png"], TestPhotos.Truncated);
        Run.Succeeds(["train", Photos, "-o", Model, .. _network]);
        string[] shards = [_folder["0.sahx"], _folder["1.sahx"], _folder["2.sahx"]];
        void AssertMergeEqualsWhole(string whole)
        {
            Run.Succeeds("index", Photos, "-o", whole, "--model", Model);
            Assert.All(shards, (shard, number) => Run.Succeeds("index", Photos, "-o", shard, "--model", Model, "--shard", $"{number}/3"));
            Run.Succeeds(["merge", .. shards, "-o", _folder["merged.sahx"]]);
            Assert.Equal(File.ReadAllBytes(whole), File.ReadAllBytes(_folder["merged.sahx"]));
        }

        AssertMergeEqualsWhole(Index);
        TestPhotos.Write(_folder["photos/005b.png"], 77);
        AssertMergeEqualsWhole(_folder["later.sahx"]);
    }

    [Fact]
    public void AddAndIndex_FollowSeveralFolders_AndKeepOneThatIsAway()
    {
        string card = Path.GetDirectoryName(TestPhotos.Write(_folder["card/000.png"], 50))!;
        Run.Succeeds(["index", Photos, "-o", Index, .. _network]);

        Assert.Contains("13 items, 1 of them new", Run.Succeeds("add", Index, card).Error);
        Assert.Contains("13 items, 0 of them new", Run.Succeeds("add", Index, card, _folder["photos/003.png"]).Error);
        Assert.Equal(_folder["card/000.png"], FirstName(Run.Succeeds("search", Index, card, "--json").JsonLines[0]));
        Directory.Move(card, _folder["unplugged"]);
        Assert.Contains("1 photos are away", Run.Succeeds("index", Photos, card, "-o", Index, "--quiet").Error);
        Run.Sahfast("index", Photos, _folder["typo"], "-o", Index).FailsWith(1, "typo: no such folder");
        Assert.Contains("12 photos; 0 new, 0 changed, 1 removed", Run.Succeeds("index", Photos, "-o", Index, "--prune").Error);
    }

    [Fact]
    public void Index_OverAnIndexOfOtherPhotos_WarnsEvenWhenQuiet()
    {
        TestPhotos.Write(_folder["work/000.png"], 50);
        Run.Succeeds(["index", Photos, "-o", Index, "--exclude", "*.gif", "--exclude", "01?.png", .. _network]);

        Assert.Contains($"the old file is now {Index}.old", Run.Succeeds("index", _folder["work"], "-o", Index, "--quiet").Error);
        Assert.Equal(10, Run.Succeeds("info", Index + ".old", "--json").JsonLines[0].GetProperty("count").GetInt32());
    }

    [Fact]
    public void Demo_OnAFolder_EndsInAPage()
    {
        Run run = Run.Succeeds(["demo", Photos, "-o", _folder["demo"], .. _network]);
        Assert.InRange(ExactPrecision(run), 50, 100);
        Assert.Contains("<figure class=\"right\">", File.ReadAllText(_folder["demo/index.html"]));
    }

    [Fact]
    public void Demo_OnSyntheticFeatures_SaysSo_AndFindsTheScenes()
    {
        Run run = Run.Succeeds("demo", "--synthetic");
        Assert.StartsWith("Synthetic data", run.Output, StringComparison.Ordinal);
        Assert.InRange(ExactPrecision(run), 80, 100);
    }

    private static string? FirstName(JsonElement line) => line.GetProperty("hits")[0].GetProperty("name").GetString();

    private static double ExactPrecision(Run run) => double.Parse(
        run.Output.Split('\n').Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .Single(words => words is ["exact", ..])[1],
        System.Globalization.CultureInfo.InvariantCulture);
}
