using SahFast.Records;
using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Writing;

/// <summary>
/// Where one change goes: each item's id and shard, how many items it finds to remove or update, and all the shards that it needs saved.
/// </summary>
internal sealed record Placement(long[] Ids, int[] Homes, int Found, HashSet<int> Shards);

/// <summary>
/// Divides a group of changes among the shards. An item stays in the shard that holds it, and a new one goes to the smallest.
/// No two changes of a group touch one id or name, so ids and names stay unique whichever of the shards' saves succeed.
/// </summary>
internal sealed class WritePlan
{
    // New items go to a shard in runs: a group then needs few saves, and consecutive ids take less room.
    private const int Run = 256;

    private readonly bool _hasUniqueNames;
    private readonly Dictionary<long, (int Shard, string? Name)> _byId = [];
    private readonly ILookup<string, (int Shard, NameHolding Holding)> _byName;
    private readonly HashSet<object> _touched = [];
    private readonly List<(int Shard, Item Item)> _puts = [];
    private readonly List<(int Shard, long Id)> _removedIds = [];
    private readonly List<(int Shard, string Name)> _removedNames = [];
    private readonly List<(int Shard, Item Item)> _updates = [];
    private readonly HashSet<KeyValuePair<string, FieldType>> _types = [];
    private readonly long[] _counts;
    private readonly FreeIds _freeIds;
    private Change? _order;
    private int _newItems;
    private int _smallest;

    /// <param name="shards">What each shard holds of the group's keys.</param>
    /// <param name="hasUniqueNames">Whether an item that is put by id is refused a name that another has.</param>
    /// <param name="freeIds">The ids for new items.</param>
    public WritePlan(IReadOnlyList<Holdings> shards, bool hasUniqueNames, FreeIds freeIds)
    {
        _hasUniqueNames = hasUniqueNames;
        _counts = [.. shards.Select(shard => shard.Count)];
        _freeIds = freeIds;
        _byName = shards.SelectMany((holdings, shard) => holdings.ByName.Select(holding => (shard, holding)))
            .ToLookup(found => found.holding.Name, StringComparer.Ordinal);
        foreach ((int shard, Holdings holdings) in shards.Index())
        {
            Array.ForEach(holdings.ById, item => _byId.TryAdd(item.Id!.Value, (shard, item.Name)));
        }
    }

    public static void RequireOnce(HashSet<long> givenIds, long holder, string name)
    {
        if (givenIds.Contains(holder))
        {
            throw ProblemException.Conflict($"The batch has the item {holder} twice: by its id, and by its name \"{name}\".");
        }
    }

    /// <summary>Null if the change must wait for the next group. A change that throws has left the plan as it was.</summary>
    /// <param name="change">Its items repeat no id or name.</param>
    public Placement? TryAdd(Change change)
    {
        if (_order is not null || (change.Order is not null && _touched.Count > 0))
        {
            return null;
        }

        if (change.Order is not null)
        {
            _order = change;
            return new Placement([], [], 0, [.. Enumerable.Range(0, _counts.Length)]);
        }

        object[] keys = [.. KeysOf(change)];
        if (_touched.Overlaps(keys))
        {
            return null;
        }

        RequireFreeNames(change);
        long[] ids = Array.ConvertAll(change.Puts, item => item.Id ?? HolderOf(item.Name)?.Id ?? _freeIds.Take());
        _touched.UnionWith(keys);
        _touched.UnionWith(ids.Cast<object>());
        HashSet<int> shards = [];
        int[] homes = [.. change.Puts.Zip(ids, (item, id) => Put(item, id, shards))];
        _types.UnionWith(change.Types);
        return new Placement(ids, homes, Remove(change, shards) + change.Updates.Count(item => Update(item, shards)), shards);
    }

    /// <summary>Null if the shard has nothing to do.</summary>
    public Change? For(int shard)
    {
        T[] Own<T>(List<(int Shard, T Value)> all) => [.. all.Where(entry => entry.Shard == shard).Select(entry => entry.Value)];
        var change = new Change(Own(_puts), Own(_removedIds), Own(_removedNames)) { Updates = Own(_updates), Types = [.. _types] };
        return change is { Puts: [], RemovedIds: [], RemovedNames: [], Updates: [] } ? _order : change;
    }

    private IEnumerable<object> KeysOf(Change change)
    {
        long[] ids = [.. change.Ids()];
        string[] names = [.. change.Names()];
        IEnumerable<string> presentNames = ids.Select(id => _byId.GetValueOrDefault(id).Name).OfType<string>();
        IEnumerable<long> presentIds = names.SelectMany(name => _byName[name]).Select(found => found.Holding.LowestId);
        return ids.Concat(presentIds).Cast<object>().Concat(names).Concat(presentNames);
    }

    private (int Shard, long Id)? HolderOf(string? name) => name is null || !_byName.Contains(name)
        ? null
        : _byName[name].Select(found => (found.Shard, found.Holding.LowestId)).MinBy(found => found.LowestId);

    private void RequireFreeNames(Change change)
    {
        HashSet<long> given = [.. change.Puts.Select(item => item.Id).OfType<long>()];
        foreach (Item item in change.Puts)
        {
            if (HolderOf(item.Name) is not { Id: var holder })
            {
                continue;
            }

            if (item.Id is not { } id)
            {
                RequireOnce(given, holder, item.Name!);
            }
            else if (_hasUniqueNames && _byId.GetValueOrDefault(id).Name != item.Name)
            {
                throw ProblemException.Conflict(
                    $"The name \"{item.Name}\" belongs to the item {holder}, and the server has --unique-names.");
            }
        }
    }

    private int Put(Item item, long id, HashSet<int> shards)
    {
        int? holder = item.Id is null ? HolderOf(item.Name)?.Shard : _byId.TryGetValue(id, out var found) ? found.Shard : null;
        if (item is { Id: null, Name: { } name } && _byName[name].Sum(named => named.Holding.Count) > 1)
        {
            RemoveName(name, shards);
        }

        int shard = holder ?? PlaceNew();
        _puts.Add((shard, item with { Id = id }));
        shards.Add(shard);
        return shard;
    }

    private bool Update(Item item, HashSet<int> shards)
    {
        (int Shard, long Id)? holder = item.Id is not { } id
            ? HolderOf(item.Name)
            : _byId.TryGetValue(id, out var found) ? (found.Shard, id) : null;
        if (holder is { } at)
        {
            _updates.Add((at.Shard, item with { Id = at.Id }));
            shards.Add(at.Shard);
        }

        return holder is not null;
    }

    private int PlaceNew()
    {
        if (_newItems++ % Run == 0)
        {
            _smallest = Array.IndexOf(_counts, _counts.Min());
        }

        _counts[_smallest]++;
        return _smallest;
    }

    private int Remove(Change change, HashSet<int> shards)
    {
        HashSet<string> names = [.. change.RemovedNames];
        int removed = names.Sum(name => RemoveName(name, shards));
        foreach (long id in change.RemovedIds.Distinct())
        {
            if (_byId.TryGetValue(id, out var found) && (found.Name is null || !names.Contains(found.Name)))
            {
                _removedIds.Add((found.Shard, id));
                shards.Add(found.Shard);
                removed++;
            }
        }

        return removed;
    }

    private int RemoveName(string name, HashSet<int> shards)
    {
        foreach ((int shard, _) in _byName[name])
        {
            _removedNames.Add((shard, name));
            shards.Add(shard);
        }

        return _byName[name].Sum(found => found.Holding.Count);
    }
}
