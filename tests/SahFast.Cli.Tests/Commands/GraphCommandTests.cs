namespace SahFast.Cli.Tests.Commands;

public class GraphCommandTests : CommandTest
{
    private readonly string _points;

    // Rows 0 and 3 are equal, row 1 points nearly as they do, and row 2 elsewhere.
    public GraphCommandTests() => _points = Save<float>("points.npy", [4, 0, 8, 1, 0, 3, 4, 0], 4, 2);

    [Fact]
    public void Neighbours_PrintsOrWritesAGraph()
    {
        string index = Index("--ids", SaveLines("ids.txt", [10, 11, 12, 13]));
        Assert.StartsWith("10\t13\t0\n11\t10\t4.123", Run.Succeeds("neighbours", index, "-k", "1").Output, StringComparison.Ordinal);

        string graph = Make("graph.npz", "neighbours", index, "-k", "1");
        Assert.Equal([10, 11, 12, 13], Load<long>($"{graph}:ids"));
        Assert.Equal([0, 3, 1, 0, 2, 0, 3, 0], Load<int>($"{graph}:indices"));
        Assert.Equal(5, Load<float>($"{graph}:distances")[5], 1e-3);
    }

    [Fact]
    public void Neighbours_WithARadius_GivesEachPairOnce()
    {
        string index = Index();
        Assert.Equal("{\"first\":0,\"second\":3,\"distance\":0}\n", Run.Succeeds("neighbours", index, "--radius", "1", "--json").Output);
        Assert.Equal([1, 3, 3], Load<long>($"{Make("pairs.npz", "neighbours", index, "--radius", "4.5")}:second"));
        Run.Sahfast("neighbours", index, "--radius", "-1").FailsWith(2, "0 or above");
        Run.Sahfast("neighbours", index, "--radius", "1", "-k", "1").FailsWith(2, "-k cannot go with --radius");
        Run.Sahfast("neighbours", index, "-o", index).FailsWith(2, "also an input");
    }

    [Fact]
    public void Duplicates_GroupsEmbeddings()
    {
        Assert.Equal("0 1 3", Groups(_points));
        Assert.Equal("0 3", Groups(_points, "--similarity", "0.999"));
        Assert.Equal("0 1 2 3", Groups(_points, "--radius", "5.1"));
        Assert.Equal("0 1 3", Groups(Index("--metric", "cosine")));

        string index = Index("--names", SaveLines("names.txt", ["a", "b", "c", "d"]));
        Assert.Equal($"group 0\n{0,12}  a\n{3,12}  d\n", Run.Succeeds("duplicates", index).Output);
        Run.Sahfast("duplicates", index, "--similarity", "0.9").FailsWith(2, "cosine", "--radius");
        Run.Sahfast("duplicates", index, "--html", Folder["page.html"]).FailsWith(2, "--html is for photos");
        Run.Sahfast("duplicates", Folder.Root, "--radius", "1").FailsWith(2, "not for photos");
    }

    private static string Groups(params string[] arguments) => string.Join(", ",
        Run.Succeeds(["duplicates", "--json", .. arguments]).JsonLines
            .Select(line => string.Join(' ', line.GetProperty("items").EnumerateArray().Select(item => item.GetProperty("id")))));

    private string Index(params string[] options) => Make("items.sahx", ["index", _points, "--recall", "0.95", .. options]);
}
