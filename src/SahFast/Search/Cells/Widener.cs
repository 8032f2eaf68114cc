using System.Runtime.CompilerServices;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// Judges a search that has just been rescored, and repeats it in ever wider rounds. The first judgement is lenient: it passes nearly
/// all queries like the measured ones. Once there is a doubt, the rounds go on until they show that little is left to find.
/// </summary>
internal sealed class Widener(Quantizer quantizer, CellScan scan, Rescorer rescorer)
{
    /// <summary>Fewer hits are too little evidence, so a round looks for this many at least.</summary>
    public const int LeastHits = 10;

    // Of the share that may be missed: how much the shortlist may seem to miss, and how much the outer half of the cells may hold.
    private const float CodesAllowance = 0.3f;
    private const float CellsAllowance = 0.7f;

    private const int FewStrays = 4096;

    private readonly Alarms _alarms = new(quantizer);

    /// <summary>The doubts about the query that was ranked last.</summary>
    [MethodImpl(Simd.Hot)]
    public Doubts Judge(Gatherer gathered, in CellPlan plan)
    {
        float reach = rescorer.Reach();
        Doubts doubts = gathered.Strays.Count > 0 && plan.Strays == StrayUse.ScoreNear && HasStrayHit(gathered, reach)
            ? Doubts.Strays
            : Doubts.None;
        doubts |= gathered.Frontier.Cells < quantizer.Cells && _alarms.Margin(gathered.Frontier, reach) < plan.Nets.Settings.Margin
            ? Doubts.Cells
            : Doubts.None;
        doubts |= Risk(gathered, reach, plan) > plan.Nets.Settings.Risk ? Doubts.Codes : Doubts.None;

        // Hits that are unusually far belong to a query that is unlike the measured ones.
        bool isFar = _alarms.Reach(gathered.Frontier, reach) > plan.Nets.Settings.Reach && rescorer.Nearest.IsFull;
        return (isFar ? doubts | Doubts.Settings : doubts) & plan.Nets.Watched;
    }

    /// <summary>Leaves the query's hits in the rescorer, and perhaps more than the plan wants.</summary>
    /// <param name="query">One query.</param>
    /// <param name="plan">The search that was doubted.</param>
    /// <param name="doubts">Why.</param>
    /// <param name="growth">By what factor the cells near the query have grown, if that is known.</param>
    public void Search(ReadOnlySpan<float> query, in CellPlan plan, Doubts doubts, double growth)
    {
        CellPlan round = FirstRound(plan, growth);
        doubts = (doubts.Has(Doubts.Strays) ? doubts | Doubts.Cells : doubts) & plan.Nets.Watched;
        for (Doubts strict = doubts; doubts != Doubts.None; strict |= doubts)
        {
            round = Widen(round, doubts);
            if (round.Mode == CellMode.AllExact)
            {
                rescorer.RankAll(query, 1, round);
                return;
            }

            scan.Collect(query, round);
            Gatherer gathered = scan.GathererOf(0);
            rescorer.Rank(query, gathered, round);
            round = round with { Probes = plan.Nets.Watched.Has(Doubts.Cells) ? gathered.Frontier.Cells : round.Probes };
            doubts = Judge(gathered, round) | JudgeStrictly(gathered, round, strict);
            doubts &= plan.Nets.Strays <= FewStrays ? ~Doubts.None : ~Doubts.Strays;
        }
    }

    /// <summary>Whether the shortlist of the query that was ranked last is too short.</summary>
    public bool DoubtsCodes(Gatherer gathered, in CellPlan plan, bool isStrict) => Risk(gathered, rescorer.Reach(), plan) is var risk
        && (isStrict ? !(risk <= CodesAllowance * (1 - plan.Nets.Tuning.Recall)) : risk > plan.Nets.Settings.Risk);

