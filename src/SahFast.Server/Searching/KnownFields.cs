using SahFast.Records;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Searching;

/// <summary>
/// The fields of all a collection's shards, as far as this node has heard. A field never goes and its type only widens, so what fits
/// these is right, and the shards are asked only when something does not.
/// </summary>
internal sealed class KnownFields(Collection collection, FanOut shards)
{
    private readonly Lock _learning = new();

    public OrderedDictionary<string, FieldType> Types { get; private set; } = [];

    /// <summary>Throws unless a request names only fields that some shard has. Where there is no item yet, any name will do.</summary>
    public async ValueTask Require(Condition? where, string[]? select, bool allowsPartial, CancellationToken aborted)
    {
        if ((where is null && select is null) || FaultIn(where, select) is null)
        {
            return;
        }

        Gathered<ShardGlance> seen = await Ask(null, allowsPartial, aborted);
        if (FaultIn(where, select) is { } fault && seen.Missing.Length == 0 && seen.Answers.Sum(shard => shard.Count) > 0)
        {
            throw ProblemException.BadInput(fault);
        }
    }

    /// <summary>Asks some shards, or for null all of them.</summary>
    public async Task<Gathered<ShardGlance>> Ask(int[]? some, bool allowsPartial, CancellationToken aborted)
    {
        Gathered<ShardGlance> seen = await shards.Glance(new Wanted { Describes = true }, some, allowsPartial, aborted);
        Learn(seen.Answers.SelectMany(shard => shard.Schema!.Fields));
        return seen;
    }

    /// <summary>Takes what this node's own views know, which costs no request.</summary>
    public void Recall()
    {
        foreach (HashIndex view in collection.Files.Select(file => file.View).OfType<HashIndex>())
        {
            using IndexSnapshot snapshot = view.Snapshot();
            Learn(snapshot.Fields);
        }
    }

    public void Learn(IEnumerable<KeyValuePair<string, FieldType>> fields)
    {
        using Lock.Scope alone = _learning.EnterScope();
        OrderedDictionary<string, FieldType> types = new(Types, StringComparer.Ordinal);
        foreach ((string name, FieldType type) in fields)
        {
            FieldType known = types.GetValueOrDefault(name);
            types[name] = known == FieldType.Null || (known, type) is (FieldType.Integer, FieldType.Real) ? type : known;
        }

        Types = types;
    }

    private string? FaultIn(Condition? where, string[]? select)
    {
        try
        {
            where?.Parse().Validate(Types);
        }
        catch (FilterException exception)
        {
            return exception.Message;
        }

        return select is not (null or [Lookups.AllFields]) && Array.Find(select, name => !Types.ContainsKey(name)) is { } unknown
            ? $"There is no field \"{unknown}\" to select."
            : null;
    }
}
