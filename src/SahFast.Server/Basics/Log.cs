namespace SahFast.Server.Basics;

internal static partial class Log
{
    [LoggerMessage(LogLevel.Information, "Serving {Path}: {Items} items in {Shards} shard(s)")]
    public static partial void Serving(this ILogger log, string path, long items, int shards);

    [LoggerMessage(LogLevel.Information, "Serving the collections in {Location}")]
    public static partial void ServingCollections(this ILogger log, string location);

    [LoggerMessage(LogLevel.Information, "Joined the cluster {Cluster} as {Silo}")]
    public static partial void Joined(this ILogger log, string cluster, string silo);

    [LoggerMessage(LogLevel.Information, "The members are now {Nodes}")]
    public static partial void Members(this ILogger log, string[] nodes);

    [LoggerMessage(LogLevel.Warning, "Joining the cluster anew: {Cause}")]
    public static partial void Rejoining(this ILogger log, string cause);

    [LoggerMessage(LogLevel.Warning, "Took {Path} by force, from a writer that may be alive")]
    public static partial void Seized(this ILogger log, string path);

    [LoggerMessage(LogLevel.Information, "Trained or measured {Shard}: {Items} items, {Bits} bits")]
    public static partial void Trained(this ILogger log, string shard, long items, int bits);

    [LoggerMessage(LogLevel.Warning, "{Work} failed: {Cause}")]
    public static partial void Failed(this ILogger log, string work, string cause);

    [LoggerMessage(LogLevel.Error, "A request failed unexpectedly")]
    public static partial void Crashed(this ILogger log, Exception exception);
}
