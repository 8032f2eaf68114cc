using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Cli.Tests.Scale;

public sealed class MergeTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("index", "sahx", 3)]
    [InlineData("index", "sahx", 25)]
    [InlineData("encode", "npy", 3)]
    [InlineData("encode", "npy", 25)]
    [InlineData("pool", "npy", 3)]
    public void Shards_EvenEmptyOnes_MergeToTheUnshardedFile(string command, string extension, int total)
    {
        var random = new Random(1);
        NpyWriter.Save(_folder["sets.npy"], [.. Enumerable.Range(0, 20 * 3 * 12).Select(_ => random.NextSingle())], 20, 3, 12);
        Run.Succeeds("train", _folder["sets.npy"], "-o", _folder["model.sahm"], "--bits", "9");
        string[] job = [command, _folder["sets.npy"], "--model", _folder["model.sahm"], "-o"];
        string[] shards = [.. Enumerable.Range(0, total).Select(shard => _folder[$"{shard}.{extension}"])];
        Run.Succeeds([.. job, _folder[$"whole.{extension}"]]);
        foreach ((int shard, string path) in shards.Index())
        {
            Run.Succeeds([.. job, path, "--shard", $"{shard}/{total}"]);
        }

        Run merge = Run.Succeeds(["merge", .. command == "index" ? shards.Reverse() : shards, "-o", _folder["merged"]]);

        Assert.Equal(File.ReadAllBytes(_folder[$"whole.{extension}"]), File.ReadAllBytes(_folder["merged"]));
        Assert.DoesNotContain("warning", merge.Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(1, "a.sahx", "same-id.sahx", "id 7")]
    [InlineData(1, "a.sahx", "wide.sahx", "16 bits")]
    [InlineData(1, "a.npy", "wide.npy", "wide.npy")]
    [InlineData(1, "a.npy", "a.sahx", "a.npy")]
    [InlineData(1, "a.npy", "absent.npy", "absent.npy")]
    [InlineData(2, "a.npy", "a.npy", "twice")]
    [InlineData(2, "a.npy", "out", "also an input")]
    public void MismatchedShards_AreRefusedAndTheOutputIsKept(int exitCode, string first, string second, string fragment)
    {
        SaveIndex("a.sahx", [1]);
        SaveIndex("same-id.sahx", [2]);
        SaveIndex("wide.sahx", [1, 2]);
        NpyWriter.Save<byte>(_folder["a.npy"], [1, 2], 2, 1);
        NpyWriter.Save<byte>(_folder["wide.npy"], [1, 2], 1, 2);
        File.WriteAllText(_folder["out"], "old");

        Run.Sahfast("merge", _folder[first], _folder[second], "-o", _folder["out"]).FailsWith(exitCode, fragment);

        Assert.Equal("old", File.ReadAllText(_folder["out"]));
    }

    [Fact]
    public void ArraysInAShellsOrder_GetAWarning()
    {
        string[] shards = [_folder["codes-1.npy"], _folder["codes-10.npy"], _folder["codes-2.npy"]];
        Array.ForEach(shards, path => NpyWriter.Save<byte>(path, [1], 1, 1));

        Run merge = Run.Succeeds(["merge", .. shards, "-o", _folder["codes.npy"]]);

        Assert.Contains($"warning: {shards[1]} comes before {shards[2]}", merge.Error, StringComparison.Ordinal);
    }

    private void SaveIndex(string name, byte[] code)
    {
        using var index = new HashIndex(8 * code.Length);
        index.Add(new ItemBatch { Codes = code, Ids = [7] });
        index.Save(_folder[name]);
    }
}
