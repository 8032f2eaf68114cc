namespace SahFast.Server.Tests;

public sealed class TrainingTests : IDisposable
{
    private static readonly float[][] Items = Samples.Vectors(4400);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task EmptyShards_TrainAndAreAudited()
    {
        Settings settings = Running.For(_folder["new"], new Blueprint(Samples.Dimension, Metric.Cosine, 0.9, Shards: 2));
        await using (Running server = await Running.Start(settings))
        {
            await Fill(server, "");
            await AssertTrains(server, "");
            await Running.Eventually(async () =>
            {
                Assert.Equal([77], (await server.Ask("POST /search", new { vector = Items[77], k = 1 })).HitIds);
                return (await server.Ask("GET /metrics")).Text.Contains("\nsahfast_audited_recall{", StringComparison.Ordinal);
            });
        }

        // The shards' models differ by now.
        Storage.Creation.Split(_folder["new"], _folder["three"], 3);
        await using Running again = await Running.Start(Running.For(_folder["three"]));
        Assert.Equal([77], (await again.Ask("POST /search", new { vector = Items[77], k = 1 })).HitIds);
        Assert.Equal(Items.Length, await again.Count());
    }

    [Fact]
    public async Task ShardsTooSmallToTrain_KeepNobodyWaiting()
    {
        await using Running server = await Running.Start(Running.For(_folder["new"], new Blueprint(Samples.Dimension, Shards: 4)));
        Assert.False((bool)(await server.Ask("GET /info"))["shards"][0]!["trained"]!);
        await Fill(server, "");
        Assert.All(
            (await server.Ask("GET /info"))["shards"].AsArray(), shard => Assert.True((bool)shard!["trained"]! && (bool)shard["exact"]!));
    }

    [Fact]
    public async Task WhatAWriterTrains_ReachesTheStore()
    {
        var bucket = new MemoryBucket(new());
        Settings settings = Running.ForData("s3://bucket");
        await using Running writer = await Running.Start(settings, Running.Quiet with { Bucket = bucket });
        await using Running reader = await Running.Start(settings with { IsReadOnly = true }, Running.Quiet with { Bucket = bucket });
        await writer.Ask("PUT /collections/c", new { dimension = Samples.Dimension, prefer = "size" });
        await Fill(writer, "/collections/c");
        await AssertTrains(reader, "/collections/c");

        // Such an index gives up its vectors when it is trained, and its readers must follow that.
        await writer.Ask("PUT /collections/c/items/-1", new { vector = Items[77] });
        Assert.Equal([-1, 77], (await reader.Ask("POST /collections/c/search", new { vector = Items[77], k = 2 })).HitIds.Order());
        Assert.Equal("size", (string)(await reader.Ask("GET /collections/c/info"))["prefer"]!);
    }

    private static async Task Fill(Running server, string collection)
    {
        foreach (float[][] batch in Items.Chunk(200))
        {
            await server.Ask($"POST {collection}/items/batch", new { items = batch.Select(vector => new { vector }) });
        }
    }

    private static async Task AssertTrains(Running server, string collection)
    {
        await Running.Eventually(async () =>
            (await server.Ask($"GET {collection}/info"))["shards"].AsArray().All(shard => !(bool)shard!["exact"]!));
        Answer info = await server.Ask($"GET {collection}/info");
        Assert.Equal((Items.Length, null), ((int)info["count"], info["trainingProblem"]));
    }
}
