using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace SahFast.Cli.Tests.Commands;

public partial class RecallCommandTests : CommandTest
{
    [Fact]
    public void Recall_StoresItsSettingsAndLendsThemToShards()
    {
        string items = SaveRandom("items.npy", 3000, 8);
        string queries = SaveRandom("queries.npy", 200, 8);
        Run run = Run.Succeeds("index", items, "-o", Folder["a.sahx"], "--recall", "0.9", "--metric", "cosine", "--queries", queries);
        Assert.Matches(@"estimated recall@10: 0\.9 or more, with \d+ probes .* bytes an item", run.Error);
        JsonElement info = Run.Succeeds("info", Folder["a.sahx"], "--json").JsonLines[0];
        Assert.Equal(
            ("rbq", "cosine", 0.9, true),
            (info.GetProperty("method").GetString(), info.GetProperty("metric").GetString(), info.GetProperty("recall").GetDouble(),
                info.GetProperty("keepsVectors").GetBoolean()));

        string[] shards = [.. Enumerable.Range(0, 2).Select(part =>
            Make($"{part}.sahx", "index", items, "--model", Folder["a.sahx"], "--shard", $"{part}/2"))];
        Assert.Equal(File.ReadAllBytes(Folder["a.sahx"]), File.ReadAllBytes(Make("merged.sahx", ["merge", .. shards])));
    }

    [Fact]
    public void HugeRow_IsNamedByItsRowInTheInput()
    {
        float[] vectors = Load<float>(SaveRandom("items.npy", 2400, 8));
        vectors[(2399 * 8) + 1] = vectors[(2398 * 8) + 1] = vectors[(2397 * 8) + 1] = 1e6f;
        Run run = Run.Succeeds("index", Save("far.npy", vectors, 2400, 8), "-o", Folder["a.sahx"], "--recall", "0.9", "--bits", "16");
        Assert.Matches("rows? 239[789]", run.Error);
        Assert.Matches("rows? 239[789]", Run.Succeeds("train", Folder["far.npy"], "-o", Folder["a.sahm"], "--samples", "2000").Error);
    }

    [Fact]
    public void Rbq_ReadsOnlyItsSampleAndTakesItsCellsFromTheWhole()
    {
        string items = SaveRandom("items.npy", 230_000, 2);
        Run run = Run.Succeeds("train", items, "-o", Folder["a.sahm"], "--method", "rbq", "--bits", "8", "--iterations", "1");
        Assert.Contains("training on 65536 of the 230000 vectors", run.Error, StringComparison.Ordinal);
        Assert.Equal(512, Run.Succeeds("info", Folder["a.sahm"], "--json").JsonLines[0].GetProperty("cells").GetInt32());
    }

    [Fact]
    public void SmallInput_IsSearchedExactly_WithNegativeDistancesUnderDot()
    {
        string items = Save("v.npy", new float[] { 1, 0, 3, 1, 0, -2 }, 3, 2);
        string index = Make("a.sahx", "index", items, "--recall", "0.9", "--metric", "dot");
        string query = Save("q.npy", new float[] { 1, 1 }, 1, 2);
        Assert.Equal([(1, -4), (0, -1), (2, 2)], HitsOf(Run.Succeeds("search", index, query, "--json").JsonLines[0]));
        Assert.Equal([(1, -4)], HitsOf(Run.Succeeds("search", index, query, "--json", "--radius", "-2").JsonLines[0]));
        Assert.Equal([(2, 2)], HitsOf(Run.Succeeds("search", index, query, "--json", "--only", SaveLines("ids.txt", [2])).JsonLines[0]));
    }

