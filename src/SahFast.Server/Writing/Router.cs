using SahFast.Server.Basics;
using SahFast.Server.Searching;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Writing;

/// <summary>
/// Divides a write among a collection's coordinators. An item lives in the shard of its id, and one that is put by name gets an id
/// in the shard of that name. So only an item that was put by id can hold a name away from the name's shard: such a name is a stray.
/// Its shard is told first, and a write by name involves other shards only where there are strays.
/// </summary>
internal sealed class Router(Collection collection, ITopology topology, FanOut readers)
{
    private readonly int _shards = collection.Groups;
    private readonly bool[] _knowsOfStrays = new bool[collection.Groups];

    public async Task<ChangeResult> Write(Change change)
    {
        if (_shards == 1)
        {
            return await Send(0, change);
        }

        if (change.Order is not null)
        {
            return new ChangeResult([], (await SendAll([.. Enumerable.Repeat(change, _shards)])).Sum(result => result!.Found));
        }

        await MarkStrays(change.Puts);
        ILookup<string, (int Shard, long Id)> holders = await HoldersOf(change);
        int anywhere = Random.Shared.Next(_shards);
        int HomeOf(Item item) => item.Id is { } id ? KeyHash.ShardOf(id, _shards)
            : item.Name is not { } name ? anywhere
            : holders.Contains(name) ? holders[name].MinBy(holder => holder.Id).Shard
            : KeyHash.ShardOf(name, _shards);

        int[] homes = Array.ConvertAll(change.Puts, HomeOf);
        ILookup<int, Item> puts = change.Puts.Zip(homes).ToLookup(put => put.Second, put => put.First);
        ILookup<int, long> ids = change.RemovedIds.ToLookup(id => KeyHash.ShardOf(id, _shards));

        // A put by name replaces all who hold it, in whichever shard.
        IEnumerable<int> HoldingShards(string name) => holders[name].Select(holder => holder.Shard);
        var removed = from name in change.RemovedNames
                      from shard in HoldingShards(name).Union([KeyHash.ShardOf(name, _shards)])
                      select (Name: name, Shard: shard);
        var replaced = from item in change.Puts.Where(IsByName)
                       from shard in HoldingShards(item.Name!).Except([HomeOf(item)])
                       select (Name: item.Name!, Shard: shard);
        ILookup<int, string> names = removed.Concat(replaced).ToLookup(removal => removal.Shard, removal => removal.Name);
        ILookup<int, Item> updates = change.Updates.ToLookup(HomeOf);
        ChangeResult?[] results = await SendAll([.. Enumerable.Range(0, _shards).Select(shard =>
            puts.Contains(shard) || ids.Contains(shard) || names.Contains(shard) || updates.Contains(shard)
                ? new Change([.. puts[shard]], [.. ids[shard]], [.. names[shard]]) { Updates = [.. updates[shard]], Types = change.Types }
                : null)]);

        int[] taken = new int[_shards];
        return new ChangeResult([.. homes.Select(home => results[home]!.Ids[taken[home]++])], results.Sum(result => result?.Found ?? 0));
    }

    public async Task<ChangeResult> Send(int group, Change change)
    {
        try
        {
            return await topology.WithCoordinator(
                collection, group, coordinator => coordinator.Write(change), collection.Node.Settings.Limits.Timeout);
        }
        catch (Exception exception) when (exception is not ProblemException)
        {
            throw ProblemException.Unavailable(
                $"The write may not have been saved. The coordinator: {ProblemException.CauseOf(exception)}");
        }
    }

    /// <summary>Calls every coordinator, and throws the first failure.</summary>
    public Task ForEach(Func<ICoordinator, Task> call, TimeSpan timeout) => Task.WhenAll(Enumerable.Range(0, _shards).Select(group =>
        topology.WithCoordinator(collection, group, async coordinator =>
        {
            await call(coordinator);
            return true;
        }, timeout)));

    private static bool IsByName(Item item) => item is { Id: null, Name: not null };

    private Task<ChangeResult[]> MarkStrays(Item[] puts) => Task.WhenAll(puts
        .Where(item => item is { Id: { } id, Name: { } name } && KeyHash.ShardOf(id, _shards) != KeyHash.ShardOf(name, _shards))
        .Select(item => KeyHash.ShardOf(item.Name!, _shards)).Distinct().Where(shard => !_knowsOfStrays[shard])
        .Select(async shard =>
        {
            ChangeResult result = await Send(shard, Change.Of(new Order(MarksStrays: true)));
            _knowsOfStrays[shard] = true;
            return result;
        }));

    private async Task<ILookup<string, (int Shard, long Id)>> HoldersOf(Change change)
    {
        string[] names = [.. change.Puts.Concat(change.Updates).Where(IsByName).Select(item => item.Name!).Union(change.RemovedNames)];
        int[] asked = [.. names.Select(name => KeyHash.ShardOf(name, _shards)).Distinct()];
        Task<Gathered<ShardGlance>> Ask() => readers.Glance(new Wanted(Names: names), asked, allowsPartial: false, CancellationToken.None);

        ShardGlance[] glances = names.Length == 0 ? [] : (await Ask()).Answers;
        if (asked.Length < _shards && Array.Exists(glances, glance => glance.HasStrays))
        {
            asked = [.. Enumerable.Range(0, _shards)];
            glances = (await Ask()).Answers;
        }

        var holders = asked.Zip(glances).SelectMany(seen => seen.Second.Holdings, (seen, held) => (Shard: seen.First, Held: held))
            .ToLookup(found => found.Held.Name, found => (found.Shard, Id: found.Held.LowestId), StringComparer.Ordinal);

        // Each shard checks this too, but by then the others may have saved their parts.
        HashSet<long> given = [.. change.Puts.Select(item => item.Id).OfType<long>()];
        foreach (string name in change.Puts.Where(IsByName).Select(item => item.Name!).Where(holders.Contains))
        {
            WritePlan.RequireOnce(given, holders[name].Min(holder => holder.Id), name);
        }

        return holders;
    }

    private async Task<ChangeResult?[]> SendAll(Change?[] parts)
    {
        Task<ChangeResult>?[] sent = [.. parts.Select((part, group) => part is null ? null : Send(group, part))];
        try
        {
            await Task.WhenAll(sent.OfType<Task>());
            return Array.ConvertAll(sent, task => task?.Result);
        }
        catch (ProblemException problem) when (parts.Count(part => part is not null) > 1
            && Array.Exists(sent, task => task is not null && !ProblemException.IsSendersFault(task.Exception?.InnerException)))
        {
            throw ProblemException.Unavailable($"Some shards may have saved their parts. In one: {problem.Message}");
        }
    }
}
