using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>Where a search may have lost neighbours.</summary>
[Flags]
internal enum Doubts
{
    None = 0,

    /// <summary>In cells that it did not scan.</summary>
    Cells = 1,

    /// <summary>Beyond its shortlist.</summary>
    Codes = 2,

    /// <summary>Among the strays of other cells.</summary>
    Strays = 4,

    Settings = Cells | Codes,
}

internal static class DoubtSets
{
    /// <summary>Unlike <see cref="Enum.HasFlag"/>, it allocates nothing before it is optimized.</summary>
    public static bool Has(this Doubts doubts, Doubts all) => (doubts & all) == all;
}

/// <summary>What lets a search correct the settings that the caller left to the index.</summary>
internal readonly record struct Nets
{
    /// <summary>What may be widened. Without any, nothing else is set.</summary>
    public Doubts Watched { get; init; }

    public SearchTuning Tuning { get; init; }

    /// <summary>The stored settings for this search.</summary>
    public SearchSettings Settings { get; init; }

    public long Items { get; init; }

    public long Strays { get; init; }

    public double Widening { get; init; }

    /// <summary>Whether no query is to trust the settings.</summary>
    public bool DoubtsAll { get; init; }

    /// <summary>Whether each query is to look for <see cref="Drift"/>.</summary>
    public bool SeeksDrift { get; init; }

    /// <summary>
    /// Null if a query may trust the settings in its first cells; or else by what factor those have grown, if that is known.
    /// </summary>
    public double? GrowthOf(ReadOnlySpan<int> cells, Segment[] segments) =>
        (SeeksDrift ? Drift.Of(cells, segments, Tuning, Items) : null) ?? (DoubtsAll ? 0 : null);

    public static Nets For(Snapshot state, int hits, SearchSettings settings, SearchOptions options)
    {
        Doubts watched = (options.Probes is null ? Doubts.Cells | Doubts.Strays : 0) | (options.Shortlist is null ? Doubts.Codes : 0);
        long items = state.VectorCount;
        return watched == Doubts.None || state.Tuning is not { } tuning || tuning.ScoresAll(items)
            ? default
            : new Nets
            {
                Watched = watched,
                Tuning = tuning,
                Settings = settings,
                Items = items,
                Strays = state.Strays,
                Widening = options.Widening ?? 1,
                DoubtsAll = !tuning.Covers(hits, items),
                SeeksDrift = tuning.CellSizes.Length > 0 && (tuning.Removed > 0 || items != tuning.Items),
            };
    }
}
