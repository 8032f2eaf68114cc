using System.Formats.Tar;
using SahFast.Server.Storage;

namespace SahFast.Server.Tests;

public sealed class CollectionTests : IDisposable
{
    private const string C = "/collections/c";
    private const string Body = """{"vector":[1,2]}""";

    private readonly TempFolder _folder = new();

    private Settings Data => Running.ForData(_folder["data"]);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Collections_AreMadeListedAndDropped()
    {
        await using Running server = await Running.Start(Data), follower = await Running.Start(Data with { IsReadOnly = true });
        Assert.Equal(201, (await server.Send($"PUT {C}", new { dimension = 2, metric = "cosine" })).Status);
        Assert.Equal(200, (await server.Send($"PUT {C}", new { dimension = 2, metric = "cosine" })).Status);
        (await server.Send($"PUT {C}", new { dimension = 3 })).AssertProblem(409, "taken");
        (await server.Send("PUT /collections/d", new { dimension = 0 })).AssertProblem(400, "dimension");
        (await server.Send("PUT /collections/d", new { dimension = 2, size = 2 })).AssertProblem(400, "size");
        (await follower.Send($"DELETE {C}")).AssertProblem(403, "--read-only");
        await server.Ask("PUT /collections/B-2.x", new { dimension = 2 });
        await server.Ask($"PUT {C}/items/1", Body);
        Assert.Equal("""{"collections":["B-2.x","c"]}""", (await server.Ask("GET /collections")).Text);
        Assert.Equal((1, 0), (await follower.Count(C), await follower.Count("/collections/B-2.x")));
        Assert.Equal("cosine", (string)(await server.Ask($"GET {C}"))["metric"]!);
        Assert.Contains(
            "sahfast_items{collection=\"c\",shard=\"0\"} 1\n", (await server.Ask("GET /metrics")).Text, StringComparison.Ordinal);
        Assert.NotNull((await server.Ask("GET /openapi/v1.json"))["paths"]["/collections/{collection}/search"]);

        await server.Ask($"DELETE {C}");
        (await server.Send($"PUT {C}/items/1", Body)).AssertProblem(404, "no collection");
        await server.Ask($"PUT {C}", new { dimension = 3 });
        Assert.Empty((await follower.Ask($"POST {C}/search", """{"vector":[1,2,3]}""")).Hits);
        foreach (string name in (string[])["..%2Fout", "%2E%2E%5Cout", ".hidden", "a%00", "c.", "%C3%A9", new string('x', 129)])
        {
            Assert.Equal(400, (await server.Send($"PUT /collections/{name}", new { dimension = 2 })).Status);
        }

        Assert.Equal(
            ["B-2.x", "c"], Directory.GetFileSystemEntries(_folder["data"]).Select(Path.GetFileName).Order(StringComparer.Ordinal));
        await server.Ask("GET /ready");
    }

    [Fact]
    public async Task IdleCollections_AreClosedWhileOthersAreWritten()
    {
        await using Running server = await Running.Start(Data with { Limits = Data.Limits with { OpenShards = 2 } });
        string[] all = [.. Enumerable.Range(0, 8).Select(number => $"{C}{number}")];
        await Task.WhenAll(all.Select(collection => server.Ask($"PUT {collection}", new { dimension = 2 })));
        await Parallel.ForAsync(0, 80, new ParallelOptions { MaxDegreeOfParallelism = 5 }, async (id, _) =>
            await server.Ask($"PUT {all[id % 8]}/items/{id}", Body));
        foreach (string collection in all)
        {
            Assert.Equal(10, await server.Count(collection));
        }

        Assert.Contains("\nsahfast_open_collections 2\n", (await server.Ask("GET /metrics")).Text, StringComparison.Ordinal);
        Assert.Equal(2, Directory.GetFiles(_folder["data"], "*.lock", SearchOption.AllDirectories).Length);
    }

    [Fact]
    public async Task AKey_CanBeLimitedToSomeCollections()
    {
        File.WriteAllText(_folder["keys"], "admin\nan own key\tc, own-*\n");
        await using Running server = await Running.Start(Data with { WriteKeyFile = _folder["keys"] });
        Task<Answer> Own(string route, object? body = null) => server.Send(route, body, ("X-Api-Key", "an own key"));
        await server.Send("PUT /collections/cc", new { dimension = 2 }, ("X-Api-Key", "admin"));
        Assert.Equal(201, (await Own("PUT /collections/own-1", new { dimension = 2 })).Status);
        Assert.Equal("""{"collections":["own-1"]}""", (await Own("GET /collections")).Text);

        foreach ((string path, JsonNode? operations) in (await server.Ask("GET /openapi/v1.json"))["paths"].AsObject())
        {
            foreach (string method in operations!.AsObject().Select(operation => operation.Key.ToUpperInvariant()))
            {
                string route = $"{method} {path.Replace("{id}", "1", StringComparison.Ordinal)}";
                bool isOthers = path.Contains("{collection}", StringComparison.Ordinal) || path == "/metrics";
                Assert.Equal(isOthers, (await Own(route.Replace("{collection}", "cc", StringComparison.Ordinal))).Status == 403);
            }
        }
    }

