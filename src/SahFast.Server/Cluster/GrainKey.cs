using System.Globalization;
using SahFast.Server.Shards;

namespace SahFast.Server.Cluster;

/// <summary>Whose role a grain plays.</summary>
/// <param name="Name">The collection's.</param>
/// <param name="Id">The collection's.</param>
/// <param name="Number">The shard, or the group of shards.</param>
/// <param name="Replica">Which of a shard's readers.</param>
internal sealed record GrainKey(string Name, string Id, int Number, int Replica)
{
    public static string Of(Collection collection, int number, int replica = 0) =>
        string.Create(CultureInfo.InvariantCulture, $"{collection.Description.Id}/{number}/{replica}/{collection.Description.Name}");

    public static GrainKey Parse(string key)
    {
        string[] parts = key.Split('/');
        return new(
            parts[3], parts[0], int.Parse(parts[1], CultureInfo.InvariantCulture), int.Parse(parts[2], CultureInfo.InvariantCulture));
    }
}
