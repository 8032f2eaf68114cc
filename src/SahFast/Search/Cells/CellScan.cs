using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;
using static SahFast.Search.Segments.CellBlocks;

namespace SahFast.Search.Cells;

/// <summary>One thread's scratch, with which it finds a query's candidates by their codes.</summary>
internal sealed class CellScan(SearchMatrices matrices)
{
    // The bound is tightened only between runs.
    private const int RunItems = 16 * BlockItems;

    // Allows for rounding where the cell's term is moved to the other side of the comparison.
    private const float LimitSlack = 1e-6f;

    private readonly List<Run> _runs = [];
    private readonly float[] _estimates = new float[RunItems];
    private readonly int[] _positions = new int[RunItems];
    private float _bound;

    public CellQuery Query { get; } = new(matrices);

    /// <summary>Their values are distances if the query <see cref="CellQuery.IsPrecise"/>, and else estimates.</summary>
    public Shortlist Candidates { get; } = new();

    /// <summary>Fills <see cref="Candidates"/>, from more cells than the plan's where those hold too few items that count.</summary>
    public void Collect(ReadOnlySpan<float> vector, in CellPlan plan)
    {
        Start(vector, plan);
        var coverage = new Coverage(plan);
        for (int cells = plan.Probes; Query.Cells.Left > 0 && !coverage.IsEnough; cells = 1 + (Query.Cells.Taken.Length / 2))
        {
            ListRuns(Query.Cells.Take(cells), plan.Segments, ref coverage);
            ScanRuns(plan);
            coverage.EndRound();
        }

        Candidates.Finish(plan.Segments);
    }

    /// <summary>Fills <see cref="Candidates"/> from the plan's direct ids alone.</summary>
    public void CollectDirectly(ReadOnlySpan<float> vector, Snapshot state, in CellPlan plan)
    {
        Start(vector, plan);
        foreach (long id in plan.Direct!.Ids)
        {
            if (state.IndexOfSegment(id, out int slot) is >= 0 and int segment && plan.Filter!(id))
            {
                CellBlocks cells = plan.Segments[segment].Cells!;
                Candidates.Add(DecodeSlot(cells, slot), new Place(segment, cells.PositionOf(slot)));
                Candidates.CutIfDue(plan.Segments);
            }
        }

        Candidates.Finish(plan.Segments);
    }

    /// <summary>The decoded distance of one item from a query that was started precisely.</summary>
    public float DecodeSlot(CellBlocks cells, int slot)
    {
        int position = cells.PositionOf(slot);
        return Decode(cells, position, cells.CellAt(position));
    }

    private void Start(ReadOnlySpan<float> vector, in CellPlan plan)
    {
        Query.Start(vector, plan.IsPrecise);
        Candidates.Reset(Math.Max(plan.Hits, plan.Shortlist), plan.Rescores ? float.MaxValue : plan.Radius, RunItems);
        FollowBound();
    }

    private void FollowBound() => _bound = Query.IsPrecise ? Query.ToEstimate(Candidates.Bound) : Candidates.Bound;

    private float Decode(CellBlocks cells, int position, int cell) =>
        Query.ToDistance(Query.Tables.Evaluate(cells.BlockAt(position), position % BlockItems) + Query.CellTerms[cell]);

    [MethodImpl(Simd.Hot)]
    private void ListRuns(ReadOnlySpan<int> cells, Segment[] segments, ref Coverage coverage)
    {
        _runs.Clear();
        foreach (int cell in cells)
        {
            for (int segment = 0; segment < segments.Length; segment++)
            {
                (int first, int end) = segments[segment].Cells!.RangeOf(cell);
                coverage.Count(segments[segment], first, end);
                for (int next; first < end; first = next)
                {
                    next = Math.Min(end, (first & -BlockItems) + RunItems);
                    _runs.Add(new Run(segment, cell, first, next));
                }
            }

            coverage.EndCell();
        }
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void ScanRuns(in CellPlan plan)
    {
        ReadOnlySpan<Run> runs = CollectionsMarshal.AsSpan(_runs);
        ReadOnlySpan<byte> following = runs.IsEmpty ? [] : BlocksOf(runs[0], plan.Segments);
        for (int at = 0; at < runs.Length; at++)
        {
            Run run = runs[at];
            ReadOnlySpan<byte> current = following;
            following = at + 1 < runs.Length ? BlocksOf(runs[at + 1], plan.Segments) : [];
            float cellTerm = Query.CellTerms[run.Cell];
            int passed;
            fixed (byte* blocks = current, ahead = following)
            fixed (float* estimates = _estimates)
            fixed (int* positions = _positions)
            {
                var scan = new BlockScan
                {
                    Blocks = blocks,
                    First = run.First,
                    End = run.End,
                    Ahead = ahead,
                    AheadEnd = ahead + following.Length,
                    CellTerm = cellTerm,
                    Limit = _bound - cellTerm + (LimitSlack * Math.Abs(_bound)) + (LimitSlack * Math.Abs(cellTerm)),
                };
                passed = scan.Run(Query.Tables, estimates, positions);
            }

            if (passed > 0)
            {
                Admit(run, passed, plan);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<byte> BlocksOf(Run run, Segment[] segments)
    {
        CellBlocks cells = segments[run.Segment].Cells!;
        int first = run.First / BlockItems;
        return cells.Blocks.Read(first * cells.BlockBytes, (((run.End - 1) / BlockItems) + 1 - first) * cells.BlockBytes);
    }

    [MethodImpl(Simd.Hot)]
    private void Admit(Run run, int passed, in CellPlan plan)
    {
        Segment segment = plan.Segments[run.Segment];
        bool allCount = plan.Filter is null && segment.Removed.Count == 0;
        for (int at = 0; at < passed; at++)
        {
            int position = _positions[at];
            if (allCount || segment.Admits(segment.Cells!.SlotAt(position), plan.Filter))
            {
                Candidates.Add(Query.IsPrecise ? Decode(segment.Cells!, position, run.Cell) : _estimates[at], new Place(run.Segment, position));
            }
        }

        if (Candidates.CutIfDue(plan.Segments))
        {
            FollowBound();
        }
    }

    /// <summary>Consecutive positions of one cell in one segment.</summary>
    private readonly record struct Run(int Segment, int Cell, int First, int End);
}
