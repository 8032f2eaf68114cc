using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// One thread's search among the items that pass a filter. It takes cells in rounds, until it has as many as the share that passes
/// in them calls for, and the outer half of what passed gives few of its candidates.
/// </summary>
internal sealed class FilteredSearch(SearchMatrices matrices, Rescorer rescorer, Widener widener)
{
    // The candidates that may come from the outer half, in units of the share of hits that may be missed. Where what passes lies
    // far from the query, the settings were measured for nothing like it, and this alone decides.
    private const double OuterAllowance = 6;
    private const double FarOuterAllowance = 1;
    private const double UsualRecall = 0.95;

    // What passes is far if the nearest cells hold less than this part of their share of it.
    private const double FarPart = 0.4;

    // It then takes at least this many more than the usual cells, not counting empty ones.
    private const int FarCells = 8;

    private readonly QueryGroup _group = new(matrices);
    private readonly CellQuery _query = new(matrices);
    private readonly PassingRuns _runs = new();
    private readonly List<(int Cell, double PassingBefore)> _taken = [];
    private readonly bool[] _isInner = new bool[matrices.Quantizer.Cells];
    private readonly List<int> _positions = [];
    private readonly List<(float Key, int Cell)> _listed = [];
    private readonly int _cells = matrices.Quantizer.Cells;
    private int _nextListed;
    private (long Items, double Passing) _nearest;
    private int _occupied;
    private bool _isWary;

    /// <summary>The last query's candidates.</summary>
    public Gatherer Gathered { get; } = new(matrices.Quantizer, CellSearcher.ReadyCandidates);

    private bool HasListed => _nextListed >= 0;

    private int Left => HasListed ? _listed.Count - _nextListed : _query.Cells.Left;

    /// <summary>Prepares up to <see cref="CellScan.ProductQueries"/> queries.</summary>
    public void Start(ReadOnlySpan<float> queries, in CellPlan plan) => _group.Start(queries, !plan.IsPrecise);

