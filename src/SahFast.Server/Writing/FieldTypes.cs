using SahFast.Records;
using SahFast.Search;
using SahFast.Server.Basics;
using SahFast.Server.Searching;
using SahFast.Server.Shards;

namespace SahFast.Server.Writing;

/// <summary>
/// Gives a field one type in all of a collection's shards. The first shard decides: a new field is declared there before any item has
/// it, and each write then tells its shards the types that it was checked against.
/// </summary>
/// <param name="known">What this node has heard.</param>
/// <param name="declare">Sends an order to the first shard.</param>
internal sealed class FieldTypes(KnownFields known, Func<Change, Task> declare)
{
    public async Task<Change> Agree(Change change)
    {
        Item[] items = [.. change.Puts.Concat(change.Updates).Where(item => item.Fields is not null)];
        if (items.Length == 0)
        {
            return change;
        }

        FieldColumn[] columns = ProblemException.Blame(() => Values.ColumnsOf(items));
        for (int attempt = 0; ; attempt++)
        {
            bool isFresh = attempt >= 2;
            try
            {
                KeyValuePair<string, FieldType>[] types = ProblemException.Blame(() => TypesOf(columns));
                bool isKnown = !types.Except(known.Types).Any();
                if (isKnown || isFresh)
                {
                    await (isKnown ? Task.CompletedTask : declare(Change.Of(new Order { Schema = new Schema(types) })));
                    known.Learn(isKnown ? [] : types);
                    return change with { Types = types };
                }
            }
            catch (ProblemException problem) when (attempt < 3 && ProblemException.IsSendersFault(problem))
            {
                // What this node knows may be old, or another may just have declared the field.
            }

            if (attempt == 0)
            {
                known.Recall();
            }
            else
            {
                await known.Ask([0], allowsPartial: false, CancellationToken.None);
            }
        }
    }

    private KeyValuePair<string, FieldType>[] TypesOf(FieldColumn[] columns)
    {
        using var blank = new HashIndex(bits: 8);
        blank.Apply(new IndexChange
        {
            Declare = [.. columns.Select(column => KeyValuePair.Create(column.Name, known.Types.GetValueOrDefault(column.Name)))],
        });
        using IndexSnapshot snapshot = blank.Snapshot();
        return [.. snapshot.FieldsWith(columns)];
    }
}
