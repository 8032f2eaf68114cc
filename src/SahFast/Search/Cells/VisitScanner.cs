using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;
using static SahFast.Search.Segments.CellBlocks;

namespace SahFast.Search.Cells;

/// <summary>A cell that a member of a group of queries is to scan, and the cell's part of its distances.</summary>
internal readonly record struct Visit(int Member, int Cell, float CellTerm);

/// <summary>Cuts visits into runs of blocks, and scans each while the next is fetched.</summary>
internal sealed class VisitScanner
{
    /// <summary>A bound is tightened only between runs.</summary>
    public const int RunItems = 32 * BlockItems;

    private readonly float[] _estimates = new float[RunItems];
    private readonly int[] _positions = new int[RunItems];

    /// <param name="visits">What to scan, in every segment.</param>
    /// <param name="gatherers">One for each member.</param>
    /// <param name="plan">The search.</param>
    /// <param name="fromStart">Whether there is no bound yet, so that the first runs should be short.</param>
    [MethodImpl(Simd.Hot)]
    public void Scan(ReadOnlySpan<Visit> visits, List<Gatherer> gatherers, in CellPlan plan, bool fromStart)
    {
        int runItems = fromStart ? (int)Math.Clamp(3L * plan.Candidates, 2 * BlockItems, RunItems) & -BlockItems : RunItems;
        Run pending = default;
        ReadOnlySpan<byte> pendingBlocks = [];
        foreach (Visit visit in visits)
        {
            for (int segment = 0; segment < plan.Segments.Length; segment++)
            {
                CellBlocks cells = plan.Segments[segment].Cells!;
                (int first, int end) = cells.RangeOf(visit.Cell);
                for (int next; first < end; first = next, runItems = Math.Min(RunItems, 2 * runItems))
                {
                    next = Math.Min(end, (first & -BlockItems) + runItems);
                    ReadOnlySpan<byte> blocks = cells.BlocksOf(first, next);
                    Scan(pending, pendingBlocks, blocks, gatherers, plan);
                    pending = new Run(visit.Member, visit.CellTerm, segment, first, next);
                    pendingBlocks = blocks;
                }
            }
        }

        Scan(pending, pendingBlocks, [], gatherers, plan);
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void Scan(
        in Run run, ReadOnlySpan<byte> blocks, ReadOnlySpan<byte> following, List<Gatherer> gatherers, in CellPlan plan)
    {
        if (blocks.IsEmpty)
        {
            return;
        }

        Gatherer gatherer = gatherers[run.Member];
        int passed;
        fixed (byte* start = blocks, ahead = following)
        fixed (float* estimates = _estimates)
        fixed (int* positions = _positions)
        {
            var scan = new BlockScan
            {
                Blocks = start,
                First = run.First,
                End = run.End,
                Ahead = ahead,
                AheadEnd = ahead + following.Length,
                CellTerm = run.CellTerm,
                Limit = gatherer.LimitIn(run.CellTerm),
            };
            passed = scan.Run(gatherer.Tables, estimates, positions);
        }

        if (passed > 0)
        {
            gatherer.Admit(_estimates.AsSpan(0, passed), _positions, run.Segment, run.CellTerm, plan);
        }
    }

    /// <summary>Consecutive positions of one cell in one segment.</summary>
    private readonly record struct Run(int Member, float CellTerm, int Segment, int First, int End);
}
