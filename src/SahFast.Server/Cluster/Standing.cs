using System.Globalization;
using Microsoft.Extensions.Options;
using Orleans.Clustering.Redis;
using Orleans.Configuration;
using SahFast.Server.Basics;
using SahFast.Server.Storage;

namespace SahFast.Server.Cluster;

/// <summary>Reads Orleans's membership table itself, since a silo's own view is old after a pause. It never writes there.</summary>
internal sealed class Standing(IMembershipTable table, ILocalSiloDetails silo, IOptions<ClusterOptions> cluster, Node node)
    : IStanding
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    private readonly string _prefix = $"{cluster.Value.ClusterId}@";
    private bool _isRedisDown;

    public string Mark => MarkOf(silo.SiloAddress);

    public async Task<Predicate<string>> Confirm()
    {
        MembershipTableData members;
        try
        {
            members = await Read();
        }
        catch (Exception exception)
        {
            throw ProblemException.Unavailable($"the cluster's members cannot be read from Redis ({exception.GetType().Name})");
        }

        HashSet<string> living = [.. Living(members).Select(MarkOf)];
        return living.Contains(Mark)
            ? mark => mark.StartsWith(_prefix, StringComparison.Ordinal) && !living.Contains(mark)
            : throw ProblemException.Unavailable("the cluster has given this node up");
    }

    public async Task<bool> IsMember(SiloAddress other) => Living(await Read()).Contains(other);

    /// <summary>Why the silo must make way for a new one, if it must. While Redis is down, it carries on.</summary>
    /// <param name="known">The version of the membership that the silo had before this call.</param>
    public async Task<string?> WhyOutcast(MembershipVersion known)
    {
        const string Forgotten = "Redis has lost the cluster's members";
        try
        {
            MembershipTableData members = await Read();
            _isRedisDown = false;
            return members.Version.Version < known.Value ? Forgotten
                : Living(members).Contains(silo.SiloAddress) ? null
                : "the cluster has given this node up";
        }
        catch (RedisClusteringException)
        {
            return Forgotten;
        }
        catch (Exception exception) when (exception is TimeoutException or StackExchange.Redis.RedisException)
        {
            if (!_isRedisDown)
            {
                node.Log.Failed("Reading the members from Redis", "until it is back, no node can join or be replaced");
            }

            _isRedisDown = true;
            return null;
        }
    }

    private static IEnumerable<SiloAddress> Living(MembershipTableData members) =>
        members.Members.Where(row => row.Item1.Status != SiloStatus.Dead).Select(row => row.Item1.SiloAddress);

    private Task<MembershipTableData> Read() => table.ReadAllAsync(CancellationToken.None).WaitAsync(Patience);

    private string MarkOf(SiloAddress address) =>
        string.Create(CultureInfo.InvariantCulture, $"{_prefix}{address.Endpoint}-{address.Generation}").Replace(':', '_');
}
