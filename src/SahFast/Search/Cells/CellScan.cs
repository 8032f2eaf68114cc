using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// One thread's scratch, with which it finds the candidates of a group of queries by their codes. Each query scans its nearest
/// cells at once, which gives it a tight bound. The other visits then go in order of cell, so that a cell comes from memory once.
/// </summary>
internal sealed class CellScan(SearchMatrices matrices)
{
    /// <summary>The panels of the matrices are shared by this many queries, whose products must stay in the cache.</summary>
    public const int ProductQueries = 8;

    // In a smaller group, few cells are visited twice.
    private const int LeastSharingQueries = 16;

    // This part of a query's cells are scanned at once.
    private const int NearestShare = 8;

    private readonly QueryGroup _group = new(matrices);
    private readonly VisitScanner _scanner = new();
    private readonly List<Gatherer> _gatherers = [];
    private readonly List<Visit> _now = new(matrices.Quantizer.Cells);
    private readonly List<Visit> _later = [];
    private readonly int[] _visitsByCell = new int[matrices.Quantizer.Cells + 1];
    private Visit[] _sorted = [];

    /// <summary>The query that was started last.</summary>
    public CellQuery Query { get; } = new(matrices);

    public Gatherer GathererOf(int member) => _gatherers[member];

    /// <summary>Where a query's scan would end.</summary>
    public Frontier FrontierAfter(ReadOnlySpan<float> query, int probes)
    {
        _group.Start(query, rounded: true);
        Start(0, _group[0], new CellPlan { Segments = [], Hits = 1 });
        _ = Query.Cells.Take(probes);
        return FrontierOf(_group[0]);
    }

    /// <summary>Finds each query's candidates, in more cells than the plan's where those hold too few items that count.</summary>
    [MethodImpl(Simd.Hot)]
    public void Collect(ReadOnlySpan<float> queries, in CellPlan plan)
    {
        int dimension = matrices.Quantizer.Dimension;
        int count = queries.Length / dimension;
        int atOnce = count < LeastSharingQueries ? int.MaxValue : 1 + (plan.Probes / NearestShare);
        _later.Clear();
        for (int member = 0; member < count; member++)
        {
            if (member % ProductQueries == 0)
            {
                _group.Start(queries.Slice(member * dimension, Math.Min(ProductQueries, count - member) * dimension), !plan.IsPrecise);
            }

            Start(member, _group[member % ProductQueries], plan);
            Gatherer gatherer = _gatherers[member];
            ReadOnlySpan<int> nearest = Query.Cells.Take(plan.Probes);
            if ((gatherer.Growth = plan.Nets.GrowthOf(nearest, plan.Segments)) is not null)
            {
                continue;
            }

            ListVisits(member, nearest, atOnce, plan);
            _scanner.Scan(CollectionsMarshal.AsSpan(_now), _gatherers, plan, fromStart: true);

            gatherer.Frontier = FrontierOf(_group[member % ProductQueries]);
            if (plan.Strays == StrayUse.ScoreAll)
            {
                gatherer.ListStrays(0, matrices.Quantizer.Cells, plan);
            }
        }

        _scanner.Scan(LaterVisitsByCell(), _gatherers, plan, fromStart: false);
        for (int member = 0; member < count; member++)
        {
            _gatherers[member].Candidates.Finish(plan.Segments);
        }
    }

    /// <summary>Finds each query's candidates among the plan's direct ids alone.</summary>
    public void CollectDirectly(ReadOnlySpan<float> queries, ReadOnlySpan<Place> slots, in CellPlan plan)
    {
        int dimension = matrices.Quantizer.Dimension;
        for (int member = 0; member < queries.Length / dimension; member++)
        {
            StartPrecisely(member, queries.Slice(member * dimension, dimension), plan);
            Shortlist candidates = _gatherers[member].Candidates;
            foreach ((int segment, int slot) in slots)
            {
                CellBlocks cells = plan.Segments[segment].Cells!;
                candidates.Add([DecodeSlot(member, cells, slot)], [cells.PositionOf(slot)], segment);
                candidates.CutIfDue(plan.Segments);
            }

            candidates.Finish(plan.Segments);
        }
    }

    public void StartPrecisely(int member, ReadOnlySpan<float> query, in CellPlan plan)
    {
        _group.Start(query, rounded: false);
        Start(member, _group[0], plan);
    }

    /// <summary>The decoded distance of one item from the query that was last started precisely.</summary>
    public float DecodeSlot(int member, CellBlocks cells, int slot)
    {
        int position = cells.PositionOf(slot);
        return _gatherers[member].Decode(cells, position, Query.CellTerms[cells.CellAt(position)]);
    }

    private void Start(int member, QueryGroup.Member query, in CellPlan plan)
    {
        if (member == _gatherers.Count)
        {
            _gatherers.Add(new Gatherer(matrices.Quantizer, member == 0 ? CellSearcher.ReadyCandidates : 0));
        }

        Gatherer gatherer = _gatherers[member];
        gatherer.Start(Query.Start(query, gatherer.Tables), plan);
    }

    private Frontier FrontierOf(QueryGroup.Member query) =>
        new(Query.Cells.Taken.Length, Query.Cells.NextKey, MathF.Sqrt(query.SquaredLength));

    [MethodImpl(Simd.Hot)]
    private void ListVisits(int member, ReadOnlySpan<int> cells, int atOnce, in CellPlan plan)
    {
        _now.Clear();
        CellOrder order = Query.Cells;
        var coverage = new Coverage(plan);
        for (; ; cells = order.Take(1 + (order.Taken.Length / 4)))
        {
            foreach (int cell in cells)
            {
                (_now.Count < atOnce ? _now : _later).Add(new Visit(member, cell, Query.CellTerms[cell]));
                coverage.Count(cell);
                if (plan.Strays == StrayUse.Scan)
                {
                    _now.Add(new Visit(member, cell + matrices.Quantizer.Cells, Query.CellTerms[cell]));
                }
                else if (plan.Strays == StrayUse.ScoreNear)
                {
                    _gatherers[member].ListStrays(cell, 1, plan);
                }
            }

            if (order.Left == 0 || coverage.IsEnough)
            {
                return;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private ReadOnlySpan<Visit> LaterVisitsByCell()
    {
        ReadOnlySpan<Visit> visits = CollectionsMarshal.AsSpan(_later);
        if (visits.IsEmpty)
        {
            return [];
        }

        Span<int> next = _visitsByCell;
        next.Clear();
        foreach (Visit visit in visits)
        {
            next[visit.Cell + 1]++;
        }

        for (int cell = 1; cell < next.Length; cell++)
        {
            next[cell] += next[cell - 1];
        }

        Span<Visit> sorted = Buffers.Take(ref _sorted, visits.Length);
        foreach (Visit visit in visits)
        {
            sorted[next[visit.Cell]++] = visit;
        }

        return sorted;
    }
}
