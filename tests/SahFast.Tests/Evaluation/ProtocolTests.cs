using SahFast.Evaluation;

namespace SahFast.Tests.Evaluation;

public class ProtocolTests
{
    [Fact]
    public void Holidays_LeavesOutTheQueryAndTakesOtherNamesAsDistractors()
    {
        GroundTruth truth = Protocols.Holidays(
            ["jpg/100000.jpg", "100001.JPG", "cat.jpg", "100002.jpg.npy", "100100.jpg", "200000.jpg", null]);
        RetrievalScores scores = Score(truth, new Measures(), [0, 1, 2, 3, 4, 5, 6], [1, 1, 1, 1, 0, 1, 1]);
        Assert.Equal([0, 4], truth.QueryItems!);
        Assert.Equal(1, scores.Queries);
        Assert.Equal(0.791667, scores.MeanAveragePrecision, 1e-6);
    }

    [Fact]
    public void Holidays_RefusesOtherNames() =>
        Assert.Contains("100100.jpg", Assert.Throws<InvalidDataException>(() => Protocols.Holidays(["a.jpg"])).Message);

    [Fact]
    public void UkBench_CountsTheQueryAmongTheTopFour()
    {
        string[] names = [.. Enumerable.Range(0, 8).Select(number => $"ukbench{7 - number:00000}.jpg"), "other.jpg"];
        GroundTruth truth = Protocols.UkBench(names);
        Assert.Equal(Enumerable.Range(0, 8), truth.QueryItems!);
        RetrievalScores scores = Score(
            truth.Select([0, 7]), new Measures(RecallAt: 4), [0, 1, 2, 9, 9, 9, 9, 9, 3], [9, 9, 9, 9, 3, 2, 1, 0, 9]);
        Assert.Equal(3.5, Protocols.UkBenchGroupSize * scores.Recall[0], 1e-12);
    }

    [Fact]
    public void UkBench_WithoutNames_GoesByRow()
    {
        Assert.Equal([4, 5, 6, 7], Protocols.UkBench(new string?[8]).Queries[5].Positives);
        Assert.Throws<InvalidDataException>(() => Protocols.UkBench(new string?[7]));
    }

    [Fact]
    public void Labels_ScoreTheTopOverThePositivesFoundThere()
    {
        string[] names = ["train/cat/1.jpg", @"dog\2.jpg", "cat/3.jpg", "cat/4.jpg", "loose.jpg"];
        GroundTruth truth = Protocols.Labels(Array.ConvertAll(names, Protocols.FolderOf), ["cat", "dog"]);
        RetrievalScores scores = Score(truth, new Measures(3, 3), [0, 1, 2, 3, 4], [0, 4, 1, 2, 3]);
        Assert.Equal((((1 + (2 / 3.0)) / 2) + 0) / 2, scores.MeanAveragePrecision, 1e-12);
        Assert.Equal(((2 / 3.0) + 0) / 2, scores.Recall[0], 1e-12);
    }

    [Fact]
    public void Labels_WithoutQueries_LeaveEachItemOut()
    {
        GroundTruth truth = Protocols.Labels(["a", null, "a"]);
        Assert.Equal([0, 2], truth.QueryItems!);
        Assert.Equal((0.5 + 1) / 2, Score(truth, new Measures(), [0, 1, 2], [1, 2, 0]).MeanAveragePrecision, 1e-12);
    }

    [Fact]
    public void Neighbours_DropPaddingAndRepeats() => Assert.Equal([2, 0], Protocols.Neighbours([[2, 0, 2, -1]]).Queries[0].Positives);

    [Fact]
    public void Landmarks_JoinGoodAndOkAndIgnoreJunk()
    {
        using TempFolder folder = Landmarks("oxc1_souls_1 136.5 34.1 648.5 955.7\r\n");
        (GroundTruth truth, LandmarkQuery[] queries) = LandmarkProtocol.Read(
            folder.Root, ["souls_1.jpg", "souls_2.jpg", "x.jpg", "a/souls_3.jpg"]);
        Assert.Equal([new LandmarkQuery("souls_1", 136.5f, 34.1f, 648.5f, 955.7f)], queries);
        Assert.Equal(0.791667, Score(truth, new Measures(), [0, 1, 2, 3]).MeanAveragePrecision, 1e-6);
    }

    [Theory]
    [InlineData("souls_1 1 2 3", "souls_3", "q_1_query.txt: should hold")]
    [InlineData("souls_1 1 2 x 4", "souls_3", "q_1_query.txt: should hold")]
    [InlineData("souls_1 5 2 3 4", "souls_3", "q_1_query.txt: should hold")]
    [InlineData("souls_1 1 2 3 4", "other", "q_1_ok.txt: lists souls_3")]
    public void Landmarks_NameTheFileAtFault(string query, string secondItem, string message)
    {
        using TempFolder folder = Landmarks(query);
        Assert.Contains(
            message, Assert.Throws<InvalidDataException>(() => LandmarkProtocol.Read(folder.Root, ["souls_1", secondItem])).Message);
    }

    [Fact]
    public void Evaluate_RefusesATruthWithoutPositives() =>
        Assert.Throws<InvalidDataException>(() => Score(Protocols.Labels(["a"], ["b"]), new Measures(), [0]));

    private static TempFolder Landmarks(string query)
    {
        var folder = new TempFolder();
        File.WriteAllText(folder["q_1_query.txt"], query);
        File.WriteAllText(folder["q_1_good.txt"], "souls_1\n");
        File.WriteAllText(folder["q_1_ok.txt"], "souls_3\n\n");
        File.WriteAllText(folder["q_1_junk.txt"], "souls_2\nabsent\n");
        return folder;
    }

    private static RetrievalScores Score(GroundTruth truth, Measures measures, params float[][] distances) =>
        Scoreboard.Evaluate(truth, distances[0].Length, (query, row, _) => distances[query].CopyTo(row), measures, new Workers(2));
}
