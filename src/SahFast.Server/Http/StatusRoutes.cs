using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Http;

/// <summary>The routes that tell how a node and its collections are.</summary>
internal sealed class StatusRoutes(Node node, Catalog catalog, ITopology topology, MetricsText metrics)
{
    private const int UntrainedItems = 2000;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    public void Map(Mapper map)
    {
        const string Describes = "Describes the collection, its shards and the nodes.";
        map.AtRoot(new("GET /health", "health", Access.Open, "The process answers."), _ => Task.FromResult(new HealthAnswer("alive")));
        map.OfCollection(new("GET /info", "info", Access.Read, Describes), Info);

        // Metrics matter most when the queue of reads is full.
        map.AtRoot(new("GET /metrics", "metrics", Access.Watch, "This node's metrics, as Prometheus reads them."), Metrics);
        if (catalog.Root is not null)
        {
            map.OfCollection(new("GET /ready", "ready", Access.Open, "The node has joined, and every shard can be searched."), Ready);
            return;
        }

        map.AtRoot(new("GET /ready", "ready", Access.Open, "The node has joined, and its storage answers."), StoreReady);
        map.AtRoot(new("GET /info", "nodeInfo", Access.Read, "Describes the nodes and the storage."), NodeInfo);
        map.OfCollection(new("GET /ready", "collectionReady", Access.Read, "Every shard can be searched."), Ready);
        map.OfCollection(new("GET ", "getCollection", Access.Read, Describes), Info);
    }

    private async Task<None> Metrics(HttpContext context)
    {
        context.Response.ContentType = MetricsText.ContentType;
        await context.Response.WriteAsync(await Task.Run(metrics.Render), context.Features.Get<Lane.Ticket>()!.Deadline);
        return default;
    }

    // It may need no key, so it tells nothing of the files.
    private async Task<HealthAnswer> Ready(Served served, HttpContext context)
    {
        try
        {
            await served.Shards.Glance(new Wanted(), null, allowsPartial: false, context.RequestAborted);
        }
        catch (ProblemException)
        {
            throw ProblemException.Unavailable("A shard cannot be searched; /info says which.");
        }

        return Joined();
    }

    private async Task<HealthAnswer> StoreReady(HttpContext context) =>
        await StoreProblem() is null ? Joined() : throw ProblemException.Unavailable("The storage does not answer; /info says why.");

    private HealthAnswer Joined() => topology.Nodes.Length > 0
        ? new HealthAnswer("ready")
        : throw ProblemException.Unavailable("This node is joining the cluster, or cannot reach Redis.");

    private async Task<NodeAnswer> NodeInfo(HttpContext context) =>
        new(node.Name, topology.Nodes, await StoreProblem() ?? (node.Settings.IsReadOnly ? "the server is read-only" : null));

    private async Task<string?> StoreProblem()
    {
        try
        {
            await catalog.Store!.Probe();
            return null;
        }
        catch (IOException exception)
        {
            return exception.Message;
        }
    }

    private async Task<InfoAnswer> Info(Served served, HttpContext context)
    {
        Collection collection = served.Collection;
        WriterState[] writers =
            [.. (await Task.WhenAll(Enumerable.Range(0, collection.Groups).Select(group => WritersOf(collection, group))))
                .SelectMany(group => group)];
        (ShardGlance[] glances, string[] missing) =
            await served.Fields.Ask(null, allowsPartial: true, context.RequestAborted);

        // Clients wait for "trained" once they have put so many, and a small shard of a larger collection has no training to wait for.
        bool isLarge = glances.Sum(seen => seen.Count) > UntrainedItems;
        ShardInfo InfoOf(int shard, ShardGlance seen) => new(
            collection.Files[shard].Name, seen.Count, seen.Bits, Trained: seen.HasModel || (isLarge && !seen.IsDue), seen.Node,
            writers[shard].Node, seen.Bytes, writers[shard].IsTraining, Exact: !seen.HasModel);

        ShardInfo[] shards =
            [.. Enumerable.Range(0, writers.Length).Where(shard => !missing.Contains(collection.Files[shard].Name)).Zip(glances, InfoOf)];
        HashIndex sample = collection.Sample;
        return new InfoAnswer(
            shards.Sum(shard => shard.Count), sample.Model?.PooledDimension, sample.Model?.Metric, sample.Defaults?.Recall, node.Name,
            topology.Nodes, shards, writers.Select(writer => writer.WriteProblem).FirstOrDefault(problem => problem is not null))
        {
            Bytes = shards.Sum(shard => shard.Bytes),
            Prefer = sample.Prefer,
            Fields = served.Fields.Types,
            Keywords = glances[0].Schema!.Keywords,
            Language = glances[0].Schema!.Language,
            TrainingProblem = writers.Select(writer => writer.TrainingProblem).FirstOrDefault(problem => problem is not null),
            MissingShards = missing.Length > 0 ? missing : null,
        };
    }

    private async Task<WriterState[]> WritersOf(Collection collection, int group)
    {
        WriterState[] Absent(string problem) => [.. collection.ShardsOf(group).Select(_ => new WriterState(null, problem, false, null))];
        try
        {
            return node.Settings.IsReadOnly
                ? Absent("the server is read-only")
                : await topology.WithCoordinator(collection, group, coordinator => coordinator.Attend(), Patience);
        }
        catch (Exception exception)
        {
            return Absent(ProblemException.CauseOf(exception));
        }
    }
}
