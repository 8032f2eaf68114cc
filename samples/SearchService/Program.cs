// Serves searches from an index while its items change. It has no authentication: keep it on loopback or behind your own.
//   dotnet run -c Release --project samples/SearchService -- --index items.sahx --urls http://127.0.0.1:5080
using System.Collections.Concurrent;
using SahFast.Search;

const int MaxHits = 1000;

WebApplicationBuilder builder = WebApplication.CreateSlimBuilder(args);
builder.Logging.AddFilter("Microsoft.AspNetCore", LogLevel.Warning);
if (builder.Configuration["index"] is not { } path)
{
    Console.Error.WriteLine("usage: SearchService --index INDEX.sahx [--urls URL]");
    return 2;
}

using var index = HashIndex.OpenForWriting(path);

// A searcher serves one request at a time, so there come to be as many as there are concurrent requests.
var searchers = new ConcurrentBag<IndexSearcher>();

WebApplication app = builder.Build();
RouteGroupBuilder api = app.MapGroup("").AddEndpointFilter(RefuseBadInput);

api.MapPost("/search", (Query query) =>
{
    ArgumentOutOfRangeException.ThrowIfNegativeOrZero(query.K, "k");
    ArgumentOutOfRangeException.ThrowIfGreaterThan(query.K, MaxHits, "k");
    IndexSearcher searcher = searchers.TryTake(out IndexSearcher? idle) ? idle : index.CreateSearcher();
    var hits = new Hit[query.K];
    int count = searcher.Search(query.Vector, hits, new SearchOptions { Radius = query.Radius });
    searchers.Add(searcher);
    return new { Hits = hits.Take(count).Select(hit => new { hit.Id, hit.Distance, Name = index.GetName(hit.Id) }) };
});

// A change is saved before it is acknowledged. Searches go on meanwhile.
api.MapPut("/items/{id:long}", (long id, Item item) =>
{
    index.Upsert(new ItemBatch { Ids = [id], Vectors = item.Vector, Names = [item.Name] });
    index.Save();
    return Results.NoContent();
});

api.MapDelete("/items/{id:long}", (long id) =>
{
    int removed = index.Remove([id]);
    index.Save();
    return removed == 0 ? Results.NotFound() : Results.NoContent();
});

app.Run();
return 0;

static async ValueTask<object?> RefuseBadInput(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
{
    try
    {
        return await next(context);
    }
    catch (Exception exception) when (exception is ArgumentException or InvalidDataException)
    {
        return Results.Problem(exception.Message, statusCode: StatusCodes.Status400BadRequest);
    }
}

internal sealed record Query(float[] Vector, int K = 10, float? Radius = null);

internal sealed record Item(float[] Vector, string? Name);
