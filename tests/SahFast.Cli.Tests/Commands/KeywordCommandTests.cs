using System.Text.Json;

namespace SahFast.Cli.Tests.Commands;

public sealed class KeywordCommandTests : CommandTest
{
    private readonly string _table;

    public KeywordCommandTests() => _table = SaveLines(
        "items.csv",
        Enumerable.Range(0, Count).Select(row => $"pump XR-{row},{(row % 50 == 7 ? "leaking valves" : "fine")},{row % 2}")
            .Prepend("title,body,odd"));

    [Fact]
    public void Words_FindCodesAndStems_UnderFilters()
    {
        string index = MakeIndex("--keywords", "title,body", "--language", "english");
        Assert.Equal(42, Ids(index, "--words", "xr-42")[0][0]);
        Assert.Equal([[7, 57, 107, 157]], Ids(index, "--words", "a valve leaks"));
        Assert.Equal([[7, 57]], Ids(index, "--words", "--valve", "-k", "2"));
        Assert.Equal([[]], Ids(index, "--words", "valve", "--where", "odd = 0"));
        Assert.Equal([[]], Ids(index, "--words", "valve", "--keywords", "title"));
        Assert.Equal([[]], Ids(index, "--words", ""));
        Assert.Equal([[3], [], [7]], Ids(index, "--words-from", SaveLines("words.txt", ["XR3", "", "\"leak, NOT"]), "-k", "1"));

        JsonElement hit =
            Run.Succeeds("search", index, "--words", "XR-9", "--select", "title", "--json").JsonLines[0].GetProperty("hits")[0];
        Assert.Equal("pump XR-9", hit.GetProperty("fields").GetProperty("title").GetString());
        Assert.Equal("english", Run.Succeeds("info", index, "--json").JsonLines[0].GetProperty("keywords").GetProperty("body").GetString());
    }

    [Fact]
    public void Hybrid_GivesEachVectorItsLine()
    {
        string index = MakeIndex("--keywords", "title");
        string words = SaveLines("words.txt", Enumerable.Range(0, Count).Select(row => $"xr{Count - 1 - row}"));
        string[] search = [index, Vectors, "--words-from", words, "-k", "1", "--weight"];
        Assert.Equal(Enumerable.Range(0, Count).Select(row => (long)row), Ids([.. search, "0"]).Select(hits => hits[0]));
        Assert.Equal(Enumerable.Range(0, Count).Select(row => Count - 1L - row), Ids([.. search, "0.9"]).Select(hits => hits[0]));
        Assert.All(Ids(index, Vectors, "--words", "xr5", "--fusion", "score", "--weight", "0.6"), hits => Assert.Equal(5, hits[0]));
        Run.Sahfast("search", index, Vectors, "--words-from", SaveLines("few.txt", ["a"])).FailsWith(1, "few.txt", "1 lines for 200");
    }

    [Fact]
    public void AnIndex_GainsChangesAndLosesKeywords()
    {
        string index = Make("plain.sahx", "index", Vectors, "--recall", "0.9");
        Run.Sahfast("search", index, "--words", "valves").FailsWith(1, "has no keywords", "update");
        string ids = SaveLines("ids.txt", Enumerable.Range(0, Count));
        Run.Succeeds("update", index, "--ids", ids, "--fields", $"{_table}:title,body", "--keywords", "body");
        Assert.Equal([[]], Ids(index, "--words", "valve"));
        Run.Succeeds("update", index, "--language", "english");
        Run.Succeeds("add", index, Vectors, "--fields", $"{_table}:body");
        Run.Succeeds("remove", index, "57");
        Assert.Equal([[7, 107, 157, 207, 257, 307, 357]], Ids(index, "--words", "valve"));
        Run.Succeeds("update", index, "--keywords", "title");
        Assert.Equal([[1]], Ids(index, "--words", "pumps xr1", "-k", "1"));
        Run.Succeeds("update", index, "--no-keywords");
        Run.Sahfast("search", index, "--words", "pump").FailsWith(1, "has no keywords");
    }

    [Fact]
    public void Mistakes_AreNamed()
    {
        string index = MakeIndex("--keywords", "title");
        string[] build = ["index", Vectors, "-o", Folder["other.sahx"], "--fields", $"{_table}:title,odd"];
        Run.Sahfast([.. build, "--keywords", "body"]).FailsWith(2, "--keywords", "body");
        Run.Sahfast([.. build, "--keywords", "odd"]).FailsWith(2, "fields of text");
        Run.Sahfast([.. build, "--language", "english"]).FailsWith(2, "goes with --keywords");
        Run.Sahfast("update", index, "3", "--keywords", "body").FailsWith(2, "whole index");
        Run.Sahfast("search", index, "--words", "a", "--weight", "0.5").FailsWith(2, "QUERIES");
        Run.Sahfast("search", index, "--words", "a", "--radius", "1").FailsWith(2, "--radius");
        Run.Sahfast("search", index, "--words", "a", "--like", "1").FailsWith(2, "--like");
        Run.Sahfast("search", index, "--words", "a", "--keywords", "body").FailsWith(1, "'body' has no keywords");
        string tooMany = SaveLines("long.txt", [string.Concat(Enumerable.Repeat("a ", 70_000))]);
        Run.Sahfast("search", index, "--words-from", tooMany).FailsWith(1, "line 1", "at most 65536 words");
    }

    private static long[][] Ids(params string[] arguments) =>
        [.. Run.Succeeds(["search", .. arguments, "--json"]).JsonLines.Select(line => HitsOf(line).Select(hit => hit.Id).ToArray())];

    private string MakeIndex(params string[] options) =>
        Make("items.sahx", ["index", Vectors, "--recall", "0.9", "--fields", $"{_table}:title,body,odd", .. options]);
}
