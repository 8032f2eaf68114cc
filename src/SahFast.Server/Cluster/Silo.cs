using System.Net;
using System.Runtime.CompilerServices;
using Orleans.Configuration;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using StackExchange.Redis;

namespace SahFast.Server.Cluster;

/// <summary>What every silo of a node is made from.</summary>
internal sealed record SiloRecipe(string ClusterId, IPEndPoint Endpoint, ConfigurationOptions Redis, SiloTls? Tls, ILoggerFactory Logs);

/// <summary>One life of this node in the cluster. Orleans never takes back a silo that it has given up.</summary>
internal sealed class Silo : IFatalErrorHandler, IAsyncDisposable
{
    // Three missed probes condemn a node.
    private static readonly TimeSpan Probe = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(10);

    private readonly IHost _host;
    private readonly CancellationTokenSource _ending = new();
    private readonly ConditionalWeakTable<Collection, Links> _links = [];
    private Func<Collection, Links> _link = null!;
    private IClusterMembershipService _membership = null!;

    public Silo(Node node, Catalog catalog, SiloRecipe recipe)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton(recipe.Logs).AddSingleton(node).AddSingleton(catalog).AddSingleton(Residents)
            .AddSingleton<Standing>();
        builder.Services.AddSingleton<IHostLifetime, NoLifetime>();
        builder.UseOrleans(silo => Configure(silo, node, recipe));
        builder.Services.AddSingleton<IFatalErrorHandler>(this);
        _host = builder.Build();
    }

    public Residents Residents { get; } = new();

    public Standing Standing { get; private set; } = null!;

    public ClusterMembershipSnapshot Membership => _membership.CurrentSnapshot;

    /// <summary>Cancelled when Orleans finds that this silo cannot go on, or it is stopped.</summary>
    public CancellationToken Ending => _ending.Token;

    public string? WhyEnded { get; private set; }

    public Links LinksOf(Collection collection) => _links.GetOrAdd(collection, _link);

    public async Task Start(int replicas, CancellationToken cancellation)
    {
        await _host.StartAsync(cancellation);
        var grains = _host.Services.GetRequiredService<IGrainFactory>();
        _membership = _host.Services.GetRequiredService<IClusterMembershipService>();
        SiloAddress address = _host.Services.GetRequiredService<ILocalSiloDetails>().SiloAddress;
        _link = collection => new Links(collection, grains, address, replicas);
        Standing = _host.Services.GetRequiredService<Standing>();
    }

    /// <summary>Tells the others, so that they need not wait to find this silo dead.</summary>
    public async Task Leave()
    {
        using var impatience = new CancellationTokenSource(Farewell);
        await _host.StopAsync(impatience.Token).WaitAsync(Farewell).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Stops at once. Only the files are waited for in full, since Orleans may be waiting for nodes that ignore it.</summary>
    public async ValueTask DisposeAsync()
    {
        await _ending.CancelAsync();
        Task closing = Residents.CloseWriters();
        Task stopping = Task.Run(() => _host.StopAsync(new CancellationToken(canceled: true)));
        await stopping.WaitAsync(Probe).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAll(closing, Residents.CloseWriters());
        _ = Residents.CloseAll();
        await Task.Run(_host.Dispose).WaitAsync(Probe).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public bool IsUnexpected(Exception exception) => true;

    // Orleans's own handler ends the process.
    public void OnFatalException(object? sender, string? context, Exception? exception)
    {
        WhyEnded = exception?.Message ?? "the cluster has given this node up";
        _ = _ending.CancelAsync();
    }

    private static void Configure(ISiloBuilder silo, Node node, SiloRecipe recipe)
    {
        silo.UseRedisClustering(options => options.ConfigurationOptions = recipe.Redis.Clone());
        silo.Configure<ClusterOptions>(options =>
        {
            options.ServiceId = "sahfast";
            options.ClusterId = recipe.ClusterId;
        });
        silo.Configure<EndpointOptions>(options =>
        {
            options.AdvertisedIPAddress = recipe.Endpoint.Address;
            options.SiloPort = recipe.Endpoint.Port;
            options.SiloListeningEndpoint = recipe.Endpoint;
            options.GatewayPort = 0;
        });
        silo.Configure<ClusterMembershipOptions>(options =>
        {
            options.ProbeTimeout = Probe;
            options.MinProbeTimeout = Probe;
            options.MaxProbeTimeout = Probe;
            options.TableRefreshTimeout = 2 * Probe;
            options.IAmAliveTablePublishTimeout = 2 * Probe;
            options.MaxJoinAttemptTime = 30 * Probe;
        });
        silo.Configure<SiloMessagingOptions>(options =>
        {
            options.ResponseTimeout = node.Settings.Limits.Timeout;
            options.MaxMessageBodySize = int.MaxValue / 2;
        });
        silo.Configure<ConnectionOptions>(options => options.ConnectionRetryDelay = Probe / 4);
        if (recipe.Tls is { } tls)
        {
            silo.UseTls(tls.Configure);
        }
    }

    /// <summary>Leaves signals to the web host.</summary>
    private sealed class NoLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
