using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Shards;

namespace SahFast.Server.Writing;

internal static class Edits
{
    public static int Apply(HashIndex index, Change change)
    {
        if (change.Order is { MarksStrays: true })
        {
            index.SetProperty(Order.StraysProperty, "1");
        }

        int removed = change.RemovedIds.Length > 0 ? index.Remove(change.RemovedIds) : 0;
        removed += change.RemovedNames.Length > 0 ? index.RemoveByName(change.RemovedNames) : 0;
        foreach (var alike in change.Puts.GroupBy(item => (item.Vector is null, item.Code is null)))
        {
            index.Upsert(new ItemBatch
            {
                Ids = [.. alike.Select(item => item.Id!.Value)],
                Names = alike.Any(item => item.Name is not null) ? [.. alike.Select(item => item.Name)] : [],
                Vectors = Rows.Join([.. alike.Select(item => item.Vector ?? [])]),
                Codes = Rows.Join([.. alike.Select(item => item.Code ?? [])]),
            });
        }

        return removed;
    }
}
