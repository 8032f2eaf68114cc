using System.Text.Json;

namespace SahFast.Cli.Tests.Commands;

public class AuditCommandTests : CommandTest
{
    [Fact]
    public void Audit_TellsWhatFallsShortAndCorrectsIt()
    {
        // Sample queries that lie on items are easy for one hit and leave the settings too small for others.
        string items = SaveRandom("items.npy", 3000, 12);
        string easy = Save("easy.npy", Load<float>(items)[..(300 * 12)], 300, 12);
        string queries = Save("queries.npy", Load<float>(SaveRandom("more.npy", 3300, 12))[(3000 * 12)..], 300, 12);
        string index = Make("a.sahx", "index", items, "--recall", "0.9", "--bits", "16", "--cells", "32", "--queries", easy);
        Assert.InRange(Run.Succeeds("info", index, "--json").JsonLines[0].GetProperty("measuredRecall").GetDouble(), 0.9, 0.93);
        Assert.Matches(
            @"recall@10: 0\.\d{3} \(95% interval 0\.\d{3} to 0\.\d{3}, 300 queries\)\s+"
            + @"queries under 0\.75: [\d.]+%\s+asked: 0\.9, which holds",
            Run.Succeeds("audit", index, easy).Output);
        Assert.Contains("falls short. Leave the probes", Run.Succeeds("audit", index, "--probes", "1").Output, StringComparison.Ordinal);

        JsonElement before = Run.Succeeds("audit", index, queries, "-k", "1", "--json", "--correct").JsonLines[0];
        Assert.Equal((1, 0.9, true), (before.GetProperty("k").GetInt32(), before.GetProperty("asked").GetDouble(), FallsShort(before)));
        Assert.Contains("--correct", before.GetProperty("advice").GetString(), StringComparison.Ordinal);
        Assert.False(FallsShort(Run.Succeeds("audit", index, queries, "-k", "1", "--json").JsonLines[0]));

        static bool FallsShort(JsonElement audit) => audit.GetProperty("fallsShort").GetBoolean();
    }

    [Fact]
    public void UntrainedIndex_ShowsNoPlaceholder_AndOneWithoutVectorsIsRefused()
    {
        string items = SaveRandom("items.npy", 300, 12);
        JsonElement info = Run.Succeeds("info", Make("a.sahx", "index", items, "--recall", "0.9"), "--json").JsonLines[0];
        Assert.Equal((false, false, 1), (info.TryGetProperty("bits", out _), info.TryGetProperty("cells", out _),
            info.GetProperty("measuredRecall").GetDouble()));
        Run.Sahfast(["audit", Make("b.sahx", "index", items, "--bits", "8")]).FailsWith(1, "keeps no vectors");
        Run.Sahfast(["audit", Folder["a.sahx"], "--correct"]).FailsWith(2, "needs QUERIES");
    }
}
