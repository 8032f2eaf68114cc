using System.Text.Json;
using SahFast.Cli.Tests.Commands;
using SahFast.Reference;

namespace SahFast.Cli.Tests.Research;

public class EvalCommandTests : CommandTest
{
    // From the first code, the others lie at distances 1, 2 and 3.
    private string CodeIndex(params string[] options) =>
        Make("codes.sahx", ["index", "--codes", Save<byte>("codes.npy", [0, 1, 3, 7], 4, 1), .. options]);

    [Fact]
    public void Holidays_OnCodesAlone_GivesTheWorkedExample()
    {
        string index = CodeIndex("--names", SaveLines("names.txt", ["100000.jpg", "100001.jpg", "other.jpg", "100002.jpg"]));
        JsonElement result = Eval(index, "--truth", "holidays", "--recall", "1,3");
        Assert.Equal(0.791667, Map(result), 1e-6);
        Assert.Equal("""{"1":0.5,"3":1}""", result.GetProperty("recall").GetRawText());
        Assert.Matches(@"(?s)mAP +79\.17%.*recall@1 +50\.00%.*recall@10 .*recall@100 ", Run.Succeeds("eval", index, "--truth", "holidays").Output);
    }

    [Fact]
    public void Neighbours_AreIds()
    {
        string index = CodeIndex("--ids", SaveLines("ids.txt", [40, 30, 20, 10])), query = Save<byte>("query.npy", [0], 1, 1);
        string truth = Save("truth.npy", [40, 20, -1], 1, 3);
        Assert.Equal(0.833333, Map(Eval(index, "--codes", query, "--truth", truth)), 1e-6);
        Assert.Equal(1, Map(Eval(index, "--codes", query, "--truth", truth, "--neighbours", "1")));
        Run.Sahfast("eval", index, "--codes", query, "--truth", Save("rows.npy", [0], 1, 1)).FailsWith(1, "rows.npy", "row 0 names item 0");
    }

    [Fact]
    public void Labels_FromAFileOrFromFolders_Agree()
    {
        string index = CodeIndex("--names", SaveLines("names.txt", ["a/1.jpg", "a/2.jpg", "b/3.jpg", "a/4.jpg"]));
        string labels = "labels:" + SaveLines("labels.txt", [5, 5, 6, 5]);
        Assert.Equal(0.833333, Map(Eval(index, "--truth", "folders", "--first", "1")), 1e-6);
        Assert.Equal(1, Map(Eval(index, "--truth", labels, "--first", "1", "--top", "2")));
        Run all = Run.Succeeds("eval", index, "--truth", labels, "--json");
        Assert.Equal(Map(Eval(index, "--truth", "folders")), Map(all.JsonLines[0]));
        Assert.Contains("1 of the 4 queries have no right answer", all.Error);
    }

    [Fact]
    public void UkBench_GivesItsScore() => Assert.Equal(4, Eval(CodeIndex(), "--truth", "ukbench").GetProperty("ukbenchScore").GetDouble());

    [Fact]
    public void Euclidean_RereadsTheIndexedInput_AndAgreesWithAFileOfNeighbours()
    {
        string queries = SaveRandom("queries.npy", 9, Dimension), index = Make("v.sahx", "index", Vectors, "--bits", "16");
        float[][] items = [.. Load<float>(Vectors).Chunk(Dimension)];
        string truth = Save(
            "truth.npy", [.. Load<float>(queries).Chunk(Dimension).SelectMany(query => NaiveRetrieval.Nearest(items, query, 5))], 9, 5);
        JsonElement expected = Eval(index, queries, "--truth", truth);
        Assert.Equal("asymmetric", expected.GetProperty("score").GetString());
        Assert.Equal(expected.GetRawText(), Eval(index, queries, "--truth", "euclidean:5").GetRawText());

        File.Move(Vectors, Folder["moved.npy"]);
        Run.Sahfast("eval", index, queries, "--truth", "euclidean:5").FailsWith(1, "v.sahx", "--items");
        Assert.Equal(Map(expected), Map(Eval(index, queries, "--truth", "euclidean:5", "--items", Folder["moved.npy"])));
        Run.Sahfast("eval", index, queries, "--truth", "euclidean:5", "--items", SaveRandom("other.npy", Count, Dimension))
            .FailsWith(1, "other.npy", "does not hold");
    }

    [Fact]
    public void Exact_RescoresOnlyTheShortlist()
    {
        string index = Make("v.sahx", "index", Vectors, "--bits", "16", "--keep-vectors");
        Assert.Equal(1, Map(Eval(index, "--truth", "euclidean:5")), 1e-9);
        Assert.Equal(Map(Eval(index, "--truth", "euclidean:5", "--score", "asymmetric")),
            Map(Eval(index, "--truth", "euclidean:5", "--shortlist", "1")), 1e-9);
    }

    [Fact]
    public void Distractors_ThatRepeatTheItems_LowerTheScore()
    {
        string sets = SaveRandom("sets.npy", 40, 3, Dimension), index = Make("s.sahx", "index", sets, "--bits", "16");
        JsonElement alone = Eval(index, "--truth", "ukbench"), crowded = Eval(index, sets, "--truth", "ukbench", "--distractors", sets);
        Assert.Equal(80, crowded.GetProperty("items").GetInt32());
        Assert.InRange(Map(crowded), 0, 0.9 * Map(alone));
        Assert.InRange(alone.GetProperty("reconstructionError").GetDouble(), 0.01, 0.99);
    }

    [Theory]
    [InlineData(2, "--truth takes euclidean:K", "--truth", "holiday")]
    [InlineData(2, "--truth takes euclidean:K", "--truth", "euclidean:0")]
    [InlineData(2, "needs the QUERIES", "--truth", "truth.ivecs")]
    [InlineData(2, "--recall takes", "--truth", "folders", "--recall", "1,,2")]
    [InlineData(2, "--distractors cannot go", "--truth", "euclidean:2", "--distractors", "more.npy")]
    [InlineData(1, "have no names", "--truth", "holidays")]
    [InlineData(1, "holds no model", "--truth", "euclidean:2")]
    [InlineData(1, "all of them would be", "--truth", "euclidean:4")]
    public void Eval_NamesWhatIsWrong(int exitCode, string message, params string[] options) =>
        Run.Sahfast(["eval", CodeIndex(), .. options]).FailsWith(exitCode, message);

    private static JsonElement Eval(params string[] arguments) => Run.Succeeds(["eval", .. arguments, "--json"]).JsonLines.Single();

    private static double Map(JsonElement result) => result.GetProperty("map").GetDouble();
}
