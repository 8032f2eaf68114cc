using SahFast.Hashing;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search.Cells;

/// <summary>Which items a search looks at, and how it scores them.</summary>
internal enum CellMode
{
    /// <summary>The codes of the nearest cells give a shortlist, which the kept vectors rank.</summary>
    ScanAndRescore,

    /// <summary>The codes of the nearest cells alone.</summary>
    ScanDecoded,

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

    public Predicate<long>? Filter { get; init; }

    /// <summary>The only ids to score, where they are so few that no cell is scanned.</summary>
    public IdSet? Direct { get; init; }

    public bool Rescores => Shortlist > 0;

    public bool HasRadius => Radius < float.PositiveInfinity;

    /// <summary>The most items that a scan keeps.</summary>
    public int Candidates => Mode == CellMode.AllExact ? Hits : Math.Max(Hits, Shortlist);

    /// <param name="state">The snapshot to search, which holds an item.</param>
    /// <param name="k">The most hits wanted.</param>
    /// <param name="options">With its score chosen, and a filter that stands for its allowed ids too.</param>
    public static CellPlan For(Snapshot state, int k, SearchOptions options)
    {
        HashModel model = state.Model!.Value;
        long count = Math.Max(1, state.VectorCount);
        int cells = state.Shape.Cells;
        int hits = (int)Math.Min(k, count);
        bool rescores = options.Score == Score.Exact;
        SearchSettings settings = state.Tuning?.For(hits, count, cells, options.Widening ?? 1)
            ?? new SearchSettings(cells, IndexSearcher.DefaultShortlist);
        int probes = Math.Min(options.Probes ?? settings.Probes, cells);
        long shortlist = options.Shortlist ?? (options.Filter is null ? settings.Shortlist : FilteredShortlist(state, hits, settings));
        long strays = state.Strays;
        Nets nets = rescores ? Nets.For(state, hits, settings, options) : default;
        bool scoresAll = model.TrainingSamples == 0 || (probes == cells && shortlist >= count)
            || (nets.Watched.Has(Doubts.Settings) && strays >= count / 2);
        var plan = new CellPlan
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
            Filter = options.Filter,
        };
        return options.Allowed is { } allowed && plan.IsQuickerDirectly(allowed.Count, count, new SearchCost(model))
            ? plan with { Direct = allowed, Mode = rescores ? CellMode.ListedExact : CellMode.ListedDecoded }
            : plan;
    }

    // A filter can leave only items far from the query, whose distances differ less than their codes can tell. The setting for
    // ten times the hits matters where each query has near copies, which made the setting for its own hits too easy.
    private static long FilteredShortlist(Snapshot state, int hits, SearchSettings settings) => Math.Max(
        (4L * settings.Shortlist) + 100,
        state.Tuning?.For((int)Math.Min(10L * hits, int.MaxValue), state.VectorCount, state.Shape.Cells).Shortlist ?? 0);

    private bool IsQuickerDirectly(int allowed, long count, SearchCost cost)
    {
        double share = Math.Max(allowed, 1.0) / count;
        double scanning = cost.OfFiltered(count, Probes, Shortlist, share);
        return Mode == CellMode.AllExact || (allowed * cost.OfRescoring <= scanning && share < 0.5);
    }
}
