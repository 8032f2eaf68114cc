using SahFast.Records;
using SahFast.Search;

namespace SahFast.Server.Shards;

// What passes between nodes. Orleans numbers a record's fields by position, so new ones go at the end.

/// <summary>Queries, one a row of either <paramref name="Vectors"/> or <paramref name="Codes"/>, and their options.</summary>
[GenerateSerializer, Immutable]
internal sealed record SearchJob(
    int Queries, float[]? Vectors, byte[]? Codes, int K, float? Radius, Score? Score, int? Probes, int? Shortlist, long[]? Ids,
    string[]? Names, TimeSpan Staleness, Condition? Where, string[]? Select, WordQuery? Words = null)
{
    /// <summary>One for each query, and then that of the words.</summary>
    public int Rankings => Queries + (Words is null ? 0 : 1);

    /// <summary>Whether it takes about as long as any other such search.</summary>
    public bool IsPlain => this is { Queries: 1, Rankings: 1, Probes: null, Shortlist: null, Ids: null, Names: null, Where: null };
}

/// <summary>Words, and the sum of all the shards' statistics for them, if there are several.</summary>
[GenerateSerializer, Immutable]
internal sealed record WordQuery(string Text, long[]? Statistics = null);

/// <summary>The hits of each ranking in turn, <paramref name="Counts"/> of them.</summary>
[GenerateSerializer, Immutable]
internal sealed record ShardHits(int[] Counts, long[] Ids, float[] Distances, string?[] Names, Values?[]? Fields);

/// <summary>An item, or with neither vector nor code only its keys. An id that is null is yet to be found or chosen.</summary>
[GenerateSerializer, Immutable]
internal sealed record Item(long? Id, string? Name, float[]? Vector = null, byte[]? Code = null, Values? Fields = null);

/// <summary>What to look up in a shard.</summary>
/// <param name="Item">An item, by its id or else its name.</param>
/// <param name="Names">The holders of names.</param>
/// <param name="Where">Which items to count, or to make the page of.</param>
/// <param name="Page">Items in order of id.</param>
/// <param name="Describes">The size and the schema.</param>
/// <param name="Staleness">How old the answer may be.</param>
/// <param name="Words">Their statistics.</param>
[GenerateSerializer, Immutable]
internal sealed record Wanted(
    Item? Item = null, string[]? Names = null, Condition? Where = null, Page? Page = null, bool Describes = false,
    TimeSpan Staleness = default, WordQuery? Words = null);

[GenerateSerializer, Immutable]
internal sealed record Page(long? After, int Limit, string[]? Select, bool HasVectors);

/// <summary>A shard as one node reads it, and what it has of what was wanted.</summary>
[GenerateSerializer, Immutable]
internal sealed record ShardGlance(
    string Node, long Count, long Bytes, int Bits, bool HasModel, bool IsDue, bool HasStrays, Item[] Items, NameHolding[] Holdings,
    Schema? Schema, long[] Statistics);

/// <summary>Removals by id and by name, and then items to add or replace; or updates; or else an order.</summary>
[GenerateSerializer, Immutable]
internal sealed record Change(Item[] Puts, long[] RemovedIds, string[] RemovedNames, Order? Order = null)
{
    /// <summary>Items' keys, with the fields to set.</summary>
    [Id(0)]
    public Item[] Updates { get; init; } = [];

    /// <summary>The types that the collection has for the items' fields, which a shard may not know yet.</summary>
    [Id(1)]
    public KeyValuePair<string, FieldType>[] Types { get; init; } = [];

    public static Change Of(Order order) => new([], [], [], order);

    public IEnumerable<long> Ids() => Puts.Concat(Updates).Select(item => item.Id).OfType<long>().Concat(RemovedIds);

    public IEnumerable<string> Names() => Puts.Concat(Updates).Select(item => item.Name).OfType<string>().Concat(RemovedNames);
}

/// <summary>A change that names no keys, and so goes to each shard of a group, in a save of its own. It can be repeated.</summary>
/// <param name="MarksStrays">Notes that names which hash to the shard may be held by items in others.</param>
/// <param name="Schema">What to declare.</param>
/// <param name="RemoveWhere">What to remove.</param>
[GenerateSerializer, Immutable]
internal sealed record Order(bool MarksStrays = false, Schema? Schema = null, Condition? RemoveWhere = null);

/// <summary>The ids of the items that were put, and how many items were found to remove or update.</summary>
[GenerateSerializer, Immutable]
internal sealed record ChangeResult(long[] Ids, int Found);

/// <summary>What a shard's writer holds of some keys.</summary>
/// <param name="Writer">Where and how it is.</param>
/// <param name="Count">All its items.</param>
/// <param name="NextId">Above every id that it ever held.</param>
/// <param name="ById">The keys of the items that have one of the ids.</param>
/// <param name="ByName">The names that it has.</param>
[GenerateSerializer, Immutable]
internal sealed record Holdings(WriterState Writer, long Count, long NextId, Item[] ById, NameHolding[] ByName);

[GenerateSerializer, Immutable]
internal sealed record NameHolding(string Name, long LowestId, int Count)
{
    public static NameHolding[] Find(IndexSnapshot shard, string[] names) =>
    [
        .. names.Select(name => shard.TryGetId(name, out long id) ? new NameHolding(name, id, shard.IdsOf(name).Count) : null)
            .OfType<NameHolding>(),
    ];
}

/// <summary>A shard's writer.</summary>
/// <param name="Node">Where it is.</param>
/// <param name="WriteProblem">Why its last save failed, if it did.</param>
/// <param name="IsTraining">Whether its upkeep is at work.</param>
/// <param name="TrainingProblem">Why that last failed, if it has not succeeded since.</param>
[GenerateSerializer, Immutable]
internal sealed record WriterState(string? Node, string? WriteProblem, bool IsTraining, string? TrainingProblem);