    /// <summary>Finds a query's candidates, and if the plan rescores, leaves its hits in the rescorer.</summary>
    public void Search(int member, ReadOnlySpan<float> vector, CellPlan plan)
    {
        Gathered.Start(_query.Start(_group[member], Gathered.Tables), plan);
        Gather(ref plan);
        if (plan.Rescores)
        {
            Rescore(vector, ref plan);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Gather(ref CellPlan plan)
    {
        _runs.Clear();
        _taken.Clear();
        (_nextListed, _occupied, _isWary) = (-1, 0, false);
        ReadOnlySpan<int> nearest = _query.Cells.Take(plan.Probes);
        bool hasDrifted = plan.Nets.GrowthOf(nearest, plan.Segments) is not null;
        Add(nearest, plan);
        _nearest = (_runs.Items, _runs.Passing);
        for (int more; ; TakeMore(more, plan))
        {
            if (!_isWary && (hasDrifted || IsFar(plan)))
            {
                _isWary = true;
                Lengthen(ref plan);
            }

            _runs.Scan(Gathered, plan);
            if ((more = Left == 0 ? 0 : CellsWanted(plan)) == 0)
            {
                break;
            }
        }

        Gathered.Candidates.Finish(plan.Segments);
    }

    private void Add(ReadOnlySpan<int> cells, in CellPlan plan)
    {
        foreach (int cell in cells)
        {
            _taken.Add((cell, _runs.Passing));
            _runs.Add(cell, _query.CellTerms[cell], plan);
            if (plan.Strays == StrayUse.Scan)
            {
                _runs.Add(cell + _cells, _query.CellTerms[cell], plan);
            }

            _occupied += _runs.Passing > _taken[^1].PassingBefore ? 1 : 0;
        }
    }

    private void TakeMore(int count, in CellPlan plan)
    {
        if (!HasListed)
        {
            Add(_query.Cells.Take(count), plan);
            return;
        }

        for (int end = _nextListed + Math.Min(count, Left); _nextListed < end; _nextListed++)
        {
            Add([_listed[_nextListed].Cell], plan);
        }
    }

    private int CellsWanted(in CellPlan plan)
    {
        if (HasListed)
        {
            return HasEnough(plan) ? 0 : (_nextListed / 2) + 1;
        }

        // What the filter passes overall counts for as much as k items that are seen to pass.
        double expected = plan.Masks!.Share;
        double share = (_runs.Passing + plan.Hits) / (_runs.Items + (plan.Hits / expected));
        int needed = FilterPlanner.CellsFor(plan, _cells, share);
        if (_runs.Passing + 1 < expected * _runs.Items / 8 && FilterPlanner.ListsCells(plan, Math.Max(needed, _cells / 2) - _taken.Count))
        {
            ListCells(plan);
            return plan.Probes + FarCells;
        }

        // A round costs a pass over the cells' keys, so the last few cells are not worth one, and the share may yet rise.
        const double NearlyAll = 0.9;
        const int MostGrowth = 8;
        return _taken.Count < NearlyAll * needed ? Math.Min(needed - _taken.Count, MostGrowth * _taken.Count)
            : HasEnough(plan) ? 0
            : (_taken.Count / 2) + 1;
    }

    private bool HasEnough(in CellPlan plan)
    {
        Shortlist candidates = Gathered.Candidates;
        candidates.Finish(plan.Segments);
        if (_runs.Passing < 2.0 * plan.Candidates || (_isWary && _occupied < plan.Probes + FarCells)
            || (candidates.Count < plan.Candidates && (plan.Rescores || !plan.HasRadius)))
        {
            return false;
        }

        int inner = InnerCells();
        Mark(inner, true);
        int outer = 0;
        foreach (Place place in candidates.Places)
        {
            outer += _isInner[plan.Segments[place.Segment].Cells!.CellAt(place.Index)] ? 0 : 1;
        }

        Mark(inner, false);
        double missed = 1 - (plan.Nets.Watched == Doubts.None ? UsualRecall : plan.Nets.Tuning.Recall);
        bool isWatched = _isWary || plan.Nets.Watched.Has(Doubts.Cells);
        return !isWatched || outer <= (_isWary ? FarOuterAllowance : OuterAllowance) * missed * candidates.Count;
    }

    // Those that hold the first half of what passed.
    private int InnerCells()
    {
        int inner = _taken.Count;
        while (inner > 1 && _taken[inner - 1].PassingBefore >= _runs.Passing / 2)
        {
            inner--;
        }

        return inner;
    }

    private bool IsFar(in CellPlan plan)
    {
        // A few items more or fewer are chance, and a sample stands for several.
        double share = Math.Max(plan.Filter is null ? plan.Masks!.Share : 0, _runs.Passing / Math.Max(1, _runs.Items));
        return _nearest.Passing + (plan.Filter is null ? 3 : PassingRuns.Stride) < FarPart * share * _nearest.Items;
    }

    private void Mark(int cells, bool isInner)
    {
        foreach ((int cell, _) in CollectionsMarshal.AsSpan(_taken)[..cells])
        {
            _isInner[cell] = isInner;
        }
    }

    // The cells that are still to be taken and in which something passes, nearest first.
    private void ListCells(in CellPlan plan)
    {
        _listed.Clear();
        for (int number = 0; number < plan.Segments.Length; number++)
        {
            CellBlocks cells = plan.Segments[number].Cells!;
            ReadOnlySpan<int> positions = List(number, plan);
            while (!positions.IsEmpty && cells.StoredCellAt(positions[0]) is var cell && cell < 2 * _cells)
            {
                if (_query.Cells.Keys[cell % _cells] is < float.PositiveInfinity and var key && !_isInner[cell % _cells])
                {
                    _listed.Add((key, cell % _cells));
                    _isInner[cell % _cells] = true;
                }

                int next = positions.BinarySearch(cells.RangeOf(cell).End);
                positions = positions[Math.Max(1, next < 0 ? ~next : next)..];
            }
        }

        Array.Clear(_isInner);
        _listed.Sort();
        _nextListed = 0;
    }

    private Span<int> List(int segment, in CellPlan plan)
    {
        _positions.Clear();
        plan.Masks![segment].List(_positions);
        return CollectionsMarshal.AsSpan(_positions);
    }

    // The next scan takes a longer shortlist from the same runs, unless the caller has fixed it.
    private void Lengthen(ref CellPlan plan)
    {
        if (plan.Nets.Watched.Has(Doubts.Codes))
        {
            plan = plan with { Shortlist = (int)Math.Min(5L * Math.Max(plan.Shortlist, Widener.LeastHits) / 2, plan.Nets.Items) };
            Gathered.Start(Gathered.IsPrecise, plan);
            _runs.Rewind();
        }
    }

    private void Rescore(ReadOnlySpan<float> vector, ref CellPlan plan)
    {
        for (bool isStrict = _isWary; ; isStrict = true)
        {
            if (plan.Strays == StrayUse.ScoreNear)
            {
                ListStrays(plan);
            }

            rescorer.Rank(vector, Gathered, plan);
            if (!plan.Nets.Watched.Has(Doubts.Codes) || !widener.DoubtsCodes(Gathered, plan, isStrict))
            {
                return;
            }

            Lengthen(ref plan);
            _runs.Scan(Gathered, plan);
            Gathered.Candidates.Finish(plan.Segments);
        }
    }

    // Their cells say little about them, so all that pass are scored.
    private void ListStrays(in CellPlan plan)
    {
        for (int number = 0; number < plan.Segments.Length; number++)
        {
            Segment segment = plan.Segments[number];
            _positions.Clear();
            plan.Masks![number].List(segment.Cells!.RangeOf(_cells).First, segment.Cells.WithVectors, _positions);
            foreach (int position in _positions)
            {
                if (segment.Admits(segment.Cells.SlotAt(position), plan.Filter))
                {
                    Gathered.Strays.Add(new Place(number, position));
                }
            }
        }
    }
}
