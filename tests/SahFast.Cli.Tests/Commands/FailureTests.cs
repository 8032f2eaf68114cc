using System.Text.RegularExpressions;

namespace SahFast.Cli.Tests.Commands;

public partial class FailureTests : CommandTest
{
    [Theory]
    [InlineData("serach", "unknown command 'serach'")]
    [InlineData("train V", "--output")]
    [InlineData("train V -o OUT --bits 0", "--bits takes a whole number from 1 to 4096, not '0'")]
    [InlineData("train V -o OUT --bits", "--bits")]
    [InlineData("train V -o OUT --bits 8 --bits 9", "--bits")]
    [InlineData("train V -o OUT --method lsh", "one of sah, rba")]
    [InlineData("train V -o OUT --lambda NaN", "--lambda")]
    [InlineData("train V -o OUT --threads 0", "--threads")]
    [InlineData("train V -o V", "also an input")]
    [InlineData("train  -o OUT", "empty")]
    [InlineData("encode V -o OUT", "--model")]
    [InlineData("encode V --model V -o OUT --shard 4/4", "--shard")]
    [InlineData("index -o OUT", "either INPUT or --codes")]
    [InlineData("index V --codes V -o OUT", "not both")]
    [InlineData("index V --model V --seed 1 -o OUT", "--seed is for training")]
    [InlineData("index --codes V --keep-vectors -o OUT", "--keep-vectors")]
    [InlineData("search OUT V --jsn", "unknown option '--jsn'")]
    [InlineData("search OUT V -j", "unknown option '-j'")]
    [InlineData("search OUT V -k 3 --radius 2", "-k cannot go with --radius")]
    [InlineData("search OUT --codes V --score exact", "needs the queries themselves")]
    [InlineData("export V -o OUT", ".npz")]
    [InlineData("remove OUT x", "not an id")]
    public void BadUsage_ExitsWithTwo(string line, string cause) =>
        Run.Sahfast([.. line.Split(' ').Select(word => word switch { "V" => Vectors, "OUT" => Folder["out"], _ => word })])
            .FailsWith(2, cause);

    [Fact]
    public void BadData_NamesTheFileAndLeavesTheOutputAsItWas()
    {
        string model = Make("m.sahm", "train", Vectors, "--bits", "8");
        float[] values = Load<float>(Vectors);
        values[(150 * Dimension) + 2] = float.PositiveInfinity;
        File.WriteAllBytes(Folder["cut.npy"], File.ReadAllBytes(Vectors)[..^1]);
        File.WriteAllBytes(Folder["cut.sahm"], File.ReadAllBytes(model)[..^1]);
        string output = SaveLines("out", ["old"]);

        void Fails(string culprit, string cause, params string[] arguments) =>
            Run.Sahfast([.. arguments, "-o", output]).FailsWith(1, Folder[culprit], cause);
        Fails("inf.npy", "row 150 holds infinity", "train", Save("inf.npy", values, Count, Dimension), "--bits", "8");
        Fails("inf.npy", "row 150 holds infinity", "encode", Folder["inf.npy"], "--model", model);
        Fails("narrow.npy", "have 23 dimensions, and the model takes 24", "index", SaveRandom("narrow.npy", 5, 23), "--model", model);
        Fails("narrow.npy", "need at least 9 samples", "train", Folder["narrow.npy"], "--bits", "8");
        Fails("vectors.npy", "need at least 64 dimensions", "train", Vectors, "--bits", "64");
        Fails("vectors.npy", "needs sets", "train", Vectors, "--method", "sah");
        Fails("vectors.npy", "pooling needs sets", "pool", Vectors, "--model", model);
        Fails("sets.npy", "trained on vectors", "encode", SaveRandom("sets.npy", 2, 3, Dimension), "--model", model);
        Fails("vectors.npy", "where codes", "index", "--codes", Vectors);
        Fails("cut.npy", "cut short", "index", Folder["cut.npy"]);
        Fails("cut.sahm", "truncated", "encode", Vectors, "--model", Folder["cut.sahm"]);
        Fails("none.npy", "no such file", "train", Folder["none.npy"]);
        Fails("none.sahm", "no such file", "encode", Vectors, "--model", Folder["none.sahm"]);
        Fails("names.txt", "holds 2 names for 200 items", "index", Vectors, "--names", SaveLines("names.txt", ["a", "b"]));
        Fails("ids.txt", "id 0 is given to both item 0 and item 199", "index", Vectors,
            "--ids", SaveLines("ids.txt", Enumerable.Range(0, Count).Select(id => id % 199)));
        Assert.Equal(["old"], File.ReadAllLines(output));
        Assert.Empty(Directory.GetFiles(Folder.Root, ".*"));
    }

    [UnixFact]
    public void AnOutputThatCannotBeWritten_FailsBeforeTheWork()
    {
        Run run = Run.Sahfast("train", Vectors, "--bits", "8", "-o", Folder["none/m.sahm"]);
        run.FailsWith(1, "its folder does not exist");
        Assert.DoesNotContain("objective", run.Error, StringComparison.Ordinal);
        Directory.CreateSymbolicLink(Folder["link"], Folder.Root);
        Run.Sahfast("train", Vectors, "-o", Folder["link/vectors.npy"]).FailsWith(2, "also an input");
        Run.Sahfast("train", Folder.Root, "-o", Vectors).FailsWith(2, "also an input");
    }

    [WindowsFact]
    public void AnInputInAnotherCase_IsNotOverwritten() =>
        Run.Sahfast("train", Vectors, "-o", Folder["VECTORS.NPY"]).FailsWith(2, "also an input");

    [Fact]
    public void AnInterruptedCommand_WritesNothing()
    {
        Run.Sahfast(["index", Vectors, "--bits", "8", "-o", Folder["a.sahx"]], interactive: false, new CancellationToken(canceled: true))
            .FailsWith(130, "interrupted");
        Assert.Equal([Vectors], Directory.GetFiles(Folder.Root));
    }

    [Fact]
    public void Help_HasAnExampleOfEveryCommand()
    {
        string[] commands = [.. CommandLine()
            .Matches(Run.Succeeds("--help").Output.Split("Commands:")[1].Split("Examples:")[0]).Select(match => match.Value)];
        Assert.Contains("search", commands);
        Assert.All(commands, command =>
            Assert.Contains($"Examples:\n  sahfast {command}", Run.Succeeds(command, "--help").Output, StringComparison.Ordinal));
    }

    [GeneratedRegex(@"(?<=^  )[a-z]+", RegexOptions.Multiline)]
    private static partial Regex CommandLine();
}
