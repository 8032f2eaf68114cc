using System.CommandLine;
using System.Globalization;
using System.Net;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Objects;

namespace SahFast.Server.Hosting;

/// <summary>The options of the command that serves.</summary>
internal sealed class ServeOptions
{
    private const int Mebibyte = 1 << 20;

    private static readonly Limits Defaults = new();
    private static readonly ClusterSettings ClusterDefaults = new("");

    private readonly Option<string> _index = Text("--index", "PATH", "An index file, or a folder of shards.");
    private readonly Option<string> _data = Text("--data", "PLACE", "A folder, or s3://BUCKET/PREFIX, for any number of collections.");
    private readonly Option<string> _endpoint = Text("--s3-endpoint", "URL", "A store other than Amazon's; or set AWS_ENDPOINT_URL.");
    private readonly Option<string> _cache = Text("--cache", "FOLDER", "This node's copies of a store's shards; by default temporary.");
    private readonly Option<int?> _open =
        Number("--max-open", 1, 1_000_000, "The shards beyond which idle ones close.", Defaults.OpenShards);
    private readonly Option<string> _urls = Text("--urls", "URL", "Where to listen; http://localhost:5000 by default.");
    private readonly Option<bool> _readOnly = Flag("--read-only", "Takes no lock and no writes, and follows another writer's saves.");
    private readonly Option<bool> _uniqueNames = Flag("--unique-names", "Refuses to give an id the name of another item.");
    private readonly Option<int?> _dimension =
        Number("--dimension", 1, Limits.MaxDimension, "Starts an empty index for such vectors, if there is none.");
    private readonly Option<Metric?> _metric = new("--metric") { HelpName = "euclidean|cosine|dot", Description = "A new index's metric." };
    private readonly Option<double?> _recall = new("--recall") { HelpName = "R", Description = "A new index's recall; 0.95 by default." };
    private readonly Option<IndexPreference?> _prefer = new("--prefer") { HelpName = "speed|size", Description = "A new index's aim." };
    private readonly Option<int?> _shards = Number("--shards", 1, Limits.MaxShards, "Makes a new index a folder of so many shards.");
    private readonly Option<string> _readKeys = Text("--read-key-file", "FILE", "Keys for reading, one a line; or set SAHFAST_READ_KEY.");
    private readonly Option<string> _writeKeys = Text("--write-key-file", "FILE", "Keys for writing too; or set SAHFAST_WRITE_KEY.");
    private readonly Option<int?> _body = Number("--max-body", 1, 256 * Mebibyte, "The most bytes in a request.", Defaults.BodyBytes);
    private readonly Option<int?> _k = Number("--max-k", 1, Limits.MaxHitsInAnswer, "The most hits for a query.", Defaults.K);
    private readonly Option<int?> _batch = Number("--max-batch", 1, 1_000_000, "The most items or queries in a request.", Defaults.Batch);
    private readonly Option<int?> _queue =
        Number("--max-queue", 1, Limits.MaxConnections, "The most reads in hand, and writes.", Defaults.Queue);

    private readonly Option<int?> _timeout = Number("--timeout", 1, 86_400, "The most seconds for a request.", Defaults.Timeout.Seconds);
    private readonly Option<string> _redis = Text("--redis", "ADDRESS", "Joins the nodes that serve the same data and use this Redis.");
    private readonly Option<string> _cluster = Text("--cluster", "NAME", "Names the cluster, if the path differs between nodes.");
    private readonly Option<int?> _replicas = Number("--replicas", 1, 64, "The nodes that read each shard.", ClusterDefaults.Replicas);
    private readonly Option<int?> _standIn = Number(
        "--stand-in", 0, int.MaxValue, "The MiB up to which a node itself searches a shard whose readers are silent.",
        (int)(ClusterDefaults.StandInBytes / Mebibyte));

    private readonly Option<string> _siloAddress = Text("--silo-address", "IP", "Where other nodes reach this one; 127.0.0.1 by default.");
    private readonly Option<int?> _siloPort = Number("--silo-port", 1, 65535, "Its port; by default the first free one from 11111.");
    private readonly Option<string> _certificate = Text("--silo-certificate", "PEM", "A certificate and its key, for TLS between nodes.");
    private readonly Option<string> _authority = Text("--silo-authority", "PEM", "The issuer of the nodes' certificates, if they differ.");
    private readonly Option<bool> _trusted = Flag("--trusted-network", "Allows traffic between machines without TLS.");

    public IEnumerable<Option> All =>
    [
        _index, _data, _endpoint, _cache, _open, _urls, _readOnly, _uniqueNames, _dimension, _metric, _recall, _prefer, _shards,
        _readKeys, _writeKeys, _body, _k, _batch, _queue, _timeout, _redis, .. OfCluster,
    ];

    private Option[] OfCluster => [_cluster, _replicas, _standIn, _siloAddress, _siloPort, _certificate, _authority, _trusted];

