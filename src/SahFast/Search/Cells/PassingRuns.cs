using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.LinearAlgebra;
using SahFast.Search.Filtering;
using SahFast.Search.Segments;
using static SahFast.Search.Segments.CellBlocks;

namespace SahFast.Search.Cells;

/// <summary>The runs of blocks in which a filter passes something, among the cells that one query has taken, with their masks.</summary>
internal sealed class PassingRuns
{
    /// <summary>A predicate, and whether an item was removed, is asked about one passing item in so many.</summary>
    public const int Stride = 16;

    private const int RunBlocks = VisitScanner.RunItems / BlockItems;

    // While there is no bound every item is a candidate, so the first runs are short, unless few items pass.
    private const int FirstRunBlocks = 4;
    private const double DenseShare = 0.2;

    // Short runs are over before the next has arrived from memory.
    private const int RunsAhead = 3;

    private readonly List<Run> _runs = [];
    private readonly List<uint> _masks = [];
    private readonly float[] _estimates = new float[VisitScanner.RunItems];
    private readonly int[] _positions = new int[VisitScanner.RunItems];
    private int _scanned;
    private int _untilSample;

    /// <summary>The items of the cells so far.</summary>
    public long Items { get; private set; }

    /// <summary>Those that pass: counted from the masks, and estimated where a predicate or many removals have a say.</summary>
    public double Passing { get; private set; }

    public void Clear()
    {
        _runs.Clear();
        _masks.Clear();
        (_scanned, _untilSample, Items, Passing) = (0, Stride / 2, 0, 0);
    }

    /// <summary>The next scan starts again from the first run.</summary>
    public void Rewind() => _scanned = 0;

    [MethodImpl(Simd.Hot)]
    public void Add(int cell, float cellTerm, in CellPlan plan)
    {
        for (int number = 0; number < plan.Segments.Length; number++)
        {
            (int first, int end) = plan.Segments[number].Cells!.RangeOf(cell);
            Items += end - first;
            for (int next; first < end; first = next)
            {
                int blocks = Passing < plan.Candidates && plan.Masks!.Share > DenseShare ? FirstRunBlocks : RunBlocks;
                next = Math.Min(end, (first & -BlockItems) + (blocks * BlockItems));
                AddRange(number, first, next, cellTerm, plan);
            }
        }
    }

    /// <summary>Scans the runs that were added since the last scan.</summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Scan(Gatherer gatherer, in CellPlan plan)
    {
        ReadOnlySpan<Run> runs = CollectionsMarshal.AsSpan(_runs);
        fixed (uint* masks = CollectionsMarshal.AsSpan(_masks))
        fixed (float* estimates = _estimates)
        fixed (int* positions = _positions)
        {
            for (; _scanned < runs.Length; _scanned++)
            {
                ref readonly Run run = ref runs[_scanned];
                int ahead = _scanned + (run.End - run.First > 2 * BlockItems ? 1 : RunsAhead);
                ReadOnlySpan<byte> following = ahead < runs.Length ? BlocksOf(runs[ahead], plan) : [];
                int passed;
                fixed (byte* start = BlocksOf(run, plan), next = following)
                {
                    var scan = new BlockScan
                    {
                        Blocks = start,
                        First = run.First,
                        End = run.End,
                        Ahead = next,
                        AheadEnd = next + following.Length,
                        CellTerm = run.CellTerm,
                        Limit = gatherer.LimitIn(run.CellTerm),
                        Masks = masks + run.Mask,
                    };
                    passed = scan.Run(gatherer.Tables, estimates, positions);
                }

                if (passed > 0)
                {
                    gatherer.Admit(_estimates.AsSpan(0, passed), _positions, run.Segment, run.CellTerm, plan);
                }
            }
        }
    }

    private static ReadOnlySpan<byte> BlocksOf(in Run run, in CellPlan plan) =>
        plan.Segments[run.Segment].Cells!.BlocksOf(run.First, run.End);

    [MethodImpl(Simd.Hot)]
    private void AddRange(int number, int first, int end, float cellTerm, in CellPlan plan)
    {
        (int start, int offset) = (first & -BlockItems, _masks.Count);
        CollectionsMarshal.SetCount(_masks, offset + ((end - 1 - start) / BlockItems) + 1);
        Span<uint> masks = CollectionsMarshal.AsSpan(_masks)[offset..];
        SegmentFilter filter = plan.Masks![number];
        filter.Mask(start / BlockItems, masks);
        masks[0] &= ItemsWithin(start, first, end);
        masks[^1] &= ItemsWithin(start + ((masks.Length - 1) * BlockItems), first, end);
        uint occupied = 0;
        int passing = 0;
        for (int block = 0; block < masks.Length; block++)
        {
            passing += BitOperations.PopCount(masks[block]);
            occupied |= (uint)Unsafe.BitCast<bool, byte>(masks[block] != 0) << block;
        }

        Segment segment = filter.Segment;
        Passing += plan.Filter is null && segment.Removed.Count <= segment.Slots / Stride
            ? passing
            : Sample(masks, start, segment, plan.Filter);
        while (occupied != 0)
        {
            int block = BitOperations.TrailingZeroCount(occupied);
            int after = block + BitOperations.TrailingZeroCount(~(occupied >> block));
            _runs.Add(new Run(number, start + (block * BlockItems), Math.Min(end, start + (after * BlockItems)), cellTerm, offset + block));
            occupied &= (uint)(ulong.MaxValue << after);
        }
    }

    private int Sample(ReadOnlySpan<uint> masks, int start, Segment segment, Predicate<long>? predicate)
    {
        int passing = 0;
        for (int block = 0; block < masks.Length; block++)
        {
            uint mask = masks[block];
            for (; _untilSample < BitOperations.PopCount(mask); _untilSample = Stride)
            {
                for (; _untilSample > 0; _untilSample--)
                {
                    mask &= mask - 1;
                }

                int position = start + (block * BlockItems) + BitOperations.TrailingZeroCount(mask);
                passing += segment.Admits(segment.Cells!.SlotAt(position), predicate) ? Stride : 0;
            }

            _untilSample -= BitOperations.PopCount(mask);
        }

        return passing;
    }

    /// <summary>Consecutive blocks of one cell in one segment, and where their masks start.</summary>
    private readonly record struct Run(int Segment, int First, int End, float CellTerm, int Mask);
}
