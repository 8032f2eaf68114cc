using SahFast.Records;
using SahFast.Search.Filtering;
using SahFast.Search.Segments;
using SahFast.Words;

namespace SahFast.Search;

/// <summary>
/// One change of an index, for <see cref="HashIndex.Apply"/>. It declares, removes, puts and updates, in that order, and takes
/// effect whole or not at all. Any part may be left empty.
/// </summary>
public readonly ref struct IndexChange
{
    /// <summary>Fields that are to have these types from now on, before any value shows it. A filter may then name them.</summary>
    public ReadOnlySpan<KeyValuePair<string, FieldType>> Declare { get; init; }

    /// <summary>
    /// The fields that a <see cref="KeywordSearcher"/> is to search from now on, in the items that are there and those to come.
    /// <see cref="KeywordRules.None"/> drops the keywords, and null leaves them as they are.
    /// </summary>
    public KeywordRules? Keywords { get; init; }

    /// <summary>Items to remove, which need not be there.</summary>
    public ReadOnlySpan<long> RemoveIds { get; init; }

    /// <summary>Names whose items are to be removed.</summary>
    public ReadOnlySpan<string> RemoveNames { get; init; }

    /// <summary>Removes the items that pass.</summary>
    public Filter? RemoveWhere { get; init; }

    /// <summary>Items to add or replace, as <see cref="HashIndex.Upsert(ItemBatch)"/> does.</summary>
    public ItemBatch Put { get; init; }

    /// <summary>Whether they replace by name, as <see cref="HashIndex.UpsertByName"/> does.</summary>
    public bool PutByName { get; init; }

    /// <summary>Items whose <see cref="UpdateFields"/> are to be set. They keep their vectors and all else.</summary>
    public ReadOnlySpan<long> UpdateIds { get; init; }

    /// <summary>A value for each of <see cref="UpdateIds"/>. Null clears a field, and a field that is not named stays.</summary>
    public ReadOnlySpan<FieldColumn> UpdateFields { get; init; }

    /// <summary>Takes the steps, and returns the number of items that the removals found.</summary>
    internal long ApplyTo(Draft draft)
    {
        draft.Take(Keywords ?? draft.State.Keywords);
        foreach ((string name, FieldType type) in Declare)
        {
            draft.Take(draft.State.Schema.With(name, type));
        }

        long before = draft.State.Count;
        IEnumerable<long> passing = RemoveWhere is null ? [] : FilteredItems.Ids(FilteredItems.Of(draft.State, RemoveWhere));
        draft.Change([.. RemoveIds, .. NameLookup.FindAll(draft.State, RemoveNames), .. passing], []);
        long removed = before - draft.State.Count;
        PutItems(draft);
        Update(draft);
        return removed;
    }

    private void PutItems(Draft draft)
    {
        ItemBatch items = Put;
        List<long> replaced = [];
        if (PutByName)
        {
            bool hasItems = !items.Vectors.IsEmpty || !items.Codes.IsEmpty;
            if (hasItems == items.Names.IsEmpty || (!items.Ids.IsEmpty && items.Ids.Length != items.Names.Length))
            {
                throw new ArgumentException("Each item needs a name and a vector or code, and an id if any has one.");
            }

            (long[] ids, replaced) = NameLookup.Resolve(draft.State, items.Names, items.Ids);
            items = items with { Ids = ids };
        }

        var addition = new Addition(draft.State, items) { Scratch = draft.Scratch };
        List<Segment> added = addition.ToSegments();
        draft.Take(addition.Schema);
        draft.Change([.. replaced, .. items.Ids], added);
    }

    private void Update(Draft draft)
    {
        Addition.RequireValues(UpdateFields, UpdateIds.Length);
        if (!UpdateIds.IsEmpty)
        {
            draft.Take(draft.State.Schema.With(UpdateFields));
            SearchTuning? tuning = draft.State.Tuning;
            draft.Change(UpdateIds, FieldUpdate.ToSegments(draft.State, UpdateIds, UpdateFields, draft.Scratch));

            // The vectors are the same, so this is no change that could make training due.
            draft.State = draft.State with { Tuning = tuning };
        }
    }
}
