using System.Text.Json;

namespace SahFast.Cli.Tests.Commands;

public class PreferSizeTests : CommandTest
{
    [Fact]
    public void Index_IsSmaller_AndKeepsItsRecall()
    {
        string items = SaveRandom("items.npy", 2500, 32);
        string[] options = ["--recall", "0.9", "--bits", "16", "--cells", "8"];
        string small = Make("small.sahx", ["index", items, .. options, "--prefer", "size"]);
        Assert.InRange(new FileInfo(small).Length, 0, new FileInfo(Make("quick.sahx", ["index", items, .. options])).Length * 3 / 4);

        JsonElement info = Run.Succeeds("info", small, "--json").JsonLines[0];
        Assert.Equal("size", info.GetProperty("prefer").GetString());
        Assert.InRange(info.GetProperty("fineBytes").GetInt32(), 6, 40);
        Assert.False(Run.Succeeds("audit", small, "--json").JsonLines[0].GetProperty("fallsShort").GetBoolean());
        Run.Sahfast("index", items, "-o", Folder["b.sahx"], "--recall", "0.9", "--prefer", "size", "--model", small)
            .FailsWith(2, "cannot go with --model");
    }

    [Fact]
    public void Create_RemembersIt_AndIndexNeedsARecall()
    {
        Run.Succeeds("create", Folder["a.sahx"], "--dimension", "8", "--prefer", "size");
        Assert.Equal("size", Run.Succeeds("info", Folder["a.sahx"], "--json").JsonLines[0].GetProperty("prefer").GetString());
        Run.Sahfast("index", SaveRandom("items.npy", 100, 8), "-o", Folder["b.sahx"], "--prefer", "size")
            .FailsWith(2, "goes with --recall");
    }
}
