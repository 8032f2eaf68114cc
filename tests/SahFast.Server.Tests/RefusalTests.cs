using System.Net.Http.Json;
using System.Net.Sockets;
using System.Text;

namespace SahFast.Server.Tests;

public sealed class RefusalTests : IDisposable
{
    private static readonly (string Route, string? Body, int Status, string Cause)[] BadRequests =
    [
        ("POST /search", "", 400, "empty"),
        ("POST /search", "null", 400, "not null"),
        ("POST /search", "{}", 400, "needs a vector"),
        ("POST /search", """{"vector":[1,""", 400, "$.vector"),
        ("POST /search", """{"vector":[1,"x"]}""", 400, "$.vector[1]"),
        ("POST /search", """{"vector":[1,2,3,4]}""", 400, "4 values"),
        ("POST /search", """{"vector":[1,"NaN"]}""", 400, "not finite"),
        ("POST /search", """{"vector":[1,1e39]}""", 400, "not finite"),
        ("POST /search", """{"vector":[0,0]}""", 400, "no cosine"),
        ("POST /search", """{"vector":[1,2],"k":0}""", 400, "k must be from 1 to 50"),
        ("POST /search", """{"vector":[1,2],"k":51}""", 400, "--max-k"),
        ("POST /search", """{"vector":[1,2],"radius":-1}""", 400, "radius"),
        ("POST /search", """{"vector":[1,2],"probes":0}""", 400, "Probes"),
        ("POST /search", """{"vector":[1,2],"score":"hamming"}""", 400, "rbq"),
        ("POST /search", """{"vector":[1,2],"score":"best"}""", 400, "$.score"),
        ("POST /search", """{"vector":[1,2],"names":[null]}""", 400, "null or empty"),
        ("POST /search", """{"vector":[1,2],"code":"AA=="}""", 400, "both"),
        ("POST /search", """{"vector":"AAAA"}""", 400, "base64 of little-endian float32"),
        ("POST /search", """{"vector":"AADAfwAAgD8="}""", 400, "not finite"),
        ("POST /search", """{"vector":[1,2],"staleness":-1}""", 400, "staleness"),
        ("POST /search", """{"vector":[1,2],"filter":{"tenant":"a"}}""", 400, "\"filter\" would have no effect"),
        ("POST /search", """{"note":"\"}","vector":[1,2],"Top_\u004b" : 3}""", 400, "\"Top_K\" would have no effect"),
        ("PUT /items/1", """{"vector":[1,2],"payload":{"text":"a"}}""", 400, "\"payload\" would have no effect"),
        ("POST /search/batch", """{"vectors":[[1,2],null]}""", 400, "Query 1"),
        ("POST /search/batch", """{"vectors":[[1,2]],"filter":[1]}""", 400, "filter"),
        ("POST /search/batch", """{"vectors":[[1,2],[1,2],[1,2],[1,2]]}""", 400, "--max-batch"),
        ("PUT /items/1", """{"vector":[1]}""", 400, "1 values"),
        ("PUT /items/1", """{"vector":[1,2],"name":"\ud800"}""", 400, "$.name"),
        ("PUT /items/1", $$"""{"vector":[1,2],"name":"{{new string('é', 33_000)}}"}""", 400, "65536 bytes"),
        ("PUT /items/1", $$"""{"vector":[1,2],"name":"{{new string('x', 200_000)}}"}""", 413, "--max-body"),
        ("PUT /items", """{"vector":[1,2]}""", 400, "Name the item"),
        ("PUT /items?name=a", """{"vector":[1,2],"name":"b"}""", 400, "not the one"),
        ("POST /items/batch", "{}", 400, "Give items"),
        ("POST /items/batch", """{"items":[{"vector":[1,2]},null]}""", 400, "Item 1"),
        ("POST /items/batch", """{"items":[{"vector":[1,2]},{"vector":[0,0]}]}""", 400, "Item 1"),
        ("POST /items/batch", """{"items":[{"id":2,"vector":[1,2]},{"id":2,"vector":[1,2]}]}""", 400, "id 2"),
        ("POST /items/batch", """{"items":[{"name":"a","vector":[1,2]},{"name":"a","vector":[1,2]}]}""", 400, "\"a\""),
        ("POST /items/batch", """{"items":[{"id":2,"vector":[1,2]},{"id":3,"name":"kept","vector":[1,2]}]}""", 409, "\"kept\""),
        ("POST /items/delete", """{"ids":[1],"names":[""]}""", 400, "null or empty"),
        ("POST /items/delete", """{"ids":[1,2,3,4]}""", 400, "--max-batch"),
        ("DELETE /items", null, 400, "Name the item"),
        ("GET /items/2", null, 404, "no such item"),
        ("GET /search", null, 405, "No route"),
        ("GET /nowhere", null, 404, "No route"),
    ];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task BadInput_IsNamedAndChangesNothing()
    {
        Settings settings = Running.For(_folder["shards"], new Blueprint(2, Metric.Cosine, Shards: 2)) with { HasUniqueNames = true };
        await using Running server =
            await Running.Start(settings with { Limits = settings.Limits with { K = 50, Batch = 3, BodyBytes = 100_000 } });
        await server.Ask("PUT /items/1", """{"vector":[1,2],"name":"kept"}""");
        byte[][] Files() => [.. Storage.Layout.IndexesIn(_folder["shards"]).Select(LiveFile.Read)];
        byte[][] before = Files();

        foreach ((string route, string? body, int status, string cause) in BadRequests)
        {
            (await server.Send(route, body)).AssertProblem(status, cause);
        }

        (await server.Send("PUT /items/1", new StringContent("""{"vector":[2,1]}"""))).AssertProblem(415, "application/json");
        (await server.Send("PUT /items/1", JsonContent.Create(new { name = new string('x', 200_000) }))).AssertProblem(413, "--max-body");
        Assert.Equal(before, Files());
    }

