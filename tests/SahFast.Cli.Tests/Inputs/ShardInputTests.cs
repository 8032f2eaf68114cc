using SahFast.Cli.Tests.Commands;

namespace SahFast.Cli.Tests.Inputs;

public class ShardInputTests : CommandTest
{
    [Fact]
    public void AFolderOfArrays_IsSetsWithAHintAndRowsOnRequest()
    {
        float[] all = Load<float>(Vectors);
        string[] shards = [.. all.Chunk(all.Length / 4).Select((part, at) => Save($"parts/{at}.npy", part, Count / 4, Dimension))];
        Run sets = Run.Succeeds("info", Folder["parts"], "--json");
        Assert.Equal(4, sets.JsonLines[0].GetProperty("count").GetInt32());
        Assert.Contains("--rows", sets.Error, StringComparison.Ordinal);
        Assert.Empty(Run.Succeeds("info", Folder["parts"], "--one-set").Error);
        Run.Sahfast("index", Folder["parts"], "-o", Folder["a.sahx"]).FailsWith(1, "4 files", "--rows");

        string model = Make("a.sahm", "train", Vectors, "--bits", "16");
        Assert.Equal(File.ReadAllBytes(model), File.ReadAllBytes(Make("b.sahm", "train", Folder["parts"], "--rows", "--bits", "16")));
        byte[] codes = Load<byte>(Make("a.npy", "encode", Vectors, "--model", model));
        Assert.Equal(codes, Load<byte>(Make("b.npy", "encode", Folder["parts"], "--model", model)));
        using var index = Search.HashIndex.Open(Make("a.sahx", ["index", .. shards, "--model", model]));
        Assert.Equal(codes, index.Items.SelectMany(item => item.Code.ToArray()));
    }
}
