using SahFast.Records;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Shards;
using SahFast.Server.Storage;

namespace SahFast.Server.Writing;

/// <summary>Makes a shard's part of a plan one change of its index. If the engine objects, the index is as it was.</summary>
internal static class Edits
{
    /// <returns>The number of items removed.</returns>
    public static int Apply(HashIndex index, Change change)
    {
        using IndexSnapshot before = index.Snapshot();
        if (change.Order is { } order)
        {
            return ProblemException.Blame(() => Obey(index, before, order));
        }

        // A batch has either vectors or codes. Only an index of Hamming codes takes both, and they were checked.
        Item[][] kinds = [.. change.Puts.GroupBy(item => item.Vector is null).Select(alike => alike.ToArray())];
        int removed = ProblemException.Blame(() =>
        {
            _ = kinds.Length > 1 ? before.FieldsWith(Values.ColumnsOf(change.Puts)) : null;
            return (int)index.Apply(new IndexChange
            {
                Declare = change.Types,
                RemoveIds = change.RemovedIds,
                RemoveNames = change.RemovedNames,
                Put = kinds.Length > 0 ? BatchOf(kinds[0]) : default,
                UpdateIds = [.. change.Updates.Select(item => item.Id!.Value)],
                UpdateFields = UpdatesOf(before, change.Updates),
            });
        });
        if (kinds is [_, var second])
        {
            index.Upsert(BatchOf(second));
        }

        return removed;
    }

    private static int Obey(HashIndex index, IndexSnapshot before, Order order)
    {
        order.Schema?.ApplyTo(index);
        if (order.MarksStrays)
        {
            index.SetProperty(KeyHash.StraysProperty, "1");
        }

        return order.RemoveWhere is { } where ? (int)index.Apply(new IndexChange { RemoveWhere = where.Parse().For(before.Fields) }) : 0;
    }

    private static ItemBatch BatchOf(Item[] items) => new()
    {
        Ids = Array.ConvertAll(items, item => item.Id!.Value),
        Names = items.Any(item => item.Name is not null) ? Array.ConvertAll(items, item => item.Name) : [],
        Vectors = Rows.Join([.. items.Select(item => item.Vector ?? [])]),
        Codes = Rows.Join([.. items.Select(item => item.Code ?? [])]),
        Fields = Values.ColumnsOf(items),
    };

    // The engine sets a column for every item, so those that do not name it are given what they have.
    private static FieldColumn[] UpdatesOf(IndexSnapshot before, Item[] updates)
    {
        OrderedDictionary<string, FieldValue>[] rows = Array.ConvertAll(updates, item => item.Fields!.Read());
        string[] names = [.. rows.SelectMany(row => row.Keys).Distinct()];
        var present = new FieldValue[names.Length];
        foreach ((Item item, OrderedDictionary<string, FieldValue> row) in updates.Zip(rows))
        {
            before.TryGetFields(item.Id!.Value, names, present);
            foreach ((string name, FieldValue value) in names.Zip(present))
            {
                row.TryAdd(name, value);
            }
        }

        return FieldColumn.FromRows(rows);
    }
}
