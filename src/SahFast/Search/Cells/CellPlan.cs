using SahFast.Hashing;
using SahFast.Search.Filtering;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>Which items a search looks at, and how it scores them.</summary>
internal enum CellMode
{
    /// <summary>The codes of the nearest cells give a shortlist, which the kept vectors rank.</summary>
    ScanAndRescore,

    /// <summary>The codes of the nearest cells alone.</summary>
    ScanDecoded,

    /// <summary>
    /// The codes of the items that pass a filter, in as many cells as that takes; and then their kept vectors, if wanted.
    /// </summary>
    ScanFiltered,

    /// <summary>The kept vectors of a few given items.</summary>
    ListedExact,

    /// <summary>The codes of a few given items.</summary>
    ListedDecoded,

    /// <summary>Every kept vector, and no code.</summary>
    AllExact,
}

/// <summary>What a scan does about the items that the model codes badly.</summary>
internal enum StrayUse
{
    /// <summary>Nothing, as where there are none.</summary>
    None,

    /// <summary>They compete by their codes, as they must where the caller fixes how many are rescored.</summary>
    Scan,

    /// <summary>Those of the scanned cells are rescored, beside the shortlist.</summary>
    ScoreNear,

    ScoreAll,
}

/// <summary>What one call asks of an index with cells, with its defaults filled in.</summary>
internal readonly record struct CellPlan
{
    public required Segment[] Segments { get; init; }

    /// <summary>The most hits to return, at least 1.</summary>
    public required int Hits { get; init; }

    public float Radius { get; init; }

    /// <summary>The least number of cells to scan.</summary>
    public int Probes { get; init; }

    /// <summary>The number of items to rescore, or 0 for the decoded score.</summary>
    public int Shortlist { get; init; }

    /// <summary>Whether candidates must be ranked by the decoded distance itself, and not by its rounded form.</summary>
    public bool IsPrecise { get; init; }

    public CellMode Mode { get; init; }

    public StrayUse Strays { get; init; }

    public Nets Nets { get; init; }

    /// <summary>What is asked about an item's id, beside the masks.</summary>
    public Predicate<long>? Filter { get; init; }

    /// <summary>Which positions pass. A filtered scan always has them, and listed items come from them unless from ids.</summary>
    public SearchFilter? Masks { get; init; }

    /// <summary>The only ids to score, where they are so few that no cell is scanned.</summary>
    public IdSet? Direct { get; init; }

    public bool Rescores => Shortlist > 0;

    public bool HasRadius => Radius < float.PositiveInfinity;

    /// <summary>The most items that a scan keeps.</summary>
    public int Candidates => Mode == CellMode.AllExact ? Hits : Math.Max(Hits, Shortlist);

    /// <param name="state">The snapshot to search, which holds an item.</param>
    /// <param name="k">The most hits wanted.</param>
    /// <param name="options">With its score chosen. Its filters are left to <see cref="FilterPlanner"/>.</param>
    public static CellPlan For(Snapshot state, int k, SearchOptions options)
    {
        HashModel model = state.Model!.Value;
        long count = Math.Max(1, state.VectorCount);
        int cells = state.Shape.Cells;
        int hits = (int)Math.Min(k, count);
        bool rescores = options.Score == Score.Exact;
        SearchSettings settings = state.Tuning?.For(hits, count, cells, options.Widening ?? 1)
            ?? new SearchSettings(cells, SearchOptions.DefaultShortlist);
        int probes = Math.Min(options.Probes ?? settings.Probes, cells);
        long shortlist = options.Shortlist ?? settings.Shortlist;
        long strays = state.Strays;
        Nets nets = rescores ? Nets.For(state, hits, settings, options) : default;
        bool scoresAll = model.TrainingSamples == 0 || (probes == cells && shortlist >= count)
            || (nets.Watched.Has(Doubts.Settings) && strays >= count / 2);
        return new CellPlan
        {
            Segments = state.Segments,
            Hits = hits,
            Radius = options.Radius ?? float.PositiveInfinity,
            Probes = probes,
            Shortlist = rescores ? (int)Math.Min(Math.Clamp(shortlist, hits, count), Array.MaxLength) : 0,
            IsPrecise = !rescores || (probes == cells && (options.Probes is not null || state.Tuning is null)),
            Mode = !rescores ? CellMode.ScanDecoded : scoresAll ? CellMode.AllExact : CellMode.ScanAndRescore,
            Strays = strays == 0 ? StrayUse.None : nets.Watched.Has(Doubts.Codes) ? StrayUse.ScoreNear : StrayUse.Scan,
            Nets = nets,
        };
    }
}
