using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Configuration.Memory;
using SahFast.Server.Basics;
using SahFast.Server.Cluster;
using SahFast.Server.Http;
using SahFast.Server.Objects;
using SahFast.Server.Shards;
using SahFast.Server.Storage;
using SahFast.Server.Writing;

namespace SahFast.Server.Hosting;

/// <summary>What a server takes from its process.</summary>
internal sealed record Surroundings
{
    public Func<string, string?> Variable { get; init; } = Environment.GetEnvironmentVariable;

    public Func<EndPoint, Socket> Bind { get; init; } = SocketTransportOptions.CreateDefaultBoundListenSocket;

    /// <summary>Takes the place of the S3 client.</summary>
    public IBucket? Bucket { get; init; }

    /// <summary>Has the last word on the web host.</summary>
    public Action<WebApplicationBuilder>? Adjust { get; init; }
}

/// <summary>One node: its files, its part in a cluster if it has one, and the web host in front of them.</summary>
internal sealed class SearchServer : IAsyncDisposable
{
    private const int ReadAheadBytes = 64 << 10;
    private const int MostSavers = 16;

    private readonly WebApplication _app;
    private Node? _node;
    private MetricsText? _metrics;
    private Catalog? _catalog;
    private ITopology? _topology;
    private Housekeeping? _housekeeping;

    private SearchServer(WebApplication app) => _app = app;

    public ICollection<string> Urls => _app.Urls;

