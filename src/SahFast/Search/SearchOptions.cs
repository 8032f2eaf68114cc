using SahFast.Records;

namespace SahFast.Search;

/// <summary>What a search may return. The default is the nearest items by the best score that the index and the query allow.</summary>
public readonly record struct SearchOptions
{
    /// <summary>The <see cref="Probes"/> that scan every cell, and so give exactly the decoded ranking.</summary>
    public const int AllProbes = int.MaxValue;

    internal const int DefaultShortlist = 1000;

    /// <summary>The measure of distance. By default Hamming for codes, and <see cref="HashIndex.BestScore"/> for vectors.</summary>
    public Score? Score { get; init; }

    /// <summary>
    /// The greatest distance to return, inclusive. Where more items lie within it than were asked for, the nearest are returned.
    /// </summary>
    public float? Radius { get; init; }

    /// <summary>
    /// Says which ids may be returned. It is asked during the scan, only about items near enough to matter, perhaps more than once
    /// and from each of the searcher's threads. An index with cells also asks about a sample, and scans on until enough have passed.
    /// </summary>
    public Predicate<long>? Filter { get; init; }

    /// <summary>What an item's fields must pass. It is part of the scan, and the recall holds among the items that pass.</summary>
    public Filter? Where { get; init; }

    /// <summary>The state to search, which is one of this index; by default the newest.</summary>
    public IndexSnapshot? Snapshot { get; init; }

    /// <summary>The only ids that may be returned. An index with cells scores a short list directly, and then misses none.</summary>
    public IdSet? Allowed { get; init; }

    /// <summary>
    /// How many of the nearest cells to scan, for an index with cells: as its <see cref="HashIndex.Defaults"/> say, or else all.
    /// More are scanned where these hold too few items.
    /// </summary>
    public int? Probes { get; init; }

    /// <summary>
    /// How many items <see cref="Search.Score.Exact"/> rescores: as the index's <see cref="HashIndex.Defaults"/> say, or else 1000, and
    /// never fewer than the hits asked for. With one shortlist and up to that many hits, a shorter result is a prefix of a longer one.
    /// </summary>
    public int? Shortlist { get; init; }

    /// <summary>
    /// How many hits come before these. Pages of one length, of which the first may be shorter, neither repeat nor lose an item while
    /// the index stays as it is. A near item that an earlier page missed comes on a later one.
    /// </summary>
    public int Skip { get; init; }

    internal bool FixesSettings => this is { Probes: not null } or { Shortlist: not null } or { Score: not (null or Search.Score.Exact) };

    /// <summary>The factor by which a live audit has widened the index's settings.</summary>
    internal double? Widening { get; init; }

    /// <summary>An id that pages neither hold nor count.</summary>
    internal long? LeftOut { get; init; }
}
