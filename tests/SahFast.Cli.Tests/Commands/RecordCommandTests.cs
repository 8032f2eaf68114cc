using System.Text.Json;

namespace SahFast.Cli.Tests.Commands;

public sealed class RecordCommandTests : CommandTest
{
    private readonly string _table;

    public RecordCommandTests() => _table = SaveLines(
        "table.csv", ["tenant,year,live",
            .. Enumerable.Range(0, Count).Select(row => $"{(row % 4 == 0 ? "o'hara" : "007x")},{2000 + (row % 30)},{row % 3 == 0}")]);

    [Theory]
    [InlineData("--recall", "0.95")]
    [InlineData("--bits", "16")]
    public void Search_FiltersAndSelects(params string[] kind)
    {
        string index = Make("i.sahx", ["index", Vectors, "--fields", $"{_table}:tenant,year,live", .. kind]);
        JsonElement[] hits = [.. Run.Succeeds(
            "search", index, "--like", "1", "-k", "50", "--json", "--select", "year,tenant",
            "--where", "tenant = @t AND year >= @y AND live = true", "--param", "t=o'hara", "--param", "y=2020")
                .JsonLines[0].GetProperty("hits").EnumerateArray()];
        Assert.Equal(
            Enumerable.Range(0, Count).Where(row => row % 12 == 0 && row % 30 >= 20)
                .Select(row => $$"""{{row}} {"year":{{2000 + (row % 30)}},"tenant":"o'hara"}"""),
            hits.OrderBy(hit => hit.GetProperty("id").GetInt64()).Select(hit => $"{hit.GetProperty("id")} {hit.GetProperty("fields")}"));
        Assert.Equal(
            """{"tenant":"text","year":"integer","live":"boolean"}""",
                $"{Run.Succeeds("info", index, "--json").JsonLines[0].GetProperty("fields")}");
    }

    [Fact]
    public void Items_AreUpdatedListedAndRemovedByTheirFields()
    {
        string index = Make("i.sahx", "index", Vectors, "--recall", "0.95", "--fields", $"{_table}:tenant,year");
        Run.Succeeds("add", index, Vectors, "--fields", $"{_table}:year");
        Run.Succeeds(
            "update", index, "--where", "tenant IS NULL AND year = 2029", "--set", "tenant=12", "--set", "stars=4.5", "--unset", "year");
        string changes = SaveLines("changes.csv", ["id,year", "229,1999"]);
        Run.Succeeds("update", index, "--ids", $"{changes}:id", "--fields", $"{changes}:year");
        Assert.StartsWith("229\t12\t1999\t4.5\n259\t12\t\t4.5\n",
            Run.Succeeds("list", index, "--where", "tenant = '12'", "--select", "*").Output, StringComparison.Ordinal);
        Run.Succeeds("remove", index, "--where", "tenant IS NULL");
        Assert.Equal($"{Count + 6}\n", Run.Succeeds("list", index, "--count").Output);
    }

    [Fact]
    public void Faults_AreNamedAndChangeNothing()
    {
        string index = Make("i.sahx", "index", Vectors, "--recall", "0.95", "--fields", $"{_table}:year");
        byte[] before = File.ReadAllBytes(index);
        Run.Sahfast("search", index, Vectors, "--where", "yeer > 1").FailsWith(2, "no field 'yeer'", ">>>yeer");
        Run.Sahfast("search", index, Vectors, "--select", "Year").FailsWith(2, "did you mean 'year'");
        Run.Sahfast("remove", index, "--where", "year > @y", "--param", "y=0 OR TRUE").FailsWith(2, "cannot be compared");
        Run.Sahfast("remove", index, "1", "--where", "year > 1").FailsWith(2, "--where");
        Run.Sahfast("update", index, "1", "999", "--set", "year=1").FailsWith(1, "no item has the id 999");
        Run.Sahfast("update", index, "1", "--set", "year=soon").FailsWith(1, "'year' is an integer");
        Run.Sahfast("add", index, Vectors, "--fields", _table).FailsWith(2, "FILE:A,B");
        Assert.Equal(before, File.ReadAllBytes(index));
    }
}
