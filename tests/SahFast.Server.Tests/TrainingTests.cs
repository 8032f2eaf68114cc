using SahFast.Server.Storage;

namespace SahFast.Server.Tests;

public sealed class TrainingTests : IDisposable
{
    private static readonly float[][] Items = Samples.Vectors(2400);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task AnEmptyCollection_TrainsOneModelAndFinishesWhatWasInterrupted(int shards)
    {
        Directory.CreateDirectory(_folder["new"]);
        Settings settings = Running.For(_folder["new"], new Blueprint(Samples.Dimension, Metric.Cosine, 0.9, shards));
        string first = Layout.NewShards(_folder["new"], shards)[0];
        await using (Running server = await Running.Start(settings))
        {
            File.Copy(first, _folder["untrained"]);
            foreach (float[][] batch in Items.Chunk(600))
            {
                await server.Ask("POST /items/batch", new { items = batch.Select(vector => new { vector }) });
            }

            await AssertComesToOneModel(server);
            Assert.Equal([77], (await server.Ask("POST /search", new { vector = Items[77], k = 1 })).HitIds);
            Assert.Equal(Items.Length, await server.Count());
        }

        // As if its node had been killed before this shard had the model.
        using (HashIndex trained = HashIndex.Open(first), behind = HashIndex.OpenForWriting(_folder["untrained"]))
        {
            long[] ids = [.. trained.Items.Select(item => item.Id)];
            behind.Add(new ItemBatch { Ids = ids, Vectors = Rows.Join([.. ids.Select(id => Items[id])]) });
            behind.Save();
        }

        File.Move(_folder["untrained"], first, overwrite: true);
        await using Running again = await Running.Start(settings);
        await AssertComesToOneModel(again);
    }

    private async Task AssertComesToOneModel(Running server)
    {
        await Running.Eventually(async () => (await server.Ask("GET /info"))["shards"].AsArray().All(shard => (bool)shard!["trained"]!));
        HashIndex[] shards = Samples.OpenShards(_folder["new"]);
        Assert.All(shards, shard => Assert.True(shard.HasModelOf(shards[0])));
        Assert.All(shards, shard => Assert.Equal((0.9, Metric.Cosine), (shard.Defaults!.Recall, shard.Model!.Metric)));
        Array.ForEach(shards, shard => shard.Dispose());
    }
}
