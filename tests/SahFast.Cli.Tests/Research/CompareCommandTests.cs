using System.Globalization;
using System.Text.Json;
using SahFast.Cli.Commands;
using SahFast.Cli.Tests.Commands;
using SahFast.Evaluation;

namespace SahFast.Cli.Tests.Research;

public class CompareCommandTests : CommandTest
{
    [Theory]
    [InlineData("ba")]
    [InlineData("kmh")]
    [InlineData("sph")]
    public void Compare_GivesTheMeanAndSpreadOfIndexThenEval(string method)
    {
        string queries = SaveRandom("queries.npy", 12, Dimension);
        string[] truth = ["--truth", "euclidean:5", "--json"];
        double[] runs = [.. "01".Select(
            seed => Make("v.sahx", "index", Vectors, "--method", method, "--bits", "10", "--seed", $"{seed}", "--iterations", "4"))
            .Select(index =>
                Run.Succeeds(["eval", index, queries, "--score", "hamming", .. truth]).JsonLines[0].GetProperty("map").GetDouble())];

        JsonElement[] rows = Run.Succeeds(
            ["compare", Vectors, queries, "--methods", method, "--bits", "10", "--seeds", "2", "--iterations", "4", .. truth]).JsonLines;

        Assert.Equal([method, "uncompressed"], rows.Select(row => row.GetProperty("method").GetString()));
        Assert.Equal(runs.Average(), rows[0].GetProperty("map").GetDouble(), 1e-9);
        Assert.Equal(Math.Abs(runs[0] - runs[1]) / Math.Sqrt(2), rows[0].GetProperty("mapDeviation").GetDouble(), 1e-9);
        Assert.Equal(1, rows[1].GetProperty("map").GetDouble(), 1e-9);
    }

    [UnixFact]
    public void Compare_OnSets_AddsGlobalPoolingAndWritesEachForm()
    {
        string sets = SaveRandom("a & <b>.npy", 40, 3, Dimension), others = SaveRandom("others.npy", 60, 3, Dimension);
        Run run = Run.Succeeds(
            "compare", sets, "--truth", "ukbench", "--train", others, "--samples", "50", "--distractors", others, "--methods", "SAH,itq",
            "--bits", "8,4",
            "--seeds", "1", "--global", "max", "--csv", Folder["c.csv"], "--html", Folder["c.html"]);

        string[][] csv = [.. File.ReadAllLines(Folder["c.csv"]).Select(line => line.Split(','))];
        Assert.Equal(
            "sah gmp 4|sah gmp 8|itq gmp 4|itq gmp 8|uncompressed gmp |itq max 4|itq max 8|uncompressed max ",
            string.Join('|', csv.Skip(1).Select(row => $"{row[0]} {row[1].Trim('"')} {row[2]}")));
        Assert.All(csv, row => Assert.Equal(csv[0].Length, row.Length));
        Assert.Contains(string.Create(
            CultureInfo.InvariantCulture, $"{100 * double.Parse(csv[1][3], CultureInfo.InvariantCulture):0.00} ± 0.00"), run.Output);
        Assert.Contains("40 queries against 100 items, after training on 50", run.Error);
        string page = File.ReadAllText(Folder["c.html"]);
        Assert.Equal(3, page.Split("<svg").Length - 1);
        Assert.DoesNotContain("<b>", page);
    }

    [Fact]
    public void Compare_ByDefault_RunsEveryMethodThatSuitsAtFourLengths()
    {
        JsonElement[] rows = Run.Succeeds(
            "compare", SaveRandom("wide.npy", 70, 64), "--truth", "euclidean:3", "--iterations", "1", "--seeds", "1", "--json").JsonLines;
        Assert.Equal(["ba", "itq", "kmh", "rba", "sph", "uncompressed"],
            rows.Select(row => row.GetProperty("method").GetString()).Distinct().Order());
        Assert.Equal([8, 16, 32, 64], rows[..4].Select(row => row.GetProperty("bits").GetInt32()));
        Assert.Equal(1, rows[^1].GetProperty("recallAt100").GetDouble());
    }

    [Fact]
    public void Csv_KeepsALayersNameInOneTextCell()
    {
        ComparisonRow row = ComparisonRow.Ceiling("layer \",=1+1", new RetrievalScores(1, 0.5, []));
        new ComparisonOutput([row], new Measures(), "").SaveCsv(Folder["c.csv"]);
        Assert.Equal("uncompressed,\"layer \"\",=1+1\",,0.5,0,,,,", File.ReadAllLines(Folder["c.csv"])[1]);
    }

    [Theory]
    [InlineData(1, "need sets of local features", "--methods", "sah")]
    [InlineData(1, "32 bits need at least 32 dimensions", "--bits", "8,32")]
    [InlineData(2, "--methods takes", "--methods", "1")]
    [InlineData(2, "--global-layer goes with photos", "--global-layer", "fc7")]
    public void Compare_NamesWhatIsWrong(int exitCode, string message, params string[] options) =>
        Run.Sahfast(["compare", Vectors, "--truth", "euclidean:5", .. options]).FailsWith(exitCode, message);

    [Fact]
    public void Compare_RefusesQueriesOfAnotherKind() =>
        Run.Sahfast("compare", Vectors, SaveRandom("q.npy", 5, 3, Dimension), "--truth", "euclidean:5")
            .FailsWith(1, "q.npy: holds sets", "holds vectors of 24");
}
