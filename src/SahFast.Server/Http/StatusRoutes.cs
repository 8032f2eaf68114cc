using System.Text.Json;
using Microsoft.AspNetCore.Http.HttpResults;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Searching;
using SahFast.Server.Shards;

namespace SahFast.Server.Http;

/// <summary>The routes that tell how a node and its collection are.</summary>
internal sealed class StatusRoutes(Node node, ITopology topology, MetricsText metrics)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private readonly FanOut _shards = new(node, topology);

    public void Map(IEndpointRouteBuilder app)
    {
        app.MapGet("/health", () => TypedResults.Ok(new HealthAnswer("alive"))).Describe("health", Access.Open, "The process answers.");
        app.MapGet("/ready", Ready).Describe("ready", Access.Open, "The node has joined, and every shard can be searched.");
        app.MapGet("/info", Info).Describe("info", Access.Read, "Describes the collection, its shards and the nodes.");

        // Metrics matter most when the queue of reads is full.
        app.MapGet("/metrics", () => TypedResults.Text(metrics.Render(), MetricsText.ContentType))
            .Describe("metrics", Access.Watch, "This node's metrics, as Prometheus reads them.");
    }

    // It needs no key, so it tells nothing of the files.
    private async Task<Ok<HealthAnswer>> Ready(CancellationToken aborted)
    {
        try
        {
            await _shards.Glance(null, allowsPartial: false, aborted);
        }
        catch (ProblemException)
        {
            throw ProblemException.Unavailable("A shard cannot be searched; /info says which.");
        }

        return topology.Nodes.Length > 0
            ? TypedResults.Ok(new HealthAnswer("ready"))
            : throw ProblemException.Unavailable("This node is joining the cluster, or cannot reach Redis.");
    }

    private async Task<Ok<InfoAnswer>> Info(CancellationToken aborted)
    {
        (string[]? writers, string? writeProblem) = await FindWriters();
        (ShardGlance[] glances, string[] missing) = await _shards.Glance(null, allowsPartial: true, aborted);
        ShardInfo InfoOf(int shard, ShardGlance seen) =>
            new(node.Layout.NameOf(shard), seen.Count, seen.Bits, seen.IsTrained, seen.Node, writers?[shard]);

        IEnumerable<int> answered = Enumerable.Range(0, node.Readers.Length).Where(shard => !missing.Contains(node.Layout.NameOf(shard)));
        ShardInfo[] shards = [.. answered.Zip(glances, InfoOf)];
        HashIndex sample = node.Sample;
        string? metric = sample.Model is { } model ? JsonNamingPolicy.CamelCase.ConvertName(model.Metric.ToString()) : null;
        var info = new InfoAnswer(
            shards.Sum(shard => shard.Count), sample.Model?.PooledDimension, metric, sample.Defaults?.Recall, node.Name, topology.Nodes,
            shards, writeProblem);
        return TypedResults.Ok(info with { MissingShards = missing.Length > 0 ? missing : null });
    }

    private async Task<(string[]? Writers, string? Problem)> FindWriters()
    {
        try
        {
            return node.Settings.IsReadOnly
                ? (null, "the server is read-only")
                : (await topology.WithCoordinator(coordinator => coordinator.Attend(), Patience), null);
        }
        catch (Exception exception)
        {
            return (null, ProblemException.CauseOf(exception));
        }
    }
}
