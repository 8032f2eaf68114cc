using SahFast.Server.Hosting;
using SahFast.Server.Storage;

namespace SahFast.Server.Tests;

public sealed class StartTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("", 2, "Give --index")]
    [InlineData("--index @none.sahx", 2, "give --dimension")]
    [InlineData("--index @none.sahx --dimension 0", 2, "from 1 to 16384")]
    [InlineData("--index @none.sahx --recall 2", 2, "--recall")]
    [InlineData("--index @none.sahx --replicas 2", 2, "--replicas needs --redis")]
    [InlineData("--index @none.sahx --data @data", 2, "--index or --data")]
    [InlineData("--data @data --dimension 2", 2, "--dimension is for --index")]
    [InlineData("--data @data --cache @cache", 2, "--cache needs --data s3://")]
    [InlineData("--data @whole.sahx", 2, "which --index serves")]
    [InlineData("--data gs://bucket", 2, "s3://BUCKET/PREFIX")]
    [InlineData("--index @text.sahx", 1, "not a SahFast index")]
    [InlineData("--index @whole.sahx --dimension 3", 2, "its dimension is 16, not 3")]
    [InlineData("--index @whole.sahx --metric cosine", 2, "its metric")]
    [InlineData("--index @whole.sahx --read-key-file @none", 1, "none")]
    [InlineData("--index @whole.sahx --redis redis://:secret@127.0.0.1:1", 2, "HOST:PORT")]
    [InlineData("split @whole.sahx -o @ --shards 2", 2, "already holds")]
    [InlineData("split @none.sahx -o @out --shards 2", 1, "no such file")]
    public async Task AWrongCommand_SaysWhy(string line, int exitCode, string cause)
    {
        Samples.Save(_folder["whole.sahx"], count: 100);
        File.WriteAllText(_folder["text.sahx"], "text");
        string[] words = line.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        using var errors = new StringWriter();

        Assert.Equal(exitCode, await Commands.Run([.. words.Select(word => word[0] == '@' ? _folder[word[1..]] : word)], errors, errors));
        Assert.Contains(cause, errors.ToString(), StringComparison.Ordinal);
        Assert.DoesNotContain("secret", errors.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public async Task AFolderThatIsNotOneWholeCollection_IsRefused()
    {
        async Task AssertRefused(string folder, string cause)
        {
            var refusal = await Assert.ThrowsAsync<StartupException>(() => Running.Start(Running.For(folder)));
            Assert.Contains(cause, refusal.Message, StringComparison.Ordinal);
        }

        string shards = _folder["shards"];
        Creation.Split(Samples.Save(_folder["a.sahx"]), shards, 3);
        File.Copy(Path.Join(shards, "shard-0001.sahx"), Path.Join(shards, "copy.sahx"));
        await AssertRefused(shards, "repeats a shard");
        File.Delete(Path.Join(shards, "copy.sahx"));
        File.Delete(Path.Join(shards, "shard-0002.sahx"));
        await AssertRefused(shards, "shard 2/3 is missing");

        File.Copy(_folder["a.sahx"], _folder["b.sahx"]);
        await AssertRefused(_folder.Root, "both hold the id");
        Samples.Save(_folder["b.sahx"], seed: 2);
        await AssertRefused(_folder.Root, "another model");
    }

    [Fact]
    public void NodesThatStartTogether_MakeOneCollectionEvenAfterAKill()
    {
        string folder = Directory.CreateDirectory(_folder["new"]).FullName;
        File.WriteAllText(Path.Join(folder, ".unfinished"), "");
        File.WriteAllText(Path.Join(folder, "shard-0007.sahx"), "left by a killed start");
        Assert.Throws<StartupException>(() => Creation.RequireFinished(folder));

        Parallel.For(0, 3, _ => Creation.CreateIfMissing(folder, new Blueprint(4, Shards: 2)));
        Assert.Equal(Layout.NewShards(folder, 2), Directory.GetFiles(folder).Order());
    }
}
