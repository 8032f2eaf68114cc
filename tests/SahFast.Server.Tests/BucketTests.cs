using System.Collections.Concurrent;
using Microsoft.Extensions.Logging.Abstractions;
using SahFast.Server.Objects;

namespace SahFast.Server.Tests;

/// <summary>Servers that share nothing but a store in memory, and so must rest on its conditions alone.</summary>
public sealed class BucketTests : IDisposable
{
    private const string C = "/collections/c";

    private readonly ConcurrentDictionary<string, Stored> _objects = new();
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ManySaves_KeepFewPartsAndEveryNodeSeesThem()
    {
        await using Running writer = await Start("writer"), reader = await Start("reader");
        await writer.Ask($"PUT {C}", new { dimension = 2 });
        var janitor = new Janitor(new MemoryBucket(_objects));
        for (int id = 0; id < 120; id++)
        {
            await Put(writer, id);
            await (id == 70 ? writer.Ask($"POST {C}/compact") : Task.CompletedTask);
            await janitor.Sweep(default);
            if (id % 7 == 0)
            {
                Assert.Equal(Enumerable.Range(0, id + 1), await Ids(reader));
                Directory.Delete(_folder[id % 2 == 0 ? "writer" : "reader"], recursive: true);
            }
        }

        await janitor.Sweep(default);
        await janitor.Sweep(default);
        Assert.InRange(_objects.Count, 3, 20);
        await using Running late = await Start("late");
        Assert.Equal(Enumerable.Range(0, 120), await Ids(late));

        await writer.Ask($"DELETE {C}");
        (await reader.Send($"POST {C}/search", """{"vector":[0,0]}""")).AssertProblem(404, "no collection");
        await janitor.Sweep(default);
        await janitor.Sweep(default);
        Assert.Equal(["collections/c"], _objects.Keys);
    }

    [Theory]
    [InlineData("put")]
    [InlineData("swap")]
    public async Task AWriterThatIsPaused_DoesNoHarmWhenItWakes(string pausedIn)
    {
        var bucket = new MemoryBucket(_objects);
        await using Running old = await Start("old", bucket), successor = await Start("new");
        await old.Ask($"PUT {C}", new { dimension = 2 });
        await Put(old, 1);

        TaskCompletionSource paused = new(), woken = new();
        bucket.Before = (kind, _) => kind == pausedIn && paused.TrySetResult() ? woken.Task : Task.CompletedTask;
        Task<Answer> late = old.Send($"PUT {C}/items/2", """{"vector":[2,0]}""");
        await paused.Task;
        Assert.Equal(404, (await successor.Send($"DELETE {C}/items/2")).Status);
        woken.SetResult();

        Assert.Equal(503, (await late).Status);
        Assert.Equal([1], await Ids(successor));
    }

    [Fact]
    public async Task AnAnswerThatIsLost_IsSettledOrLeftInDoubt()
    {
        var bucket = new MemoryBucket(_objects);
        await using Running server = await Start("node", bucket);
        await server.Ask($"PUT {C}", new { dimension = 2 });
        bucket.After = (kind, _) => kind == "swap" ? throw new IOException("lost") : Task.CompletedTask;
        await server.Ask($"POST {C}/items/batch", """{"items":[{"vector":[0,0]}]}""");
        Assert.Equal([0], await Ids(server));

        // A save that the store never took is not seen, although this node's copy had it.
        bucket.Before = (kind, _) => kind == "put" ? throw new IOException("refused") : Task.CompletedTask;
        (await server.Send($"PUT {C}/items/1", """{"vector":[1,0]}""")).AssertProblem(503, "refused");
        Assert.Equal([0], await Ids(server));
        Assert.Contains("refused", (string)(await server.Ask($"GET {C}/info"))["writeProblem"]!, StringComparison.Ordinal);

        bucket.Before = (_, _) => throw new IOException("absent");
        (await server.Send($"POST {C}/search", """{"vector":[0,0]}""")).AssertProblem(503, "absent");
        Assert.Equal(503, (await server.Send("GET /ready")).Status);
        Assert.Equal([0], (await server.Ask($"POST {C}/search", """{"vector":[0,0],"staleness":600}""")).HitIds);

        bucket.Before = (_, _) => Task.CompletedTask;
        await Put(server, 2);
        await using Running other = await Start("other");
        Assert.Equal([0, 2], await Ids(other));
    }