    public static async Task<SearchServer> Start(Settings settings, Surroundings surroundings)
    {
        var keys = new Keys(settings, surroundings.Variable);
        if (settings.Cluster is { } cluster)
        {
            Exposure.RequireSafe(cluster, keys);
        }

        var server = new SearchServer(Build(settings, keys, surroundings));
        try
        {
            await server.Open(settings, keys, surroundings);
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    /// <summary>Returns once a signal has come and the requests in hand are answered.</summary>
    public Task WaitForShutdown() => _app.WaitForShutdownAsync();

    public async ValueTask DisposeAsync()
    {
        await _app.StopAsync();
        await (_housekeeping?.DisposeAsync() ?? default);
        await (_topology?.DisposeAsync() ?? default);
        await (_catalog?.DisposeAsync() ?? default);
        _metrics?.Dispose();
        _node?.Dispose();
        await _app.DisposeAsync();
    }

    private static WebApplication Build(Settings settings, Keys keys, Surroundings surroundings)
    {
        // Watching for new settings would watch every file under the working folder.
        string[] urls = settings.Urls is null ? [] : [$"--urls={settings.Urls}"];
        WebApplicationBuilder builder = WebApplication.CreateSlimBuilder(["--hostBuilder:reloadConfigOnChange=false", .. urls]);
        builder.Configuration.Sources.Insert(0, new MemoryConfigurationSource
        {
            InitialData = new Dictionary<string, string?>
            {
                // While this one is on, ASP.NET makes a trace and a scope for each request.
                ["Logging:LogLevel:Microsoft.AspNetCore.Hosting.Diagnostics"] = "None",
                ["Logging:LogLevel:Microsoft.AspNetCore"] = "Warning",
                ["Logging:LogLevel:Microsoft.Extensions.Hosting"] = "None",
                ["Logging:LogLevel:Orleans"] = "Critical",
                ["Logging:LogLevel:Polly"] = "None",
            },
        });
        builder.Logging.AddSimpleConsole(options =>
        {
            options.SingleLine = true;
            options.TimestampFormat = "HH:mm:ss.fff ";
        });
        builder.WebHost.UseKestrelHttpsConfiguration().ConfigureKestrel(options =>
        {
            options.AddServerHeader = false;
            options.Limits.MaxRequestBodySize = null;
            options.Limits.MaxConcurrentConnections = Limits.MaxConnections;
            options.Limits.RequestHeadersTimeout = settings.Limits.Timeout;

            // In an address, each byte of a name may take three.
            options.Limits.MaxRequestLineSize += 3 * Limits.MaxNameBytes;
        });
        builder.WebHost.UseSockets(options =>
        {
            options.MaxReadBufferSize = ReadAheadBytes;
            options.CreateBoundListenSocket = endpoint =>
            {
                Exposure.RequireSafe(endpoint, keys);
                return surroundings.Bind(endpoint);
            };
        });
        builder.Services.ConfigureHttpJsonOptions(options =>
        {
            options.SerializerOptions.TypeInfoResolverChain.Insert(0, Json.Default);
            options.SerializerOptions.Converters.Add(new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false));
            options.SerializerOptions.NumberHandling = JsonNumberHandling.Strict;
        });
        builder.Services.AddOpenApi(options => Descriptions.Configure(options, keys.Exist));
        surroundings.Adjust?.Invoke(builder);
        return builder.Build();
    }

    private async Task Open(Settings settings, Keys keys, Surroundings surroundings)
    {
        var logs = _app.Services.GetRequiredService<ILoggerFactory>();
        _node = new Node(settings, logs.CreateLogger("SahFast.Server"));
        _metrics = new MetricsText(_node.Instruments.Meter);
        _catalog = settings.Data is { } data
            ? new Catalog(_node, await OpenStore(data, _node, surroundings))
            : new Catalog(_node, settings.Index!);
        Gauges.Publish(_node.Instruments.Meter, _catalog);

        // Searches and saves block their threads, and the pool would add more only slowly.
        ThreadPool.GetMinThreads(out int threads, out int ports);
        int savers = Math.Min(_catalog.Root?.Files.Length ?? MostSavers, MostSavers);
        ThreadPool.SetMinThreads(Math.Max(threads, (2 * Environment.ProcessorCount) + savers), ports);

        string? redisPassword = surroundings.Variable("SAHFAST_REDIS_PASSWORD");
        _topology = settings.Cluster is null ? new Standalone(_node) : new Member(_node, _catalog, redisPassword, logs);
        if (_topology is Standalone alone && _catalog.Root is not null && !settings.IsReadOnly)
        {
            await alone.Take(_catalog.Root);
        }

        MapRoutes(_node, _catalog, _topology, keys);
        await Listen();
        (_topology as Member)?.Start();
        _housekeeping = new Housekeeping(_node, _catalog, _topology);
    }

    private static async Task<ICollectionStore> OpenStore(string data, Node node, Surroundings surroundings)
    {
        if (!data.StartsWith(S3Bucket.Scheme, StringComparison.Ordinal))
        {
            return new FolderStore(data, node);
        }

        IBucket bucket = surroundings.Bucket ?? new S3Bucket(data, node, surroundings.Variable);
        var store = new BucketStore(bucket, data.TrimEnd('/'), new CacheFolder(node.Settings.Cache), node);
        try
        {
            await (node.Settings.IsReadOnly ? store.Probe() : store.RequireConditions());
            return store;
        }
        catch
        {
            await store.DisposeAsync();
            throw;
        }
    }

    private void MapRoutes(Node node, Catalog catalog, ITopology topology, Keys keys)
    {
        _app.Use(new Gate(node, keys).Pass);
        var map = new Mapper(_app, node, catalog, topology);
        SearchRoutes.Map(map);
        ItemRoutes.Map(map);
        RecordRoutes.Map(map);
        CareRoutes.Map(map);
        new StatusRoutes(node, catalog, topology, _metrics!).Map(map);
        _app.MapOpenApi();
        if (catalog.Root is { } root)
        {
            node.Log.Serving(catalog.Location, root.Files.Sum(file => file.View!.Count), root.Files.Length);
        }
        else
        {
            new CollectionRoutes(map, node, catalog, catalog.Store!, keys).Map();
            node.Log.ServingCollections(catalog.Location);
        }
    }

    private async Task Listen()
    {
        try
        {
            await _app.StartAsync();
        }
        catch (Exception exception) when (exception is FormatException or InvalidOperationException or SocketException or ArgumentException)
        {
            throw new StartupException($"Cannot listen: {exception.Message}");
        }
    }
}
