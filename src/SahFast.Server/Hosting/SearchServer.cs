using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Configuration.Memory;
using SahFast.Server.Basics;
using SahFast.Server.Cluster;
using SahFast.Server.Http;
using SahFast.Server.Shards;
using SahFast.Server.Writing;

namespace SahFast.Server.Hosting;

/// <summary>What a server takes from its process.</summary>
internal sealed record Surroundings
{
    public Func<string, string?> Variable { get; init; } = Environment.GetEnvironmentVariable;

    public Func<EndPoint, Socket> Bind { get; init; } = SocketTransportOptions.CreateDefaultBoundListenSocket;

    /// <summary>Has the last word on the web host.</summary>
    public Action<WebApplicationBuilder>? Adjust { get; init; }
}

/// <summary>One node: its files, its part in a cluster if it has one, and the web host in front of them.</summary>
internal sealed class SearchServer : IAsyncDisposable
{
    private const int ReadAheadBytes = 64 << 10;

    private readonly WebApplication _app;
    private Node? _node;
    private MetricsText? _metrics;
    private IAsyncDisposable? _roles;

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
        await (_roles?.DisposeAsync() ?? default);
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
            options.SerializerOptions.Converters.Add(new ScoreNames());
            options.SerializerOptions.NumberHandling = System.Text.Json.Serialization.JsonNumberHandling.Strict;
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

        // Searches and saves block their threads, and the pool would add more only slowly.
        ThreadPool.GetMinThreads(out int threads, out int ports);
        ThreadPool.SetMinThreads(Math.Max(threads, (2 * Environment.ProcessorCount) + Math.Min(_node.Readers.Length, 16)), ports);

        string? redisPassword = surroundings.Variable("SAHFAST_REDIS_PASSWORD");
        _roles = settings.Cluster is null ? new Standalone(_node) : new Member(_node, redisPassword, logs);
        await ((_roles as Standalone)?.Start() ?? Task.CompletedTask);
        _app.Use(new Gate(_node, keys).Pass);
        new Routes(_node, (ITopology)_roles).Map(_app);
        new StatusRoutes(_node, (ITopology)_roles, _metrics).Map(_app);
        _app.MapOpenApi();
        long items = _node.Readers.Sum(reader => reader.Index.Count);
        _node.Log.Serving(_node.Layout.Root, items, _node.Readers.Length);
        await Listen();
        (_roles as Member)?.Start();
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