    [Fact]
    public async Task KeyedShards_TakeIdsAndNamesAsOneIndexDoes()
    {
        await using Running server = await Running.Start(Data);
        await server.Ask($"PUT {C}", new { dimension = 2, shards = 3 });
        Dictionary<long, string?> expected = [];
        var random = new Random(3);
        for (int step = 0; step < 200; step++)
        {
            (long id, string name) = (random.Next(12), $"n{random.Next(6)}");
            long[] holders = [.. expected.Where(item => item.Value == name).Select(item => item.Key).Order()];
            float[] vector = [step, 1];
            switch (random.Next(step < 30 ? 2 : 0, 6))
            {
                case 0 or 1:
                    await server.Ask($"PUT {C}/items/{id}", new { vector, name });
                    expected[id] = name;
                    break;
                case 2 or 3:
                    long given = (long)(await server.Ask($"PUT {C}/items?name={name}", new { vector }))["id"];
                    Assert.True(holders.Length == 0 ? !expected.ContainsKey(given) : given == holders[0]);
                    Array.ForEach(holders, holder => expected.Remove(holder));
                    expected[given] = name;
                    Assert.Equal(step, (float)(await server.Ask($"GET {C}/items/{given}"))["vector"][0]!, 0.01);
                    break;
                default:
                    Answer answer = await server.Ask($"POST {C}/items/delete", new { ids = new[] { id }, names = new[] { name } });
                    Assert.Equal(holders.Append(id).Count(expected.Remove), (int)answer["removed"]);
                    break;
            }

            JsonArray hits = (await server.Ask($"POST {C}/search", new { vector, k = 99 }))["hits"].AsArray();
            Assert.Equal(
                expected.Select(item => (item.Key, item.Value)).Order(),
                hits.Select(hit => ((long)hit!["id"]!, (string?)hit["name"])).Order());
        }
    }

    [Fact]
    public void TheKeysHashes_NeverChange()
    {
        Assert.Equal([0, 618, 236, 381], ((long[])[0, 1, 2, -1]).Select(id => KeyHash.ShardOf(id, 1000)));
        Assert.Equal([821, 268], ((string[])["a", "abc"]).Select(name => KeyHash.ShardOf(name, 1000)));
    }

    [Fact]
    public async Task ASnapshot_IsOneMomentOfWritesThatGoOn()
    {
        await using Running server = await Running.Start(Data);
        await server.Ask($"PUT {C}", new { dimension = 2, shards = 3 });
        using var stop = new CancellationTokenSource();
        Task writing = Task.Run(async () =>
        {
            for (int first = 0; !stop.IsCancellationRequested && first < 990; first += 5)
            {
                await server.Ask(
                    $"POST {C}/items/batch", new { items = Enumerable.Range(first, 5).Select(id => new { id, vector = new[] { id, 0 } }) });
                await (first % 50 == 0 ? server.Ask($"POST {C}/compact") : Task.CompletedTask);
            }
        });

        byte[] tar = [];
        for (int copy = 0; copy < 6; copy++)
        {
            long acknowledged = await server.Count(C) / 5 * 5;
            tar = await server.Client.GetByteArrayAsync($"{C}/snapshot");
            await server.Ask($"PUT {C}{copy}/snapshot", new ByteArrayContent(tar));
            List<long> ids = (await server.Ask($"POST {C}{copy}/search", """{"vector":[0,0],"k":1000}""")).HitIds;
            Assert.Equal(Enumerable.Range(0, (int)Math.Max(acknowledged, ids.Count / 5 * 5)).Select(id => (long)id), ids);
        }

        await stop.CancelAsync();
        await writing;
        (await server.Send($"PUT {C}/snapshot", new ByteArrayContent(tar))).AssertProblem(409, "taken");
        byte[] damaged = [.. tar];
        damaged[damaged.AsSpan().IndexOf("SAHX"u8) + 1100] ^= 1;
        foreach (byte[] bad in (byte[][])[damaged, tar[..(tar.Length / 2)], [], [.. Enumerable.Repeat((byte)'7', 2000)]])
        {
            (await server.Send($"PUT {C}x/snapshot", new ByteArrayContent(bad))).AssertProblem(400, "no sound snapshot");
        }

        Assert.Equal(7, Directory.GetFileSystemEntries(_folder["data"]).Length);
        await TarFile.ExtractToDirectoryAsync(new MemoryStream(tar), Directory.CreateDirectory(_folder["data/unpacked"]).FullName, false);
        Assert.Equal(await server.Count($"{C}5"), await server.Count("/collections/unpacked"));
        await Assert.ThrowsAsync<StartupException>(() => Running.Start(Running.For(_folder["data/unpacked"])));
    }

    [Fact]
    public async Task AFolderOfShards_BecomesACollectionThroughItsSnapshot()
    {
        Creation.Split(Samples.Save(_folder["whole.sahx"], Hashing.HashMethod.Rba, keepVectors: false), _folder["shards"], 2);
        await using Running old = await Running.Start(Running.For(_folder["shards"])), server = await Running.Start(Data);
        await server.Ask($"PUT {C}/snapshot", new ByteArrayContent(await old.Client.GetByteArrayAsync("/snapshot")));

        float[] vector = Samples.Vectors(1, seed: 2)[0];
        Assert.Equal((await old.Ask("POST /search", new { vector })).Text, (await server.Ask($"POST {C}/search", new { vector })).Text);
        Assert.Equal(7, (int)(await server.Ask($"PUT {C}/items?name=item%207", new { vector }))["id"]);
    }
}
