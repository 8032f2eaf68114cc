using System.IO.Hashing;
using System.Text;

namespace SahFast.Server.Storage;

/// <summary>The shard of a key. Stored collections rest on these two functions, so they must never change.</summary>
internal static class KeyHash
{
    /// <summary>Marks a shard of which some names may be held by items in other shards.</summary>
    public const string StraysProperty = "server.stray-names";

    // Fibonacci hashing spreads any pattern of ids evenly, and soon brings a run of them to each shard.
    public static int ShardOf(long id, int shards) => Scale(unchecked((ulong)id * 0x9E3779B97F4A7C15), shards);

    public static int ShardOf(string name, int shards) => Scale(XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(name)), shards);

    private static int Scale(ulong hash, int shards) => (int)Math.BigMul(hash, (ulong)shards, out _);
}
