using System.Numerics;
using System.Text.Json;

namespace SahFast.Cli.Tests.Commands;

public class IndexCommandTests : CommandTest
{
    private const int Codes = 1500;

    private readonly byte[] _codes;
    private readonly string _codeFile;

    public IndexCommandTests()
    {
        var random = new SeededRandom(5);
        _codes = [.. Enumerable.Range(0, Codes * 2).Select(_ => (byte)random.Next(256))];
        _codeFile = Save("codes.npy", _codes, Codes, 2);
    }

    [Theory]
    [InlineData(10, 16)]
    [InlineData(3, 16, "-k", "3")]
    [InlineData(Codes, 16, "-k", "2000000000")]
    [InlineData(Codes, 0, "--radius", "0")]
    [InlineData(Codes, 4, "--radius", "4")]
    [InlineData(Codes, 9, "--radius", "9")]
    [InlineData(100, 9, "--radius", "9", "--max-hits", "100")]
    public void Search_AgreesWithBruteForce(int most, int radius, params string[] options)
    {
        string index = Make("a.sahx", "index", "--codes", _codeFile, "--multi-index");
        JsonElement[] lines = Run.Succeeds(["search", index, "--codes", Save("q.npy", _codes[..8], 4, 2), "--json", .. options]).JsonLines;
        Assert.Equal([0, 1, 2, 3], lines.Select(line => line.GetProperty("query").GetInt32()));
        Assert.All(lines, (line, query) => Assert.Equal(Ranking(query).Where(hit => hit.Distance <= radius).Take(most), HitsOf(line)));
    }

    [Fact]
    public void Search_PrintsTheContractsJsonAndKeepsNamesAsText()
    {
        string codes = Save<byte>("two.npy", [0b1110_0000, 0], 2, 1);
        string query = Save<byte>("q.npy", [0], 1);
        Assert.Equal(
            """{"query":0,"hits":[{"id":1,"distance":0},{"id":0,"distance":3}]}""" + "\n",
            Run.Succeeds("search", Make("a.sahx", "index", "--codes", codes), "--codes", query, "--json").Output);
        string named = Make("b.sahx", "index", "--codes", codes, "--names",
            SaveLines("n.txt", ["é\"\u001B[2J", "b"]), "--ids", SaveLines("i.txt", [17, -3]));
        string json = Run.Succeeds("search", named, "--codes", query, "--json").Output;
        Assert.Contains("""{"id":17,"distance":3,"name":"é\"\u001B[2J"}""", json, StringComparison.Ordinal);
        Assert.EndsWith("17           3  é\"?[2J\n", Run.Succeeds("search", named, "--codes", query).Output, StringComparison.Ordinal);
    }

    [Fact]
    public void Search_FiltersById()
    {
        string index = Make("a.sahx", "index", "--codes", _codeFile);
        string only = SaveLines("only.txt", Enumerable.Range(0, 40));
        Run run = Run.Succeeds(
            "search", index, "--codes", Save("q.npy", _codes[..2], 2), "--json", "--only", only, "--except", SaveLines("not.txt", [0, 5]));
        Assert.Equal(Ranking(0).Where(hit => hit.Id is < 40 and not (0 or 5)).Take(10), HitsOf(run.JsonLines[0]));
    }

    [Fact]
    public void Search_DefaultsToTheBestScoreThatTheIndexSupports()
    {
        string kept = Make("kept.sahx", "index", Vectors, "--bits", "16", "--keep-vectors");
        string plain = Make("plain.sahx", "index", Vectors, "--model", kept);
        string queries = SaveRandom("q.npy", 3, Dimension);
        string Search(string index, params string[] options) => Run.Succeeds(["search", index, queries, "--json", .. options]).Output;
        Assert.Equal(Search(kept, "--score", "exact"), Search(kept));
        Assert.Equal(Search(kept, "--score", "asymmetric"), Search(plain));
        Assert.Equal(
            Run.Succeeds("search", plain, "--codes", Make("qc.npy", "encode", queries, "--model", plain), "--json").Output,
            Search(plain, "--score", "hamming"));
        Run.Sahfast("search", plain, queries, "--score", "exact").FailsWith(1, plain, "--keep-vectors");
    }

    [Fact]
    public void AddRemoveAndCompact_LeaveWhatIndexingTheRestWould()
    {
        string index = Make("a.sahx", "index", "--codes", _codeFile, "--shard", "0/2");
        Run.Succeeds("add", index, "--codes", Save("rest.npy", _codes[Codes..], Codes / 2, 2));
        string first = Save("first.npy", _codes[..2], 1, 2);
        Run.Sahfast("add", index, "--codes", first, "--ids", SaveLines("i.txt", [7])).FailsWith(1, "id 7 is already", "--replace");
        Run.Succeeds("add", index, "--codes", first, "--ids", Folder["i.txt"], "--replace");
        Assert.Contains("did not hold 1 of the 3",
            Run.Succeeds("remove", index, "3", "-1", "--ids", SaveLines("gone.txt", [900])).Error, StringComparison.Ordinal);
        Run.Succeeds("compact", index);

        _codes.AsSpan(0, 2).CopyTo(_codes.AsSpan(14));
        Assert.Equal(Ranking(0).Where(hit => hit.Id is not (3 or 900)),
            HitsOf(Run.Succeeds("search", index, "--codes", first, "-k", "9999", "--json").JsonLines[0]));
        JsonElement info = Run.Succeeds("info", index, "--verify", "--json").JsonLines[0];
        Assert.Equal((Codes - 2, true), (info.GetProperty("count").GetInt32(), info.GetProperty("verified").GetBoolean()));
    }

    [Fact]
    public void Index_KeepsRowNumbersInAShard()
    {
        string index = Make("a.sahx", "index", "--codes", _codeFile, "--shard", "2/3");
        Run run = Run.Succeeds("search", index, "--codes", Save("q.npy", _codes[..2], 2), "--json");
        Assert.Equal(Ranking(0).Where(hit => hit.Id >= 1000).Take(10), HitsOf(run.JsonLines[0]));
    }

    [Fact]
    public void AnEmptyIndex_HasNoHits()
    {
        string index = Make("a.sahx", "index", "--codes", Save<byte>("none.npy", [], 0, 2));
        Assert.Empty(HitsOf(Run.Succeeds("search", index, "--codes", Save("q.npy", _codes[..2], 2), "--json").JsonLines[0]));
    }

    private IEnumerable<(long Id, double Distance)> Ranking(int query) => Enumerable.Range(0, Codes)
        .Select(id => (Id: (long)id, Distance: (double)BitOperations.PopCount(
            (uint)(BitConverter.ToUInt16(_codes, 2 * id) ^ BitConverter.ToUInt16(_codes, 2 * query)))))
        .OrderBy(hit => hit.Distance);
}
