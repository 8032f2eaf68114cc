namespace SahFast.Server.Tests;

public sealed class RecordTests : IDisposable
{
    private const string C = "/collections/c";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(1, false)]
    [InlineData(3, false)]
    [InlineData(3, true)]
    public async Task Fields_FilterListAndChangeWhateverTheShards(int shards, bool isOrdered)
    {
        await using Running server = await Start(shards, isOrdered);
        var items = Enumerable.Range(0, 30).Select(id => new
        {
            id,
            name = $"n{id}",
            vector = new[] { id, 0 },
            fields = new
            {
                tenant = id % 3 == 0 ? "o'hara" : "b",
                year = 2000 + id,
                at = $"{2000 + id}-01-02T03:04:05+01:00",
                extra = new { id },
            },
        });
        await server.Ask($"POST {C}/items/batch", new { items });
        var hara = new { t = "o'hara" };
        Answer found = await server.Ask($"POST {C}/search", new
        {
            vector = new[] { 0, 0 },
            k = 2,
            where = "tenant = @t AND at >= '2004-01-01T00:00:00Z'",
            @params = hara,
            select = new[] { "year", "extra" },
        });
        Assert.Equal([6, 9], found.HitIds);
        Assert.Equal("""{"year":2006,"extra":{"id":6}}""", found["hits"][0]!["fields"]!.ToJsonString());

        await server.Ask($"PATCH {C}/items/6", """{"fields":{"tenant":"b","rare":true,"extra":null}}""");
        const string Patches =
            """{"items":[{"name":"n1","fields":{"tenant":"o'hara"}},{"id":3,"fields":{"year":1.5}},{"id":99,"fields":{}}]}""";
        Assert.Equal(2, (int)(await server.Ask($"POST {C}/items/update", Patches))["updated"]);
        (await server.Send($"PATCH {C}/items?name=none", """{"fields":{"year":1}}""")).AssertProblem(404, "no such item");
        Answer six = await server.Ask($"GET {C}/items/6");
        Assert.Equal(6, (float)six["vector"][0]!, 0.01);
        Assert.Equal((2006, true, null), ((double)six["fields"]["year"]!, (bool)six["fields"]["rare"]!, six["fields"]["extra"]));

        List<int> listed = [];
        for (long? after = -1; after is not null;)
        {
            Answer page = await server.Ask($"POST {C}/items/list", new { where = "tenant = @t", @params = hara, limit = 5, after });
            listed.AddRange(page["items"].AsArray().Select(item => (int)item!["id"]!));
            after = (long?)page["next"];
        }

        Assert.Equal([0, 1, 3, 9, 12, 15, 18, 21, 24, 27], listed);
        Assert.Equal(29, (int)(await server.Ask($"POST {C}/items/count", new { where = "rare IS NULL" }))["count"]);
        Assert.Equal(10, (int)(await server.Ask($"POST {C}/items/delete", new { where = "rare = true OR year > 2020" }))["removed"]);
        Assert.Equal(20, (int)(await server.Ask($"POST {C}/items/count", "{}"))["count"]);
        Assert.Equal("instant", (string)(await server.Ask($"GET {C}/info"))["fields"]["at"]!);
        Assert.NotNull((await server.Ask("GET /openapi/v1.json"))["paths"]["/collections/{collection}/items/list"]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public async Task AFieldHasOneType_AndAWrongValueSpoilsNoOtherWrite(int shards)
    {
        await using Running server = await Start(shards, isOrdered: false);
        Assert.Empty((await server.Ask($"POST {C}/search", """{"vector":[0,0],"where":"unseen = 1"}""")).Hits);
        Answer[] answers = await Task.WhenAll(Enumerable.Range(0, 40).Select(id => server.Send(
            $"PUT {C}/items/{id}", new { vector = new[] { id, 0 }, fields = new { size = id % 2 == 0 ? (object)id : "large" } })));
        Assert.Equal([.. Enumerable.Repeat(204, 20), .. Enumerable.Repeat(400, 20)], answers.Select(answer => answer.Status).Order());

        (string Route, string Body, string Cause)[] refused =
        [
            ("POST /search", """{"vector":[0,0],"where":"sise = 1"}""", "sise"),
            ("POST /search", """{"vector":[0,0],"where":"size = true"}""", "size"),
            ("POST /search", """{"vector":[0,0],"where":"size = @s"}""", "@s"),
            ("POST /search", """{"vector":[0,0],"params":{"s":1}}""", "need a where"),
            ("POST /search", """{"vector":[0,0],"select":["sise"]}""", "sise"),
            ("POST /items/delete", """{"where":"sise IS NULL"}""", "sise"),
            ("POST /items/delete", """{"where":"size IS NULL","ids":[1]}""", "not both"),
            ("POST /items/list", """{"limit":0}""", "limit"),
            ("POST /items/batch", """{"items":[{"id":50,"vector":[0,0]},{"id":51,"vector":[0,0],"fields":{"at":"soon"}}]}""", "soon"),
            ("PUT /items/50", """{"vector":[0,0],"fields":[1]}""", "$.fields"),
            ("PUT /items/50", """{"vector":[0,0],"fields":{"":1}}""", "name"),
            ("PUT /items/50", """{"vector":[0,0],"fields":{"a":"\ud800"}}""", "Unicode"),
            ("PATCH /schema", """{"fields":{"at":"text"}}""", "cannot become"),
        ];
        foreach ((string route, string body, string cause) in refused)
        {
            (await server.Send(route.Replace(" ", $" {C}", StringComparison.Ordinal), body)).AssertProblem(400, cause);
        }

        Assert.Equal(20, await server.Count(C));
    }

    [Fact]
    public async Task WordsAndHybridSearches_ScoreAsOneIndexDoes()
    {
        string[] words = ["red", "green", "shoes", "running", "XR-200", "boot"];
        var random = new Random(2);
        var items = Samples.Vectors(150).Select((vector, id) => new
        {
            id,
            vector = vector[..2],
            fields = new { title = string.Join(' ', random.GetItems(words, random.Next(1, 7))), odd = id % 2 == 1 },
        }).ToArray();
        await using Running server = await Start(shards: 3, isOrdered: false);
        await server.Ask($"POST {C}/items/batch", new { items });
        (await server.Send($"POST {C}/search", new { words = "red" })).AssertProblem(400, "keywords");
        var rules = new { keywords = new[] { "title" }, language = "english" };
        await server.Ask($"PATCH {C}/schema", rules);
        await server.Ask($"PUT {C}1", new { dimension = 2, rules.keywords, rules.language });
        await server.Ask($"POST {C}1/items/batch", new { items });

        using var whole = HashIndex.Open(Storage.Layout.IndexesIn(_folder["c1"])[0]);
        var searcher = new KeywordSearcher(whole);
        var expected = new Hit[10];
        var odd = new SearchOptions { Where = Records.Filter.Equal("odd", true) };
        const string Query = "Run xr-200 shoe";
        Assert.Equal(10, searcher.Search(Query, expected, odd));
        Assert.Equal(expected, (await server.Ask($"POST {C}/search", new { words = Query, where = "odd = true" })).Hits);

        float[] vector = [0.1f, 0.2f];
        searcher.SearchHybrid(Query, vector, expected, default, new() { Weight = 0.3f });
        Answer hybrid = await server.Ask($"POST {C}/search", new { words = Query, vector, weight = 0.3, select = rules.keywords });
        Assert.Equal(expected, hybrid.Hits);
        Assert.Equal(items[expected[0].Id].fields.title, (string)hybrid["hits"][0]!["fields"]!["title"]!);
        (await server.Send($"POST {C}/search", new { words = Query, vector, weight = 2 })).AssertProblem(400, "weight");
    }

    [Fact]
    public async Task Compacting_ErasesWhatWasRemoved()
    {
        await using Running server = await Start(shards: 2, isOrdered: false);
        await server.Ask($"PUT {C}/items/1", """{"vector":[0,0],"fields":{"text":"a secret"}}""");
        await server.Ask($"DELETE {C}/items/1");
        bool IsStored() => Storage.Layout.IndexesIn(_folder["c"]).Any(file => LiveFile.Read(file).AsSpan().IndexOf("a secret"u8) >= 0);
        Assert.True(IsStored());
        await server.Ask($"POST {C}/compact");
        Assert.False(IsStored());
    }

    private async Task<Running> Start(int shards, bool isOrdered)
    {
        Running server = await Running.Start(Running.ForData(_folder.Root) with { HasUniqueNames = isOrdered });
        await server.Ask($"PUT {C}", new { dimension = 2, shards, fields = new { at = "instant" } });
        return server;
    }
}
