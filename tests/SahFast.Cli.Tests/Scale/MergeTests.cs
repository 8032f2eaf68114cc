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

    [Theory]
    [InlineData("0/4 1/4 3/4", "missing shard 2/4")]
    [InlineData("1/4", "missing shard 0/4, shards 2/4 to 3/4")]
    [InlineData("0/2 3/4", "missing the shards from 1/2 up to 3/4")]
    [InlineData("0/2 1/2 1/2", "its shard 1/2 repeats shard 1/2")]
    [InlineData("0/2 1/4 1/2", "its shard 1/4 repeats shard 0/2")]
    [InlineData("3/4 0/2 2/4", null)]
    [InlineData("north south", null)]
    public void RecordedShards_AreCheckedForGapsAndRepeats(string records, string? problem)
    {
        string[] shards = [.. records.Split(' ').Select(SaveShard)];

        AssertNoticed(shards, problem);
    }

    [Theory]
    [InlineData("p0.npy p1.npy p3.npy", "missing shard 2")]
    [InlineData("v2-1.sahx v2-2.sahx v2-4.sahx", "missing shards 0, 3")]
    [InlineData("0-of-3.npy 1-of-3.npy", "missing shard 2")]
    [InlineData("p0.npy p1.npy p01.npy", "shard 1 is repeated")]
    [InlineData("1-of-2.npy 2-of-2.npy", null)]
    [InlineData("2024.npy 2025.npy", null)]
    [InlineData("from0.npy from5000.npy", null)]
    [InlineData("cats1.npy dogs3.npy", null)]
    public void ShardsWithNoRecord_AreCheckedByName(string names, string? problem)
    {
        string[] shards = [.. names.Split(' ').Select(name => _folder[name])];
        foreach ((int id, string path) in shards.Index())
        {
            if (path.EndsWith(".npy", StringComparison.Ordinal))
            {
                NpyWriter.Save<byte>(path, [1], 1, 1);
            }
            else
            {
                File.Move(SaveShard(null, id), path);
            }
        }

        AssertNoticed(shards, problem);
    }

    [Fact]
    public void ArrayWrittenTwice_IsNoticed()
    {
        string[] shards = [_folder["0.npy"], _folder["1.npy"]];
        Array.ForEach(shards, path => NpyWriter.Save(path, new byte[400], 50, 8));

        AssertNoticed(shards, "same rows");
    }

    [Fact]
    public void MergingInStages_RemembersWhatIsMissing()
    {
        string[] shards = [.. "0/3 1/3 2/3".Split(' ').Select(SaveShard)];
        Run.Succeeds("merge", shards[2], shards[0], "-o", _folder["stage"]);

        AssertNoticed([_folder["stage"]], "missing shard 1/3");
        AssertNoticed([_folder["stage"], shards[1]], null);

        using var whole = HashIndex.Open(_folder["merged"]);
        Assert.Empty(whole.Properties);
    }

    private void AssertNoticed(string[] shards, string? problem)
    {
        Run strict = Run.Sahfast(["merge", .. shards, "-o", _folder["strict"], "--complete"]);
        Run lenient = Run.Succeeds(["merge", .. shards, "-o", _folder["merged"]]);

        Assert.Equal(problem is null, File.Exists(_folder["strict"]));
        Assert.Equal(problem is not null, lenient.Error.Contains("warning", StringComparison.Ordinal));
        if (problem is not null)
        {
            strict.FailsWith(1, problem);
            Assert.Contains(problem, lenient.Error, StringComparison.Ordinal);
        }
    }

    private string SaveShard(string? record, int id)
    {
        string path = _folder[$"{(char)('a' + id)}.sahx"];
        using var index = new HashIndex(8);
        index.Add(new ItemBatch { Codes = [1], Ids = [id] });
        index.SetProperty("shard", record);
        index.Save(path);
        return path;
    }

    private void SaveIndex(string name, byte[] code)
    {
        using var index = new HashIndex(8 * code.Length);
        index.Add(new ItemBatch { Codes = code, Ids = [7] });
        index.Save(_folder[name]);
    }
}
