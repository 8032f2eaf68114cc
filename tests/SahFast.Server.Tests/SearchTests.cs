using SahFast.Hashing;
using SahFast.Server.Storage;

namespace SahFast.Server.Tests;

public sealed class SearchTests : IDisposable
{
    private static readonly float[][] Queries = Samples.Vectors(8, seed: 2);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(HashMethod.Rba, false, 1)]
    [InlineData(HashMethod.Rba, true, 3)]
    [InlineData(HashMethod.Rbq, false, 3)]
    [InlineData(HashMethod.Rbq, true, 1)]
    public async Task Hits_AreTheWholeIndexs(HashMethod method, bool keepVectors, int shards)
    {
        using var whole = HashIndex.Open(Samples.Save(_folder["whole.sahx"], method, keepVectors));
        Creation.Split(_folder["whole.sahx"], _folder["shards"], shards);
        await using Running server = await Running.Start(Running.For(_folder[shards == 1 ? "whole.sahx" : "shards"]));

        Answer batch = await server.Ask("POST /search/batch", new { vectors = Queries, k = 25 });
        Assert.Equal(
            Queries.Select(query => whole.Find(query, k: 25)), batch["results"].AsArray().Select(row => Answer.HitsOf(row!["hits"]!)));

        float[] vector = Queries[0];
        Hit[] nearest = whole.Find(vector);
        Answer single = await server.Ask("POST /search", new { vector });
        Assert.Equal(nearest, single.Hits);
        Assert.Equal($"item {nearest[0].Id}", (string)single["hits"][0]!["name"]!);

        float radius = nearest[3].Distance;
        Assert.Equal(whole.Find(vector, new() { Radius = radius }), (await server.Ask("POST /search", new { vector, radius })).Hits);
        Assert.Equal([5, 9], (await server.Ask("POST /search", new { vector, ids = new[] { 9, 5, 999 } })).HitIds.Order());
        Assert.Equal([7], (await server.Ask("POST /search", new { vector, names = new[] { "item 7", "none" } })).HitIds);
        string[] names = ["item 7", "item 9"];
        Assert.Equal([7], (await server.Ask("POST /search", new { vector, ids = new[] { 7, 8 }, names })).HitIds);
        Assert.Empty((await server.Ask("POST /search", new { vector, ids = Array.Empty<long>() })).Hits);
    }

    [Theory]
    [InlineData("version-1.sahx")]
    [InlineData("version-2.sahx")]
    public async Task EachFormat_IsServedInPlace(string file)
    {
        File.Copy(Path.Join(Checkout.Root, "tests/SahFast.Tests/Search", file), _folder[file]);
        using var index = HashIndex.Open(_folder[file]);
        float[] vector = [.. Enumerable.Range(0, index.Model!.PooledDimension).Select(value => 0.5f * value)];
        await using Running server = await Running.Start(Running.For(_folder[file]));

        Assert.Equal(index.Find(vector), (await server.Ask("POST /search", new { vector })).Hits);
        await server.Ask("PUT /items/123456", new { vector, name = "new" });
        index.Refresh();
        Assert.Equal("new", index.GetName(123456));
    }

    [Fact]
    public async Task AnIndexWithoutAModel_TakesCodes()
    {
        using (var index = new HashIndex(bits: 12))
        {
            index.Add(new ItemBatch { Codes = [0x00, 0x00, 0xFF, 0xF0] });
            index.Save(_folder["codes.sahx"]);
        }

        await using Running server = await Running.Start(Running.For(_folder["codes.sahx"]));
        await server.Ask("PUT /items/7", new { code = new byte[] { 0x0F, 0x00 } });
        Assert.Equal([new(0, 1), new(7, 3), new(1, 11)], (await server.Ask("POST /search", new { code = new byte[] { 1, 0 } })).Hits);
        Assert.Equal("DwA=", (string)(await server.Ask("GET /items/7"))["code"]!);
        (await server.Send("PUT /items/7", new { code = new byte[] { 0, 8 } })).AssertProblem(400, "beyond its 12 bits");
        (await server.Send("POST /search", new { code = new byte[3] })).AssertProblem(400, "3 bytes");
        (await server.Send("POST /search", new { vector = Queries[0] })).AssertProblem(400, "only codes");
    }

    [Fact]
    public async Task TheSamplesRoutes_KeepTheirWords()
    {
        await using Running server = await Running.Start(Running.For(_folder["new.sahx"], new Blueprint(2)));
        Assert.Equal("""{"hits":[]}""", (await server.Ask("POST /search", """{"vector":[1,0]}""")).Text);
        Assert.Equal(204, (await server.Send("PUT /items/-17", """{"Vector":[1,0],"other":true}""")).Status);
        Assert.Equal(
            """{"hits":[{"id":-17,"distance":0,"name":null}]}""", (await server.Ask("POST /search", """{"vector":[1,0],"k":"1"}""")).Text);
        Assert.Equal(204, (await server.Send("DELETE /items/-17")).Status);
        Assert.Equal(404, (await server.Send("DELETE /items/-17")).Status);
        Assert.Equal(404, (await server.Send("DELETE /items/seventeen")).Status);
    }

    [Fact]
    public async Task AnAnswerThatLacksAShard_IsAnErrorOrSaysSo()
    {
        Creation.Split(Samples.Save(_folder["whole.sahx"]), _folder["shards"], 3);
        await using Running server = await Running.Start(Running.For(_folder["shards"]) with { IsReadOnly = true });
        string shard = _folder["shards/shard-0001.sahx"];
        File.Move(shard, _folder["aside"]);

        (await server.Send("POST /search", new { vector = Queries[0] })).AssertProblem(503, "shard-0001.sahx");
        Assert.Equal((503, 200), ((await server.Send("GET /ready")).Status, (await server.Send("GET /health")).Status));
        Answer partial = await server.Ask("POST /search", new { vector = Queries[0], allowPartial = true });
        Assert.Equal((10, true, "shard-0001.sahx"), (partial.Hits.Length, (bool)partial["partial"], (string)partial["missingShards"][0]!));

        File.Move(_folder["aside"], shard);
        Assert.Null((await server.Ask("POST /search", new { vector = Queries[0], allowPartial = true }))["partial"]);
        await server.Ask("GET /ready");
    }

    [Fact]
    public async Task AReadOnlyServer_FollowsAnotherWriter()
    {
        await using Running writer = await Running.Start(Running.For(_folder["new.sahx"], new Blueprint(Samples.Dimension)));
        await Assert.ThrowsAsync<IOException>(() => Running.Start(Running.For(_folder["new.sahx"])));
        await using Running reader = await Running.Start(Running.For(_folder["new.sahx"]) with { IsReadOnly = true });

        await writer.Ask("PUT /items/4", new { vector = Queries[0] });
        Assert.Equal([4], (await reader.Ask("POST /search", new { vector = Queries[0] })).HitIds);
        (await reader.Send("DELETE /items/4")).AssertProblem(403, "--read-only");
    }

    [Fact]
    public async Task MetricsAndOpenApi_DescribeTheServer()
    {
        await using Running server = await Running.Start(Running.For(_folder["new.sahx"], new Blueprint(Samples.Dimension)));
        await server.Ask("POST /items/batch", new { items = Queries.Select(vector => new { vector }) });
        string metrics = (await server.Ask("GET /metrics")).Text;
        Assert.Contains("\nsahfast_saved_items_total 8\n", metrics, StringComparison.Ordinal);
        Assert.Contains("\nsahfast_save_seconds_bucket{le=\"+Inf\"} 1\n", metrics, StringComparison.Ordinal);

        Answer document = await server.Ask("GET /openapi/v1.json");
        JsonNode body = document["paths"]["/search"]!["post"]!["requestBody"]!;
        string reference = (string)body["content"]!["application/json"]!["schema"]!["$ref"]!;
        Assert.NotNull(document["components"]["schemas"]![reference.Split('/')[^1]]!["properties"]!["vector"]);
        Assert.NotNull(document["paths"]["/items/{id}"]!["put"]!["responses"]!["204"]);
    }
}
