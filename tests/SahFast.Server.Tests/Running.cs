using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using SahFast.Server.Hosting;

namespace SahFast.Server.Tests;

internal sealed record Answer(int Status, string? Type, string Text)
{
    public JsonNode this[string field] => JsonNode.Parse(Text)![field]!;

    public Hit[] Hits => HitsOf(this["hits"]);

    public List<long> HitIds => [.. Hits.Select(hit => hit.Id)];

    public static Hit[] HitsOf(JsonNode hits) => [.. hits.AsArray().Select(hit => new Hit((long)hit!["id"]!, (float)hit["distance"]!))];

    public void AssertProblem(int status, string cause)
    {
        Assert.True(Status == status, $"{Status} {Text}");
        Assert.Equal("application/problem+json", Type);
        Assert.Contains(cause, (string)this["detail"]!, StringComparison.Ordinal);
    }
}

/// <summary>A server in this process, on a free port of loopback.</summary>
internal sealed class Running(SearchServer server) : IAsyncDisposable
{
    public static Surroundings Quiet { get; } = new() { Variable = _ => null, Adjust = builder => builder.Logging.ClearProviders() };

    public HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = new Uri(server.Urls.First()) };

    public static async Task<Running> Start(Settings settings, Surroundings? surroundings = null) =>
        new(await SearchServer.Start(settings with { Urls = "http://127.0.0.1:0" }, surroundings ?? Quiet));

    /// <summary>A patient one, since tests share their machine.</summary>
    public static Settings For(string path, Blueprint? blueprint = null) =>
        new() { Index = path, Blueprint = blueprint ?? new(), Limits = new() { Timeout = TimeSpan.FromMinutes(2) } };

    public static Settings ForData(string place) => For(place) with { Index = null, Data = place };

    public static async Task Eventually(Func<Task<bool>> holds)
    {
        for (DateTime end = DateTime.UtcNow.AddMinutes(2); !await holds(); await Task.Delay(20))
        {
            Assert.True(DateTime.UtcNow < end, "It did not come to pass.");
        }
    }

    /// <summary>A body that is a string is sent as it is.</summary>
    public async Task<Answer> Send(string route, object? body = null, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(new HttpMethod(route.Split(' ')[0]), route.Split(' ')[1]);
        request.Content = body switch
        {
            null => null,
            HttpContent content => content,
            _ => new StringContent(body as string ?? JsonSerializer.Serialize(body), Encoding.UTF8, "application/json"),
        };
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        using HttpResponseMessage response = await Client.SendAsync(request);
        string text = await response.Content.ReadAsStringAsync();
        return new Answer((int)response.StatusCode, response.Content.Headers.ContentType?.MediaType, text);
    }

    public async Task<Answer> Ask(string route, object? body = null)
    {
        Answer answer = await Send(route, body);
        Assert.True(answer.Status is 200 or 201 or 204, $"{route}: {answer.Status} {answer.Text}");
        return answer;
    }

    public async Task<long> Count(string collection = "") => (long)(await Ask($"GET {collection}/info"))["count"];

    public async ValueTask DisposeAsync()
    {
        Client.Dispose();
        await server.DisposeAsync();
    }
}