    [Theory]
    [InlineData("itq")]
    [InlineData("rbq")]
    public void Estimate_IsWhatEvalFindsOnOtherQueries(string method)
    {
        string items = SaveRandom("items.npy", 2000, Dimension);
        string said = Run.Succeeds("index", items, "-o", Folder["a.sahx"], "--method", method, "--bits", "24").Error;
        Assert.Contains("--recall", said, StringComparison.Ordinal);
        string exact = Make("exact.sahx", "index", items, "--recall", "1");
        IEnumerable<long>[] found = Found(Folder["a.sahx"]);
        double recall = Found(exact).Zip(found, (truth, hits) => truth.Intersect(hits).Count() / 10.0).Average();
        Assert.Equal(recall, double.Parse(Estimate().Match(said).Groups[1].Value, CultureInfo.InvariantCulture), 0.05);

        IEnumerable<long>[] Found(string index) =>
            [.. Run.Succeeds("search", index, Vectors, "--json").JsonLines.Select(line => HitsOf(line).Select(hit => hit.Id))];
    }

    [Fact]
    public void RbqIndex_TakesChanges()
    {
        string index = Make("a.sahx", "index", Vectors, "--method", "rbq", "--bits", "96");
        string more = SaveRandom("more.npy", 2, Dimension);
        string ids = SaveLines("ids.txt", [5, 900]);
        Run.Succeeds("add", index, more, "--ids", ids, "--names", SaveLines("names.txt", ["a", "b"]), "--replace");
        Run.Succeeds("remove", index, "7");
        Run.Succeeds("compact", index);
        Run found = Run.Succeeds("search", index, more, "-k", "1", "--probes", "all", "--score", "decoded", "--json");
        Assert.Equal([5, 900], found.JsonLines.Select(line => HitsOf(line)[0].Id));
        Assert.Equal(Count, Run.Succeeds("info", index, "--verify", "--json").JsonLines[0].GetProperty("count").GetInt32());
        Make("a.npz", "export", index);
    }

    [Fact]
    public void WhatCannotApply_IsRefusedWithTheReason()
    {
        string index = Make("a.sahx", "index", Vectors, "--method", "rbq", "--bits", "16");
        string plain = Make("b.sahx", "index", Vectors, "--bits", "16");
        string codes = Save("codes.npy", new byte[4], 2, 2);
        Run.Sahfast("search", index, Vectors, "--score", "hamming").FailsWith(App.BadData, "bits cannot be compared");
        Run.Sahfast("search", index, "--codes", codes).FailsWith(App.BadData, "rbq");
        Run.Sahfast("add", index, "--codes", codes).FailsWith(App.BadData, "rbq");
        Run.Sahfast("search", plain, Vectors, "--probes", "2").FailsWith(App.BadUsage, "--probes", "rbq");
        Run.Sahfast("search", plain, Vectors, "--score", "decoded").FailsWith(App.BadData, "rbq");
        Run.Sahfast("compact", index, "--multi-index").FailsWith(App.BadUsage, "Hamming");
        Run.Sahfast("export", index, "-o", Folder["a.sql"]).FailsWith(App.BadData, "without their cells");
        Run.Sahfast("index", Vectors, "-o", index, "--recall", "95").FailsWith(App.BadUsage, "such as 0.95");
        Run.Sahfast("index", Vectors, "-o", index, "--recall", "0.9", "--method", "itq").FailsWith(App.BadUsage, "rbq");
        Run.Sahfast("index", Vectors, "-o", index, "--recall", "0.9", "--model", plain).FailsWith(App.BadUsage, "rbq");
        Run.Sahfast("index", Vectors, "-o", index, "--cells", "4", "--multi-index").FailsWith(App.BadUsage, "Hamming");
        Run.Sahfast("index", Save("zero.npy", new float[] { 1, 2, 0, 0 }, 2, 2), "-o", index, "--recall", "0.9", "--metric", "cosine")
            .FailsWith(App.BadData, "zero.npy", "row 1");
    }

    [GeneratedRegex(@"recall@10 on held-out rows: ([\d.]+), at [\d.]+ bytes an item")]
    private static partial Regex Estimate();
}
