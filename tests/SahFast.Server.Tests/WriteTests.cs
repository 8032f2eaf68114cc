namespace SahFast.Server.Tests;

public sealed class WriteTests : IDisposable
{
    private readonly TempFolder _folder = new();

    private Settings Sharded => Running.For(_folder["shards"], new Blueprint(2, Shards: 3));

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task RandomWrites_KeepIdsAndNamesUniqueOverTheShards()
    {
        await using Running server = await Running.Start(Sharded with { HasUniqueNames = true });
        Dictionary<long, string?> expected = [];
        var random = new Random(3);
        for (int step = 0; step < 150; step++)
        {
            (long id, string name) = (random.Next(12), $"a/b ä&{random.Next(8)}");
            string byName = $"/items?name={Uri.EscapeDataString(name)}";
            long? holder = expected.Where(item => item.Value == name).Select(item => (long?)item.Key).SingleOrDefault();
            float[] vector = [step, 1];
            switch (random.Next(5))
            {
                case 0 or 1 when holder is not null && holder != id:
                    (await server.Send($"PUT /items/{id}", new { vector, name })).AssertProblem(409, $"belongs to the item {holder}");
                    break;
                case 0 or 1:
                    await server.Ask($"PUT /items/{id}", new { vector, name });
                    expected[id] = name;
                    break;
                case 2:
                    long given = (long)(await server.Ask($"PUT {byName}", new { vector }))["id"];
                    Assert.True(holder is null ? expected.TryAdd(given, name) : given == holder);
                    Assert.Equal(step, (float)(await server.Ask($"GET {byName}"))["vector"][0]!, 0.01);
                    break;
                case 3:
                    Assert.Equal(expected.Remove(id) ? 204 : 404, (await server.Send($"DELETE /items/{id}")).Status);
                    break;
                default:
                    Assert.Equal(expected.Remove(holder ?? -1) ? 204 : 404, (await server.Send($"DELETE {byName}")).Status);
                    break;
            }
        }

        Assert.Equal(expected.Select(item => (item.Key, item.Value)).Order(), Saved().Order());
    }

    [Fact]
    public async Task RacingWrites_OfOneKeyMakeOneItem()
    {
        await using Running server = await Running.Start(Sharded with { HasUniqueNames = true });
        await Task.WhenAll(Enumerable.Range(0, 90).Select(turn => server.Ask(
            turn % 2 == 0 ? $"PUT /items?name=n{turn % 10}" : $"PUT /items/{-(turn % 10)}", new { vector = new[] { turn, 1 } })));
        Assert.Equal(10, Saved().Count);

        Answer[] claims = await Task.WhenAll(
            Enumerable.Range(100, 20).Select(id => server.Send($"PUT /items/{id}", new { vector = new[] { id, 1 }, name = "one" })));
        Assert.Equal([204, .. Enumerable.Repeat(409, 19)], claims.Select(claim => claim.Status).Order());
    }

    [Fact]
    public async Task Batches_FindOrChooseIdsAndCountWhatTheyRemove()
    {
        await using Running server = await Running.Start(Sharded);
        const string Items = """{"items":[{"vector":[1,0]},{"id":7,"vector":[2,0]},{"name":"x","vector":[3,0]}]}""";
        Assert.Equal("""{"ids":[8,7,9]}""", (await server.Ask("POST /items/batch", Items)).Text);
        Assert.Equal("""{"ids":[10,7,9]}""", (await server.Ask("POST /items/batch", Items)).Text);
        (await server.Send("POST /items/batch", """{"items":[{"id":9,"vector":[1,0]},{"name":"x","vector":[1,0]}]}"""))
            .AssertProblem(409, "twice");
        Assert.Equal(2, (int)(await server.Ask("POST /items/delete", """{"ids":[9,7,7,99],"names":["x","y"]}"""))["removed"]);
        Assert.Equal([8, 10], Saved().Select(item => item.Id).Order());

        await server.Ask($"PUT /items/{long.MaxValue}", """{"vector":[1,0]}""");
        long[] chosen = [.. (await server.Ask("POST /items/batch", Items))["ids"].AsArray().Select(id => (long)id!)];
        Assert.Equal(chosen, chosen.Select(id => (long)(double)id));
        Assert.Equal(6, await server.Count());
    }

    [Fact]
    public async Task AWriteByName_ReplacesAllWhoShareIt()
    {
        await using Running server = await Running.Start(Sharded);
        foreach (int id in (int[])[5, 3, 4, 6])
        {
            await server.Ask($"PUT /items/{id}", new { vector = new[] { id, 1 }, name = "shared" });
        }

        Assert.Equal(4, await server.Count());
        await server.Ask("PUT /items?name=shared", """{"vector":[1,0]}""");
        Assert.Equal([(3L, "shared")], Saved());
    }

    [Fact]
    public async Task AWriterThatLostItsFile_StartsAgainFromIt()
    {
        string path = _folder["new.sahx"];
        await using Running server = await Running.Start(Running.For(path, new Blueprint(2)));
        await server.Ask("PUT /items/1", """{"vector":[1,0]}""");
        File.Copy(path, _folder["backup"]);
        await server.Ask("PUT /items/2", """{"vector":[2,0]}""");
        File.Move(_folder["backup"], path, overwrite: true);

        await server.Ask("PUT /items/3", """{"vector":[3,0]}""");
        Assert.Equal([1, 3], (await server.Ask("POST /search", """{"vector":[0,0]}""")).HitIds);
    }

    private List<(long Id, string? Name)> Saved()
    {
        HashIndex[] shards = Samples.OpenShards(_folder["shards"]);
        List<(long, string?)> items = [.. shards.SelectMany(shard => shard.Items).Select(item => (item.Id, item.Name))];
        Array.ForEach(shards, shard => shard.Dispose());
        return items;
    }
}
