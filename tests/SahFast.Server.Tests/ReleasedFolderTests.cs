namespace SahFast.Server.Tests;

/// <summary>Release 0.2.0 wrote the folder: it took the ids 0 to 2099, trained, lost the id 5 and took one item by name.</summary>
public sealed class ReleasedFolderTests : IDisposable
{
    private const int Last = 2100;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task ItOpensWhole_AndTakesWrites()
    {
        foreach (string file in Directory.GetFiles(Path.Join(Checkout.Root, "tests/SahFast.Server.Tests/shards-0.2.0")))
        {
            File.Copy(file, _folder[Path.GetFileName(file)]);
        }

        await using Running server = await Running.Start(Running.For(_folder.Root, new Blueprint(4, Shards: 2)));
        Assert.Equal(Last, await server.Count());
        Assert.Equal(404, (await server.Send("GET /items/5")).Status);
        foreach (int[] ids in Enumerable.Range(0, Last + 1).Where(id => id != 5).Chunk(700))
        {
            Answer found = await server.Ask("POST /search/batch", new { vectors = ids.Select(VectorOf), k = 1, probes = int.MaxValue });
            JsonNode[] hits = [.. found["results"].AsArray().Select(row => row!["hits"]![0]!)];
            Assert.Equal(ids.Select(id => (id, NameOf(id))), hits.Select(hit => ((int)hit["id"]!, (string?)hit["name"])));
        }

        Assert.Equal(700, (int)(await server.Ask("PUT /items?name=item%20700", new { vector = VectorOf(5) }))["id"]);
        Assert.Equal(Last + 1, (int)(await server.Ask("PUT /items?name=new", new { vector = VectorOf(Last + 1) }))["id"]);
        Assert.Equal([700], (await server.Ask("POST /search", new { vector = VectorOf(5), k = 1 })).HitIds);
    }

    private static int[] VectorOf(int id) => [id % 7, id % 11, id % 13, id % 17];

    private static string? NameOf(int id) => id == Last ? "late" : id % 100 == 0 ? $"item {id}" : null;
}
