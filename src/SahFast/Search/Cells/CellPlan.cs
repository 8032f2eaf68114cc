using SahFast.Hashing;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Search.Cells;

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

    /// <summary>Whether every kept vector is scored, and no code.</summary>
    public bool IsExhaustive { get; init; }

    public Predicate<long>? Filter { get; init; }

    /// <summary>The only ids to score, where they are so few that no cell is scanned.</summary>
    public IdSet? Direct { get; init; }

    public bool Rescores => Shortlist > 0;

    public bool HasRadius => Radius < float.PositiveInfinity;

    /// <summary>The most items that a scan keeps.</summary>
    public int Candidates => Math.Max(Hits, Shortlist);

    /// <param name="state">The snapshot to search, which holds an item.</param>
    /// <param name="k">The most hits wanted.</param>
    /// <param name="options">With its score chosen, and a filter that stands for its allowed ids too.</param>
    public static CellPlan For(Snapshot state, int k, SearchOptions options)
    {
        HashModel model = state.Model!.Value;
        long count = state.Count;
        int cells = state.Shape.Cells;
        int hits = (int)Math.Min(k, count);
        bool rescores = options.Score == Score.Exact;
        SearchSettings settings = state.Tuning?.For(hits, count, cells, options.Widening ?? 1)
            ?? new SearchSettings(cells, IndexSearcher.DefaultShortlist);
        int probes = Math.Min(options.Probes ?? settings.Probes, cells);
        long shortlist = options.Shortlist ?? (options.Filter is null ? settings.Shortlist : FilteredShortlist(state, hits, settings));
        var plan = new CellPlan
        {
            Segments = state.Segments,
            Hits = hits,
            Radius = options.Radius ?? float.PositiveInfinity,
            Probes = probes,
            Shortlist = rescores ? (int)Math.Min(Math.Clamp(shortlist, hits, count), Array.MaxLength) : 0,
            IsPrecise = !rescores || (probes == cells && (options.Probes is not null || state.Tuning is null)),
            IsExhaustive = rescores && (model.TrainingSamples == 0 || (probes == cells && shortlist >= count)),
            Filter = options.Filter,
        };
        return options.Allowed is { } allowed && plan.IsQuickerDirectly(allowed.Count, count, new SearchCost(model))
            ? plan with { Direct = allowed }
            : plan;
    }

    // A filter can leave only items far from the query, whose distances differ less than their codes can tell. The setting for
    // ten times the hits matters where each query has near copies, which made the setting for its own hits too easy.
    private static long FilteredShortlist(Snapshot state, int hits, SearchSettings settings) => Math.Max(
        (4L * settings.Shortlist) + 100,
        state.Tuning?.For((int)Math.Min(10L * hits, int.MaxValue), state.Count, state.Shape.Cells).Shortlist ?? 0);

    private bool IsQuickerDirectly(int allowed, long count, SearchCost cost)
    {
        double share = Math.Max(allowed, 1.0) / count;
        double scanning = cost.OfFiltered(count, Probes, Shortlist, share);
        return IsExhaustive || (allowed * cost.OfRescoring <= scanning && share < 0.5);
    }
}