    private CellPlan FirstRound(in CellPlan plan, double growth)
    {
        Nets nets = plan.Nets;
        int hits = nets.Watched.Has(Doubts.Codes) ? Math.Max(plan.Hits, LeastHits) : plan.Hits;
        SearchSettings settings = nets.Tuning.For(hits, nets.Items, quantizer.Cells, nets.Widening);
        long denser = (long)Math.Max(nets.Items, growth * nets.Tuning.Items);
        long shortlist = Math.Max(plan.Shortlist, nets.Tuning.For(hits, denser, quantizer.Cells, nets.Widening).Shortlist);
        return plan with
        {
            Hits = hits,
            Probes = nets.Watched.Has(Doubts.Cells) ? Math.Max(plan.Probes, settings.Probes) : plan.Probes,
            Shortlist = nets.Watched.Has(Doubts.Codes) ? (int)Math.Min(shortlist, Math.Min(nets.Items, Array.MaxLength)) : plan.Shortlist,

            // Far-apart clusters make a wide margin usual, but nothing asks for more than cells that lie beyond the hits.
            Nets = nets with
            {
                Settings = settings with { Margin = Math.Min(0, settings.Margin), Reach = float.PositiveInfinity },
                SeeksDrift = false,
                DoubtsAll = false,
            },
        };
    }

    private CellPlan Widen(in CellPlan round, Doubts doubts)
    {
        int probes = doubts.Has(Doubts.Cells) ? Math.Min(quantizer.Cells, (2 * round.Probes) + 2) : round.Probes;
        long shortlist = Math.Min((doubts.Has(Doubts.Codes) ? 2L : 1) * round.Shortlist, Math.Min(round.Nets.Items, Array.MaxLength));
        bool isAllQuicker = round.Nets.Watched.Has(Doubts.Settings) && shortlist >= round.Nets.Items / 8;
        bool takesAllStrays = doubts.Has(Doubts.Strays) && round.Nets.Strays <= FewStrays;
        return round with
        {
            Mode = isAllQuicker ? CellMode.AllExact : round.Mode,
            Probes = probes,
            Shortlist = (int)shortlist,
            Strays = takesAllStrays ? StrayUse.ScoreAll : round.Strays,
        };
    }

    private Doubts JudgeStrictly(Gatherer gathered, in CellPlan round, Doubts asked)
    {
        float reach = rescorer.Reach();
        float allowed = (float)(1 - round.Nets.Tuning.Recall);
        bool codes = asked.Has(Doubts.Codes) && !(Risk(gathered, reach, round) <= CodesAllowance * allowed);
        bool cells = asked.Has(Doubts.Cells) && gathered.Frontier.Cells < quantizer.Cells
            && OuterHits(gathered, reach, round) > CellsAllowance * allowed * rescorer.Nearest.Cut().Length;
        return (codes ? Doubts.Codes : Doubts.None) | (cells ? Doubts.Cells : Doubts.None);
    }

    // The missed neighbours for each hit. It is NaN where the shortlist tells nothing.
    private float Risk(Gatherer gathered, float reach, in CellPlan plan)
    {
        Shortlist candidates = gathered.Candidates;
        return candidates.Count < plan.Candidates || candidates.Count >= plan.Nets.Items
            ? 0
            : _alarms.Missed(candidates.Values, gathered.IsPrecise, rescorer.Distances, reach) / Math.Max(1, rescorer.Nearest.Cut().Length);
    }

    private bool HasStrayHit(Gatherer gathered, float reach) =>
        Selection.Extremes(rescorer.Distances[gathered.Candidates.Count..]).Least <= reach;

    // The hits beyond the first half of the cells, or of their items. About as many again lie in the cells that were not scanned.
    private int OuterHits(Gatherer gathered, float reach, in CellPlan round)
    {
        ReadOnlySpan<int> cells = scan.Query.Cells.Taken;
        double outerItems = 0;
        foreach (int cell in cells)
        {
            outerItems += Drift.ItemsIn(cell, round.Segments) / 2;
        }

        int inner = 1;
        for (outerItems -= Drift.ItemsIn(cells[0], round.Segments); inner < cells.Length / 2 && outerItems > 0; inner++)
        {
            outerItems -= Drift.ItemsIn(cells[inner], round.Segments);
        }

        int hits = 0;
        int candidates = gathered.Candidates.Count;
        ReadOnlySpan<float> distances = rescorer.Distances[..(round.Strays == StrayUse.ScoreAll ? candidates : ^0)];
        for (int at = 0; at < distances.Length; at++)
        {
            if (distances[at] <= reach)
            {
                Place place = at < candidates ? gathered.Candidates.Places[at] : gathered.Strays[at - candidates];
                hits += cells[..inner].Contains(round.Segments[place.Segment].Cells!.CellAt(place.Index)) ? 0 : 1;
            }
        }

        return hits;
    }
}