    [Fact]
    public async Task ABatch_IsRefusedBeforeItsEnd()
    {
        await using Running server = await Running.Start(Running.For(_folder["new.sahx"], new Blueprint(2)));
        using TcpClient sender = await Begin(server, "POST /items/batch", "{\"items\":[" + string.Concat(Enumerable.Repeat("{},", 1000)));
        Assert.Equal("HTTP/1.1 400 Bad Request", await new StreamReader(sender.GetStream()).ReadLineAsync());
    }

    [Fact]
    public async Task ClientsThatStall_LoseTheirPlaces()
    {
        Settings settings = Running.For(Samples.Save(_folder["whole.sahx"]));
        await using Running server = await Running.Start(settings with { Limits = new() { Timeout = TimeSpan.FromSeconds(2) } });
        using TcpClient sender = await Begin(server, "PUT /items/1", "{");

        // The answer takes megabytes, and nobody reads it.
        string queries = System.Text.Json.JsonSerializer.Serialize(new { vectors = Samples.Vectors(1000), k = 100 });
        using TcpClient reader = await Begin(server, "POST /search/batch", queries, queries.Length);
        Assert.Equal("HTTP/1.1 408 Request Timeout", await new StreamReader(sender.GetStream()).ReadLineAsync());
        await Running.Eventually(async () => (await server.Ask("GET /metrics")).Text is var metrics
            && metrics.Contains("route=\"searchBatch\"", StringComparison.Ordinal)
            && metrics.Contains("sahfast_queue_length{kind=\"read\"} 0", StringComparison.Ordinal));
    }

    [Fact]
    public async Task AFullQueue_RefusesItsOwnKindAtOnceAndRecovers()
    {
        Settings settings = Running.For(_folder["new.sahx"], new Blueprint(2));
        await using Running server = await Running.Start(settings with { Limits = settings.Limits with { Queue = 1 } });
        const string Body = """{"vector":[1,2]}""";
        using (await Begin(server, "PUT /items/1", new string(' ', 90_000)))
        {
            await Running.Eventually(async () =>
                (await server.Ask("GET /metrics")).Text.Contains("sahfast_queue_length{kind=\"write\"} 1", StringComparison.Ordinal));

            (await server.Send("PUT /items/2", Body)).AssertProblem(503, "--max-queue");
            await server.Ask("POST /search", Body);
        }

        await Running.Eventually(async () => (await server.Send("PUT /items/2", Body)).Status == 204);
    }

    private static async Task<TcpClient> Begin(Running server, string route, string body, int length = 99_999)
    {
        var client = new TcpClient { ReceiveBufferSize = 1024 };
        await client.ConnectAsync(server.Client.BaseAddress!.Host, server.Client.BaseAddress.Port);
        await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(
            $"{route} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: {length}\r\n\r\n{body}"));
        return client;
    }
}
