using System.Net;
using SahFast.Search;

namespace SahFast.Server.Basics;

/// <summary>What the command line asks for.</summary>
internal sealed record Settings
{
    /// <summary>The one index or folder of shards to serve; or else null, and there is <see cref="Data"/>.</summary>
    public string? Index { get; init; }

    /// <summary>The folder or the s3:// address of any number of collections.</summary>
    public string? Data { get; init; }

    public string? S3Endpoint { get; init; }

    public string? Cache { get; init; }

    public string? Urls { get; init; }

    /// <summary>What to create if there is no index yet, and otherwise to expect.</summary>
    public Blueprint Blueprint { get; init; } = new();

    public bool IsReadOnly { get; init; }

    public bool HasUniqueNames { get; init; }

    public string? ReadKeyFile { get; init; }

    public string? WriteKeyFile { get; init; }

    public Limits Limits { get; init; } = new();

    /// <summary>Null for a server that stands alone.</summary>
    public ClusterSettings? Cluster { get; init; }
}

internal sealed record Blueprint(
    int? Dimension = null, Metric? Metric = null, double? Recall = null, int? Shards = null, IndexPreference? Prefer = null)
{
    public RecallOptions ToOptions() =>
        new() { Metric = Metric ?? default, Recall = Recall ?? new RecallOptions().Recall, Prefer = Prefer ?? default };
}

internal sealed record Limits
{
    public const int MaxDimension = 16384;
    public const int MaxShards = 1024;
    public const int MaxNameBytes = 1 << 16;
    public const int MaxHitsInAnswer = 100_000;
    public const int MaxFilter = 100_000;
    public const int MaxConnections = 4096;

    public int BodyBytes { get; init; } = 16 << 20;

    /// <summary>The most bytes of bodies in hand of one kind, and of a shard's items in an answer.</summary>
    public long HeldBytes => Math.Max(16 << 20, 4L * BodyBytes);

    public int K { get; init; } = 1000;

    public int Batch { get; init; } = 1000;

    /// <summary>The most reads in hand, and the most writes.</summary>
    public int Queue { get; init; } = 256;

    /// <summary>Beyond so many open shards, idle collections are closed. A shard takes up to four descriptors.</summary>
    public int OpenShards { get; init; } = 128;

    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(10);
}

internal sealed record ClusterSettings(string Redis)
{
    public string? Name { get; init; }

    public IPAddress Address { get; init; } = IPAddress.Loopback;

    public int? Port { get; init; }

    public int Replicas { get; init; } = 2;

    /// <summary>The largest shard that a node searches itself when none of its readers answers.</summary>
    public long StandInBytes { get; init; } = 1L << 30;

    public string? Certificate { get; init; }

    public string? Authority { get; init; }

    public bool TrustsNetwork { get; init; }
}
