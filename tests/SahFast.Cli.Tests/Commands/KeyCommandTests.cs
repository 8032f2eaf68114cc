using System.Text.Json;

namespace SahFast.Cli.Tests.Commands;

public class KeyCommandTests : CommandTest
{
    [Fact]
    public void EmptyIndex_TrainsItselfUnlessToldToWait()
    {
        string index = Folder["a.sahx"];
        Run.Succeeds("create", index, "--dimension", "8", "--metric", "cosine", "--recall", "0.9");
        string items = SaveRandom("items.npy", 2100, 8);
        Assert.Empty(HitsOf(Run.Succeeds("search", index, items, "--json").JsonLines[0]));
        Assert.Contains("training is due", Run.Succeeds("add", index, items, "--no-train").Error, StringComparison.Ordinal);
        Assert.True(Info().GetProperty("needsTraining").GetBoolean());
        Assert.Contains("tuned for 2100 items", Run.Succeeds("compact", index).Error, StringComparison.Ordinal);
        Assert.Contains("tuned for 4200 items", Run.Succeeds("add", index, items).Error, StringComparison.Ordinal);
        Assert.Equal((false, "cosine"), (Info().GetProperty("needsTraining").GetBoolean(), Info().GetProperty("metric").GetString()));

        Assert.Equal(1, Run.Sahfast("create", index, "--dimension", "8").ExitCode);
        Assert.Equal(2100, HitsOf(Run.Succeeds("search", index, "--like", "0", "--json").JsonLines[0])[0].Id);

        JsonElement Info() => Run.Succeeds("info", index, "--json").JsonLines[0];
    }

    [Fact]
    public void Names_FindReplaceRemoveAndFilter()
    {
        string index = Folder["a.sahx"];
        Run.Succeeds("create", index, "--dimension", "1");
        Add([0, 10, 20, 30], "a", "b", "c", "d");
        Add([99, 1, 40], "d", "d", "e");
        Assert.Equal("3\td\n4\te\n", Run.Succeeds("find", index, "d", "e").Output.ReplaceLineEndings("\n"));
        Assert.Equal([(3, 1), (1, 10), (2, 20), (4, 40)], LikeA());
        Assert.Equal([(3, 1), (1, 10)], LikeA("--radius", "10"));
        Assert.Equal([(3, 1), (2, 20)], LikeA("--only-names", SaveLines("only.txt", ["c"]), "--only", SaveLines("ids.txt", [3])));
        Assert.Equal([(3, 1), (1, 10), (4, 40)], LikeA("--except-names", Folder["only.txt"]));

        Run removal = Run.Succeeds("remove", index, "1", "--name", "d", "--name", "z", "--names", Folder["only.txt"]);
        Assert.Contains("no item is named 'z'", removal.Error, StringComparison.Ordinal);
        Assert.Equal([(4, 40)], LikeA());
        Run missing = Run.Sahfast("find", index, "e", "d", "--json");
        Assert.Equal((1, 4), (missing.ExitCode, missing.JsonLines.Single().GetProperty("id").GetInt32()));
        Assert.Equal(1, Run.Sahfast("search", index, "--like-name", "d").ExitCode);
        Assert.Equal(1, Run.Sahfast("search", index, "--like", "3").ExitCode);
        Assert.Equal(2, Run.Sahfast("search", index, Folder["v.npy"], "--like", "0").ExitCode);

        void Add(float[] values, params string[] names) =>
            Run.Succeeds("add", index, Save("v.npy", values, values.Length, 1), "--names", SaveLines("names.txt", names), "--replace");

        (long, double)[] LikeA(params string[] more) =>
            HitsOf(Run.Succeeds(["search", index, "--like-name", "a", "--json", .. more]).JsonLines.Single());
    }

    [Fact]
    public void StoredCode_IsAQuery()
    {
        string index = Make("a.sahx", "index", "--codes", Save("codes.npy", new byte[] { 0, 7, 1 }, 3, 1));
        JsonElement[] lines = Run.Succeeds("search", index, "--like", "0", "--like", "1", "--json").JsonLines;
        Assert.Equal([0, 1], lines.Select(line => line.GetProperty("like").GetInt32()));
        Assert.Equal([(2, 1), (1, 3)], HitsOf(lines[0]));
    }
}