    [Fact]
    public async Task ASlowShard_StopsOnlyItsOwnKeys()
    {
        var bucket = new MemoryBucket(_objects);
        await using Running server = await Start("node", bucket);
        await server.Ask($"PUT {C}", new { dimension = 2, shards = 2 });
        var freed = new TaskCompletionSource();
        bucket.Before = (_, key) => key.Contains("/0001/", StringComparison.Ordinal) ? freed.Task : Task.CompletedTask;
        int[] ids =
            [.. Enumerable.Range(0, 2).Select(shard => Enumerable.Range(0, 9).First(id => Storage.KeyHash.ShardOf(id, 2) == shard))];
        string name = Enumerable.Range(0, 99).Select(number => $"n{number}").First(name => Storage.KeyHash.ShardOf(name, 2) == 0);

        Task stuck = Put(server, ids[1]);
        await Put(server, ids[0]);
        await server.Ask($"PUT {C}/items?name={name}", """{"vector":[1,0]}""");
        await server.Ask($"DELETE {C}/items?name={name}");
        await server.Ask($"GET {C}/items/{ids[0]}");
        Assert.False(stuck.IsCompleted);
        freed.SetResult();
        await stuck;
    }

    [Fact]
    public async Task ACacheThatWasLeft_IsUsedAgainUnlessItIsDamaged()
    {
        await using (Running first = await Start("node"))
        {
            await first.Ask($"PUT {C}", new { dimension = 2 });
            await Put(first, 1);
        }

        foreach (bool isDamaged in (bool[])[false, true])
        {
            string file = Directory.GetFiles(_folder["node"], "*.sahx", SearchOption.AllDirectories).Single();
            byte[] bytes = File.ReadAllBytes(file);
            bytes[^70] ^= (byte)(isDamaged ? 1 : 0);
            File.WriteAllBytes(file, bytes);

            ConcurrentBag<string> keys = [];
            await using Running again = await Start("node", new(_objects) { Before = (_, key) => Task.Run(() => keys.Add(key)) });
            Assert.Equal([1], await Ids(again));
            Assert.Equal(isDamaged, keys.Any(key => Part.NumberIn(key.Split('/')[^1]) is not null));
        }
    }

    [Fact]
    public async Task TheJanitor_EndsACreationBeforeItTakesItsShards()
    {
        var bucket = new MemoryBucket(_objects);
        await using Running server = await Start("node", bucket);
        var janitor = new Janitor(new MemoryBucket(_objects) { Written = DateTime.UtcNow.AddDays(-1) });
        _objects["shards/of/some/other/program"] = new Stored([1], "1");
        bucket.Before = async (kind, _) =>
        {
            await (kind == "swap" ? janitor.Sweep(default) : Task.CompletedTask);
            await (kind == "swap" ? janitor.Sweep(default) : Task.CompletedTask);
        };

        Assert.Equal(409, (await server.Send($"PUT {C}", new { dimension = 2 })).Status);
        Assert.Equal(["collections/c", "shards/of/some/other/program"], _objects.Keys.Order());
        Assert.Empty((await server.Ask("GET /collections"))["collections"].AsArray());
    }

    [Fact]
    public async Task AStoreThatIgnoresConditions_IsRefused()
    {
        var refusal = await Assert.ThrowsAsync<IOException>(() => Start("node", new(_objects) { IgnoresConditions = true }));
        Assert.Contains("conditional writes", refusal.Message, StringComparison.Ordinal);
        Assert.Empty(_objects);
    }

    [Fact]
    public void AnEndpointWithoutKeys_IsRefusedBeforeAnyClientIsMade()
    {
        using var node = new Node(Running.ForData("s3://bucket") with { S3Endpoint = "http://127.0.0.1:1" }, NullLogger.Instance);
        var refusal = Assert.Throws<StartupException>(() => new S3Bucket("s3://bucket", node, _ => null));
        Assert.Contains("AWS_ACCESS_KEY_ID", refusal.Message, StringComparison.Ordinal);
    }

    private static Task<Answer> Put(Running server, int id) => server.Ask($"PUT {C}/items/{id}", new { vector = new[] { id, 0 } });

    private static async Task<IEnumerable<int>> Ids(Running server) =>
        (await server.Ask($"POST {C}/search", """{"vector":[0,0],"k":1000}""")).HitIds.Select(id => (int)id);

    private Task<Running> Start(string name, MemoryBucket? bucket = null) => Running.Start(
        Running.ForData("s3://bucket/prefix") with { Cache = _folder[name] }, Running.Quiet with { Bucket = bucket ?? new(_objects) });
}
