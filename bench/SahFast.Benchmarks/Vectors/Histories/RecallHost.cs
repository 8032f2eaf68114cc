using System.Text.Json;
using Microsoft.Extensions.VectorData;
using SahFast.Benchmarks.Serving;
using SahFast.Search;
using SahFast.VectorData;

namespace SahFast.Benchmarks.Vectors;

/// <summary>A collection that starts empty, through one of the product's public surfaces.</summary>
internal abstract class RecallHost : IDisposable
{
    protected const string AtOnce = "After the first step, the recall is measured as soon as the writes are answered, while any training " +
        "goes on in the background, and the time once that has ended.";

    public abstract string Method { get; }

    protected ScratchFolder Folder { get; } = new();

    public static float[] Flatten(float[][] rows)
    {
        var values = new float[rows.Sum(row => row.Length)];
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row].CopyTo(values, row * rows[row].Length);
        }

        return values;
    }

    public abstract void Change(long[] removed, long[] ids, float[][] vectors);

    /// <summary>Waits for the work that goes on in the background.</summary>
    public abstract void Settle();

    public abstract long[] Search(float[] query, int hits);

    public virtual void Dispose() => Folder.Dispose();
}

internal sealed class LibraryHost : RecallHost
{
    private readonly HashIndex _index;
    private readonly IndexUpkeep _upkeep;
    private readonly IndexSearcher _searcher;

    public LibraryHost(int dimension, bool isKeptUp)
    {
        IsKeptUp = isKeptUp;
        _index = HashIndex.Create(dimension, new RecallOptions { Recall = RecallReport.Asked });
        _upkeep = new IndexUpkeep(_index);
        _searcher = _index.CreateSearcher();
    }

    public bool IsKeptUp { get; }

    public override string Method => IsKeptUp
        ? "Each step is measured once the upkeep has done what it made due."
        : "The first model and settings stay to the end, so this shows what a search does by itself.";

    public override void Change(long[] removed, long[] ids, float[][] vectors) =>
        _index.Apply(new IndexChange { RemoveIds = removed, Put = new ItemBatch { Ids = ids, Vectors = Flatten(vectors) } });

    public override void Settle()
    {
        _upkeep.Idle.Wait();
        BenchmarkException.ThrowUnless(_upkeep.Failure is null, $"The upkeep failed: {_upkeep.Failure}");
        if (!IsKeptUp)
        {
            _upkeep.Dispose();
        }
    }

    public override long[] Search(float[] query, int hits)
    {
        var found = new Hit[hits];
        return Array.ConvertAll(found[.._searcher.Search(query, found)], hit => hit.Id);
    }

    public void SearchAll(float[][] queries, bool fixesSettings)
    {
        SearchOptions options = fixesSettings ? new() { Probes = _index.Defaults!.Probes, Shortlist = _index.Defaults.Shortlist } : default;
        var found = new Hit[VectorSet.K];
        Array.ForEach(queries, query => _searcher.Search(query, found, options));
    }

    public override void Dispose()
    {
        _upkeep.Dispose();
        _index.Dispose();
        base.Dispose();
    }
}

internal sealed class StoreHost : RecallHost
{
    private readonly SahFastVectorStore _store;
    private readonly SahFastCollection<long, Item> _items;

    public StoreHost(int dimension)
    {
        var vector = new VectorStoreVectorProperty(nameof(Item.Vector), typeof(ReadOnlyMemory<float>), dimension)
        {
            DistanceFunction = DistanceFunction.EuclideanDistance,
        };
        _store = new SahFastVectorStore(Folder["store"], new() { Recall = RecallReport.Asked });
        _items = _store.GetCollection<long, Item>(
            "items",
            new VectorStoreCollectionDefinition { Properties = [new VectorStoreKeyProperty(nameof(Item.Id), typeof(long)), vector] });
        _items.EnsureCollectionExistsAsync().GetAwaiter().GetResult();
    }

    public override string Method => AtOnce;

    public override void Change(long[] removed, long[] ids, float[][] vectors)
    {
        _items.DeleteAsync(removed).GetAwaiter().GetResult();
        _items.UpsertAsync(ids.Zip(vectors, (id, vector) => new Item { Id = id, Vector = vector })).GetAwaiter().GetResult();
    }

    // The background has begun all that is due, so this only waits.
    public override void Settle() => _items.TrainAsync().GetAwaiter().GetResult();

    public override long[] Search(float[] query, int hits) =>
        [.. _items.SearchAsync(query, hits).ToBlockingEnumerable().Select(result => result.Record.Id)];

    public override void Dispose()
    {
        _items.Dispose();
        _store.Dispose();
        base.Dispose();
    }

    private sealed class Item
    {
        public long Id { get; set; }

        public ReadOnlyMemory<float> Vector { get; set; }
    }
}

internal sealed class ServerHost : RecallHost
{
    private const int Batch = 1000;

    private readonly Deployment _server;
    private readonly Connection _connection;

    public ServerHost(int dimension, int shards)
    {
        _server = new Deployment(
            ["--index", Folder["shards"], "--dimension", $"{dimension}", "--shards", $"{shards}", "--recall", $"{RecallReport.Asked}"]);
        _connection = new Connection(_server.Ports[0]);
    }

    public override string Method => $"{AtOnce} The time includes HTTP and JSON at both ends. A shard of up to 2,000 items is exact.";

    public override void Change(long[] removed, long[] ids, float[][] vectors)
    {
        foreach (long[] batch in removed.Chunk(Batch))
        {
            _server.Ask("POST", "/items/delete", new { ids = batch });
        }

        foreach (var batch in ids.Zip(vectors, (id, vector) => new { id, vector }).Chunk(Batch))
        {
            _server.Ask("POST", "/items/batch", new { items = batch });
        }
    }

    public override void Settle()
    {
        while (Ask("GET", "/info", null).GetProperty("shards").EnumerateArray().Any(shard => shard.GetProperty("training").GetBoolean()))
        {
            Thread.Sleep(200);
        }
    }

    public override long[] Search(float[] query, int hits) =>
    [
        .. Ask("POST", "/search", new { vector = query, k = hits }).GetProperty("hits").EnumerateArray()
            .Select(hit => hit.GetProperty("id").GetInt64()),
    ];

    public override void Dispose()
    {
        _connection.Dispose();
        _server.Dispose();
        base.Dispose();
    }

    private JsonElement Ask(string method, string path, object? body)
    {
        int status = _connection.Send(Connection.Request(method, path, body));
        BenchmarkException.ThrowUnless(status == 200, $"{method} {path}: {status}");
        return JsonSerializer.Deserialize<JsonElement>(_connection.Body);
    }
}
