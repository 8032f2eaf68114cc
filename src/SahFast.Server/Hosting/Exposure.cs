using System.Net;
using System.Net.Sockets;
using SahFast.Server.Basics;
using SahFast.Server.Http;

namespace SahFast.Server.Hosting;

/// <summary>The rules for listening where other machines can reach.</summary>
internal static class Exposure
{
    private const string NeedsKey = $"without an API key. Set {Keys.ReadVariable} and {Keys.WriteVariable}, or listen on loopback.";

    /// <summary>Asked of each socket just before it is bound, so it holds however the address was configured.</summary>
    public static void RequireSafe(EndPoint endpoint, Keys keys)
    {
        if (!keys.Exist && !(endpoint is UnixDomainSocketEndPoint || (endpoint is IPEndPoint ip && IPAddress.IsLoopback(ip.Address))))
        {
            throw new StartupException($"Refusing to listen on {endpoint} {NeedsKey}");
        }
    }

    /// <summary>The silo's port knows nothing of keys: whoever can talk to it can read and write.</summary>
    public static void RequireSafe(ClusterSettings cluster, Keys keys)
    {
        if (cluster.Address.Equals(IPAddress.Any) || cluster.Address.Equals(IPAddress.IPv6Any))
        {
            throw new StartupException("--silo-address must be the one address at which the other nodes reach this one.");
        }

        if (!IPAddress.IsLoopback(cluster.Address) && !keys.Exist)
        {
            throw new StartupException($"Refusing to open the silo on {cluster.Address} {NeedsKey}");
        }

        if (!IPAddress.IsLoopback(cluster.Address) && cluster is { Certificate: null, TrustsNetwork: false })
        {
            throw new StartupException(
                $"Refusing to open the silo on {cluster.Address} without --silo-certificate: " +
                "whoever reaches its port can read and write. If only the nodes can, say --trusted-network.");
        }
    }
}
