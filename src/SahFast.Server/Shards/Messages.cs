using SahFast.Search;

namespace SahFast.Server.Shards;

// What passes between nodes. Orleans numbers a record's fields by position, so new ones go at the end.

/// <summary>Queries, one a row of either <paramref name="Vectors"/> or <paramref name="Codes"/>, and their options.</summary>
[GenerateSerializer, Immutable]
internal sealed record SearchJob(
    int Queries, float[]? Vectors, byte[]? Codes, int K, float? Radius, Score? Score, int? Probes, int? Shortlist, long[]? Ids,
    string[]? Names);

/// <summary>The hits of each query in turn, <paramref name="Counts"/> of them.</summary>
[GenerateSerializer, Immutable]
internal sealed record ShardHits(int[] Counts, long[] Ids, float[] Distances, string?[] Names);

/// <summary>An item, or with neither vector nor code only its keys. An id that is null is yet to be found or chosen.</summary>
[GenerateSerializer, Immutable]
internal sealed record Item(long? Id, string? Name, float[]? Vector = null, byte[]? Code = null);

/// <summary>A shard as one node reads it, and the item that was asked for if it is there.</summary>
[GenerateSerializer, Immutable]
internal sealed record ShardGlance(string Node, long Count, int Bits, bool IsTrained, Item? Item);

/// <summary>Removals by id and by name, and then items to add or replace.</summary>
[GenerateSerializer, Immutable]
internal sealed record Change(Item[] Puts, long[] RemovedIds, string[] RemovedNames)
{
    public IEnumerable<long> Ids() => Puts.Select(item => item.Id).OfType<long>().Concat(RemovedIds);

    public IEnumerable<string> Names() => Puts.Select(item => item.Name).OfType<string>().Concat(RemovedNames);
}

[GenerateSerializer, Immutable]
internal sealed record ChangeResult(long[] Ids, int Removed);

/// <summary>What a shard's writer holds of some keys.</summary>
/// <param name="Node">Where the writer is.</param>
/// <param name="Count">All its items.</param>
/// <param name="NextId">Above every id that it ever held.</param>
/// <param name="ById">The keys of the items that have one of the ids.</param>
/// <param name="ByName">The names that it has.</param>
[GenerateSerializer, Immutable]
internal sealed record Holdings(string Node, long Count, long NextId, Item[] ById, NameHolding[] ByName);

[GenerateSerializer, Immutable]
internal sealed record NameHolding(string Name, long LowestId, int Count);
