namespace SahFast.Search;

/// <summary>What a search may return. The default is the nearest items by the best score that the index and the query allow.</summary>
public readonly record struct SearchOptions
{
    /// <summary>The measure of distance. By default Hamming for codes, and <see cref="HashIndex.BestScore"/> for vectors.</summary>
    public Score? Score { get; init; }

    /// <summary>
    /// The greatest distance to return, inclusive. Where more items lie within it than were asked for, the nearest are returned.
    /// </summary>
    public float? Radius { get; init; }

    /// <summary>
    /// Says which ids may be returned. It is asked during the scan, only about items near enough to matter, perhaps more than once
    /// and from each of the searcher's threads.
    /// </summary>
    public Predicate<long>? Filter { get; init; }

    /// <summary>
    /// How many items <see cref="Search.Score.Exact"/> rescores: 1000 by default, and never fewer than the hits asked for.
    /// Up to this number of hits, a shorter result is a prefix of a longer one.
    /// </summary>
    public int? Shortlist { get; init; }
}
