using SahFast.Search.Filtering;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>Chooses between scanning and scoring what passes, and says how far a scan must go. Times are in about nanoseconds.</summary>
internal static class FilterPlanner
{
    private const double PerMaskedCell = 80;
    private const double PerTestedItem = 0.03;
    private const double PerListedItem = 4;
    private const double PerFoundId = 10;
    private const double PerRun = 15;

    // Many vectors in order overlap their reads from memory, as a shortlist's few cannot.
    private const double ListedShare = 0.4;

    /// <summary>A plan with the filters of its options.</summary>
    /// <param name="plan">The search without them.</param>
    /// <param name="state">The snapshot.</param>
    /// <param name="options">With at least one filter, and a predicate that stands for its allowed ids too.</param>
    /// <param name="ownFilter">The predicate as the caller gave it.</param>
    /// <param name="queries">How many share the work of planning.</param>
    /// <param name="masks">Is bound to the snapshot.</param>
    public static CellPlan For(
        CellPlan plan, Snapshot state, in SearchOptions options, Predicate<long>? ownFilter, int queries, SearchFilter masks)
    {
        (long count, SearchCost cost) = (Math.Max(1, state.VectorCount), new SearchCost(state.Model!.Value));
        bool scoresAll = plan.Mode == CellMode.AllExact;
        plan = plan with { Filter = options.Filter };
        if (options is { Allowed: { } few, Where: null }
            && (scoresAll || ScoresDirectly(plan, few.Count, PerFoundId * few.Count, count, cost)))
        {
            return plan with { Direct = few, Mode = plan.Rescores ? CellMode.ListedExact : CellMode.ListedDecoded };
        }

        IdSet? masked = options.Allowed?.IsWorthMasks(queries) == true ? options.Allowed : null;
        plan = plan with { Masks = masks.Bind(state, options.Where, masked), Filter = masked is null ? options.Filter : ownFilter };
        bool lists = options.Where is not null && plan.Rescores
            && (scoresAll || ScoresDirectly(plan, masks.Estimate, ListingTime(masks), count, cost));
        return plan with { Mode = lists ? CellMode.ListedExact : scoresAll ? CellMode.AllExact : CellMode.ScanFiltered };
    }

    /// <summary>The k nearest of a share p of the items reach as far as the k/p nearest of all.</summary>
    public static int CellsFor(in CellPlan plan, int cells, double share)
    {
        share = Math.Min(1, share);
        double probes = plan.Nets.Watched.Has(Doubts.Cells)
            ? plan.Nets.Tuning.For((int)Math.Min(plan.Hits / share, int.MaxValue), plan.Nets.Items, cells, plan.Nets.Widening).Probes
            : plan.Probes / Math.Sqrt(share);
        return (int)Math.Clamp(probes, plan.Probes, cells);
    }

    /// <summary>Whether to find the cells in which something passes, in place of trying so many more in their order.</summary>
    public static bool ListsCells(in CellPlan plan, int cells) =>
        ListingTime(plan.Masks!) <= PerMaskedCell * cells * plan.Segments.Length;

    // Scoring each item that passes misses none.
    private static bool ScoresDirectly(in CellPlan plan, double passing, double listing, long count, SearchCost cost)
    {
        double share = Math.Clamp(passing, 0.5, count) / count;
        int cells = CellsFor(plan, cost.Cells, share);
        double items = (double)count * cells / cost.Cells;
        double scanned = items * (1 - Math.Pow(1 - share, CellBlocks.BlockItems));
        double scanning = cost.Of(cells, scanned, plan.Candidates) + (PerMaskedCell * cells * plan.Segments.Length)
            + (PerTestedItem * items) + (PerRun * scanned / CellBlocks.BlockItems);
        return listing + (passing * ListedShare * cost.OfRescoring) <= scanning && share < 0.5;
    }

    private static double ListingTime(SearchFilter filter) => (PerTestedItem * filter.ListingWork) + (PerListedItem * filter.Estimate);
}
