using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using StackExchange.Redis;

namespace SahFast.Server.Cluster;

/// <summary>Keeps a silo running for this node, and leads to the grains through it.</summary>
internal sealed class Member : ITopology
{
    private const int MostTurns = 8;

    private static readonly TimeSpan Round = TimeSpan.FromMilliseconds(500);

    private readonly Node _node;
    private readonly Catalog _catalog;
    private readonly ClusterSettings _settings;
    private readonly SiloPort _port;
    private readonly SiloRecipe _recipe;
    private readonly CancellationTokenSource _stop = new();
    private Task _running = Task.CompletedTask;
    private volatile Silo? _silo;
    private volatile bool _hasJoined;
    private volatile int _replicas = 1;

    public Member(Node node, Catalog catalog, string? redisPassword, ILoggerFactory logs)
    {
        (_node, _catalog) = (node, catalog);
        _settings = node.Settings.Cluster!;
        ConfigurationOptions redis = RedisOptions(_settings.Redis, redisPassword);
        SiloTls? tls = _settings.Certificate is { } certificate ? new SiloTls(certificate, _settings.Authority) : null;
        _port = new SiloPort(_settings.Address, _settings.Port);
        _recipe = new SiloRecipe(ClusterIdOf(catalog, _settings.Name), _port.Endpoint, redis, tls, logs);
        node.Name = _port.Endpoint.ToString();
    }

    public string[] Nodes => _silo is { } silo ? NodesOf(silo) : [];

    public void Start() => _running = Task.Run(Run);

    // While a reader here is still fetching its copy, the others answer sooner.
    public bool Reads(Collection collection, int shard) =>
        _silo?.Residents.Reads(collection, shard) == true && collection.Files[shard].View is not null;

    public IReadOnlyList<IShardReader> ReadersOf(Collection collection, int shard)
    {
        if (_silo is not { } silo)
        {
            return [];
        }

        int replicas = _replicas;
        int first = Random.Shared.Next(replicas);
        IReaderGrain[] readers = silo.LinksOf(collection).Readers[shard];
        return [.. Enumerable.Range(first, replicas).Select(replica => readers[replica % replicas])];
    }

    public async Task<T> WithCoordinator<T>(Collection collection, int group, Func<ICoordinator, Task<T>> call, TimeSpan timeout)
    {
        long start = Stopwatch.GetTimestamp();
        Silo? silo;
        while ((silo = _silo) is null)
        {
            // A write that reached a node while it was paused may be far older than it looks, so only a first joining is waited for.
            if (_hasJoined || Stopwatch.GetElapsedTime(start) > (timeout == Timeout.InfiniteTimeSpan ? Round : timeout))
            {
                throw ProblemException.Unavailable("Nothing was written: this node is joining the cluster, or cannot reach Redis.");
            }

            await Task.Delay(Round / 10);
        }

        return await call(silo.LinksOf(collection).Coordinators[group]).WaitAsync(timeout, silo.Ending);
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _running;
        _port.Dispose();
    }

    // Nodes that serve other files must never join, even through the same Redis.
    private static string ClusterIdOf(Catalog catalog, string? name)
    {
        string identity = string.Join('\n', (catalog.Root?.Files ?? []).Select(file => file.Name).Prepend(name ?? catalog.Location));
        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(identity)).AsSpan(0, 6));
    }

    private static ConfigurationOptions RedisOptions(string address, string? password)
    {
        try
        {
            var options = ConfigurationOptions.Parse(address.StartsWith("redis://", StringComparison.Ordinal) ? address[8..] : address);
            options.Password ??= password;
            options.AbortOnConnectFail = false;
            options.BacklogPolicy = BacklogPolicy.FailFast;
            options.ReconnectRetryPolicy = new LinearRetry((int)Round.TotalMilliseconds);
            return options.EndPoints.Count > 0 && !options.EndPoints.Any(endpoint => endpoint.ToString()!.AsSpan().ContainsAny('@', '/'))
                ? options
                : throw new ArgumentException("no endpoint");
        }
        catch (ArgumentException)
        {
            // The text is not repeated, since it may hold a password.
            throw new StartupException("--redis takes HOST:PORT, which StackExchange.Redis options such as ,ssl=true may follow");
        }
    }

    private static string[] NodesOf(Silo silo) =>
    [
        .. silo.Membership.Members.Values.Where(member => member.Status == SiloStatus.Active)
            .Select(member => member.SiloAddress.Endpoint.ToString()).Order(StringComparer.Ordinal),
    ];

    private async Task Run()
    {
        for (int failures = 0; !_stop.IsCancellationRequested;)
        {
            var silo = new Silo(_node, _catalog, _recipe);
            await Live(silo);

            // Joins that collide in Redis back off for seconds, so nodes that must all join anew take turns.
            bool hadJoined = _silo is not null;
            failures = hadJoined ? 0 : failures + 1;
            int turn = Math.Clamp(hadJoined ? Array.IndexOf(Nodes, _node.Name) : failures, 0, MostTurns);
            _silo = null;
            if (hadJoined && _stop.IsCancellationRequested)
            {
                await silo.Leave();
            }

            await silo.DisposeAsync();
            await Task.Delay(turn * Round, _stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task Live(Silo silo)
    {
        try
        {
            using var ending = CancellationTokenSource.CreateLinkedTokenSource(_stop.Token, silo.Ending);
            await silo.Start(_settings.Replicas, ending.Token).WaitAsync(ending.Token);
            _silo = silo;
            _hasJoined = true;
            _node.Instruments.Joins.Add(1);
            _node.Log.Joined(_recipe.ClusterId, _node.Name);
            _node.Log.Rejoining(await Tend(silo, ending.Token));
        }
        catch (Exception exception)
        {
            if (!_stop.IsCancellationRequested)
            {
                _node.Log.Rejoining(silo.WhyEnded ?? (exception is RedisConnectionException
                    ? $"Redis at {string.Join(", ", _recipe.Redis.EndPoints)} cannot be reached, or refuses the password"
                    : exception.Message));
            }
        }
    }

    /// <returns>Why the silo is no member any more.</returns>
    private async Task<string> Tend(Silo silo, CancellationToken ending)
    {
        Task waking = Task.CompletedTask;
        for (string[] nodes = []; ;)
        {
            if (await silo.Standing.WhyOutcast(silo.Membership.Version).WaitAsync(ending) is { } cause)
            {
                return cause;
            }

            if (NodesOf(silo) is [_, ..] present && !present.SequenceEqual(nodes))
            {
                nodes = present;
                _node.Log.Members(nodes);
            }

            _replicas = Math.Clamp(nodes.Length, 1, _settings.Replicas);
            if (waking.IsCompleted)
            {
                // While calls fail a node is probably dying, and is no place to send grains to.
                if (waking.IsCompletedSuccessfully)
                {
                    silo.Residents.ShedSurplus(Math.Max(1, nodes.Length), _replicas);
                }

                waking = Wake(silo);
            }

            await Task.Delay(Round, ending);
        }
    }

    // Orleans starts a grain when it is called. The one collection of --index is never idle, so no request need wait for that.
    private async Task Wake(Silo silo)
    {
        if (_catalog.Root is { } root)
        {
            Links links = silo.LinksOf(root);
            var readers = links.Readers.SelectMany(ofShard => ofShard[.._replicas]);
            await Task.WhenAll([.. readers.Select(reader => reader.Wake()), links.Coordinators[0].Attend()]);
        }
    }
}
