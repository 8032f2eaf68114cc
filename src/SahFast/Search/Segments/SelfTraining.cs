namespace SahFast.Search.Segments;

/// <summary>What an index that trains itself remembers.</summary>
/// <param name="Bits">The code length, if the user fixed it.</param>
/// <param name="Cells">The cells, if the user fixed them.</param>
/// <param name="Seed">The user's seed.</param>
/// <param name="Items">The size of the index when its model was trained, or 0.</param>
/// <param name="Removed">The items that were removed or replaced since.</param>
internal sealed record SelfTraining(int? Bits, int? Cells, long Seed, long Items, long Removed = 0)
{
    /// <summary>For a model that was trained elsewhere, on who knows what.</summary>
    public static SelfTraining Unknown { get; } = new(null, null, 0, 0);

    public static SelfTraining After(RecallOptions options, long items) =>
        new(options.Bits, options.Cells, options.Seed, items <= SearchTuning.ExactItems || options.Recall == 1 ? 0 : items);

    /// <summary>Whether half of the items may be new to the model. Training then costs each addition a constant time.</summary>
    public bool IsOutgrown(long count) => count > SearchTuning.ExactItems && 2 * (count + Removed - Items) >= count;
}