    public static Option<int?> Number(string name, int least, int most, string description, int? usual = null) => new(name)
    {
        HelpName = "N",
        Description = usual is null ? description : $"{description[..^1]}; {usual} by default.",
        CustomParser = result =>
        {
            if (int.TryParse(result.Tokens[0].Value, CultureInfo.InvariantCulture, out int value) && value >= least && value <= most)
            {
                return value;
            }

            result.AddError($"{name} must be a whole number from {least} to {most}, not {result.Tokens[0].Value}.");
            return null;
        },
    };

    public Settings Read(ParseResult line)
    {
        bool Has(Option option) => line.GetResult(option) is { Implicit: false };
        Option[] ofIndex = [_dimension, _metric, _recall, _prefer, _shards], ofBucket = [_endpoint, _cache];
        Require(Has(_index) != Has(_data) && (line.GetValue(_index) ?? line.GetValue(_data)) != "", "Give --index or --data, or --help.");
        Require(Has(_index) || !ofIndex.Any(Has), $"{ofIndex.FirstOrDefault(Has)?.Name} is for --index; a collection has its own.");
        Require(Has(_data) || !Has(_open), "--max-open needs --data.");
        bool isBucket = line.GetValue(_data)?.StartsWith(S3Bucket.Scheme, StringComparison.Ordinal) == true;
        Require(isBucket || !ofBucket.Any(Has), $"{ofBucket.FirstOrDefault(Has)?.Name} needs --data s3://BUCKET/PREFIX.");
        Require(isBucket || (line.GetValue(_index) ?? line.GetValue(_data))?.Contains("://", StringComparison.Ordinal) == false,
            "The only address of a store is --data s3://BUCKET/PREFIX.");
        Require(line.GetValue(_cache) != "", "--cache must not be empty.");
        Require(line.GetValue(_recall) is null or (> 0 and <= 1), "--recall must be above 0 and at most 1.");
        Require(line.GetValue(_metric) is not { } metric || Enum.IsDefined(metric), "--metric must be euclidean, cosine or dot.");
        Require(line.GetValue(_prefer) is not { } prefer || Enum.IsDefined(prefer), "--prefer must be speed or size.");
        Require(line.GetValue(_prefer) != IndexPreference.Size || line.GetValue(_recall) != 1, "--prefer size needs a recall below 1.");
        Require(Has(_redis) || !OfCluster.Any(Has), $"{OfCluster.FirstOrDefault(Has)?.Name} needs --redis.");
        Require(!(Has(_readOnly) && Has(_redis)), "--read-only is not for a cluster; there, give only a key for reading.");
        Require(Has(_certificate) || !Has(_authority), "--silo-authority needs --silo-certificate.");
        return new Settings
        {
            Index = line.GetValue(_index),
            Data = line.GetValue(_data),
            S3Endpoint = line.GetValue(_endpoint),
            Cache = line.GetValue(_cache),
            Urls = line.GetValue(_urls),
            IsReadOnly = line.GetValue(_readOnly),
            HasUniqueNames = line.GetValue(_uniqueNames),
            Blueprint = new Blueprint(
                line.GetValue(_dimension), line.GetValue(_metric), line.GetValue(_recall), line.GetValue(_shards), line.GetValue(_prefer)),
            ReadKeyFile = line.GetValue(_readKeys),
            WriteKeyFile = line.GetValue(_writeKeys),
            Limits = new Limits
            {
                BodyBytes = line.GetValue(_body) ?? Defaults.BodyBytes,
                K = line.GetValue(_k) ?? Defaults.K,
                Batch = line.GetValue(_batch) ?? Defaults.Batch,
                Queue = line.GetValue(_queue) ?? Defaults.Queue,
                OpenShards = line.GetValue(_open) ?? Defaults.OpenShards,
                Timeout = line.GetValue(_timeout) is { } seconds ? TimeSpan.FromSeconds(seconds) : Defaults.Timeout,
            },
            Cluster = line.GetValue(_redis) is { } redis ? ReadCluster(line, redis) : null,
        };
    }

    private static Option<string> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    private static Option<bool> Flag(string name, string description) => new(name) { Description = description };

    private static void Require(bool holds, string message)
    {
        if (!holds)
        {
            throw new StartupException(message);
        }
    }

    private ClusterSettings ReadCluster(ParseResult line, string redis)
    {
        IPAddress? address = IPAddress.Loopback;
        string? text = line.GetValue(_siloAddress);
        Require(text is null || IPAddress.TryParse(text, out address), "--silo-address must be an IP address.");
        return new ClusterSettings(redis)
        {
            Name = line.GetValue(_cluster),
            Address = address!,
            Port = line.GetValue(_siloPort),
            Replicas = line.GetValue(_replicas) ?? ClusterDefaults.Replicas,
            StandInBytes = (long?)line.GetValue(_standIn) * Mebibyte ?? ClusterDefaults.StandInBytes,
            Certificate = line.GetValue(_certificate),
            Authority = line.GetValue(_authority),
            TrustsNetwork = line.GetValue(_trusted),
        };
    }
}
