namespace SahFast.Search.Segments;

/// <summary>What an index that trains itself remembers.</summary>
/// <param name="Bits">The code length, if the user fixed it.</param>
/// <param name="Cells">The cells, if the user fixed them.</param>
/// <param name="Seed">The user's seed.</param>
/// <param name="Items">The size of the index when its model was trained, or 0.</param>
/// <param name="Removed">The items that were removed or replaced since.</param>
internal sealed record SelfTraining(int? Bits, int? Cells, long Seed, long Items, long Removed = 0)
{
    // A stray slows the searches near it, so a sixteenth of the items are enough for a new model.
    private const int StrayWeight = 8;

    /// <summary>For a model that was trained elsewhere, on who knows what.</summary>
    public static SelfTraining Unknown { get; } = new(null, null, 0, 0);

    /// <summary>Whether the property "shard" may be the engine's own record. While it is, the model is kept for a later merge.</summary>
    public bool MayBeShard { get; init; }

    public bool PrefersSize { get; init; }

    public static SelfTraining After(RecallOptions options, long items) =>
        new(options.Bits, options.Cells, options.Seed, items <= SearchTuning.ExactItems || options.Recall == 1 ? 0 : items)
        {
            PrefersSize = options.Prefer == IndexPreference.Size,
        };

    /// <summary>
    /// Whether as many items were added, or removed, as half of those there are. Training then costs each a constant time.
    /// </summary>
    public bool IsOutgrown(long count, long strays)
    {
        long added = Math.Max(0, count + Removed - Items);
        return count > SearchTuning.ExactItems && 2 * Math.Max(added + ((StrayWeight - 1) * Math.Min(strays, added)), Removed) >= count;
    }
}
