using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.Bits;
using SahFast.Search.Segments;

namespace SahFast.Search.Scanning;

/// <summary>One query on its way through an index: codes whose sums pass the limit are scored and offered to its hits.</summary>
internal sealed class QueryScan(PlaneLayout layout, PlaneSums sums)
{
    private const int CrowdedLanes = 8;

    private readonly SumLimit _limit = new(layout);
    private Predicate<long>? _accepts;
    private bool[] _answered = new bool[64];
    private long _idsPassed;
    private float _bound;

    public QueryMetric Metric { get; } = new(layout);

    public NearestHits Hits { get; } = new();

    /// <summary>For each segment, whether its tables have made a scan needless.</summary>
    public Span<bool> Answered => _answered;

    public SumLimit Limit => _limit;

    /// <summary>Whether no later code of the segment can be a hit.</summary>
    public bool IsSettled => _bound < 0;

    /// <summary>Starts afresh, once <see cref="Metric"/> has the query.</summary>
    public void Start(SearchPlan plan)
    {
        Hits.Reset(plan.Candidates, plan.CandidateRadius);
        Buffers.Take(ref _answered, plan.State.Segments.Length).Clear();
        (_accepts, _bound) = (plan.Filter, float.NaN);
    }

    /// <summary>Announces a scan of ascending slots from <paramref name="firstId"/> on.</summary>
    public void Enter(long firstId)
    {
        _idsPassed = firstId;
        UpdateBound();
    }

    /// <summary>Scans a window of <paramref name="segment"/> that starts at <paramref name="firstSlot"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scan(Segment segment, in PlaneWindow window, int firstSlot)
    {
        if (!IsSettled)
        {
            sums.Compute(Metric.Program, window);
            Collect(segment, window, firstSlot);
        }
    }

    /// <summary>The rest of <see cref="Scan"/>, once the window's sums are computed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Collect(Segment segment, in PlaneWindow window, int firstSlot)
    {
        for (int strip = 0; !IsSettled && (strip = sums.Find(_limit, strip, window.Bytes)) < window.Bytes; strip += Strip.Bytes)
        {
            int slot = firstSlot + (8 * strip);
            if (segment.Removed.Count != 0 || slot + (8 * Strip.Bytes) > segment.Slots)
            {
                DropAbsentLanes(segment, slot);
            }

            if (Metric.Kind == MetricKind.Hamming)
            {
                OfferSums(segment, firstSlot, strip);
            }
            else
            {
                OfferByColumn(window, strip, segment, slot);
            }

            UpdateBound();
        }
    }

    // Ids ascend within a segment. Once the worst hit's id is behind, no tie can win, and the limit may refuse them all.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void UpdateBound()
    {
        Hit worst = Hits.Worst;
        float bound = Hits.IsFull && worst.Id <= _idsPassed ? MathF.BitDecrement(worst.Distance) : worst.Distance;
        if (bound != _bound)
        {
            _bound = bound;
            _limit.Set(Metric.Program, Metric.Limit(Math.Max(0, bound)));
        }
    }

    private void DropAbsentLanes(Segment segment, int firstSlot)
    {
        Span<uint> passed = sums.Passed;
        for (int word = 0; word < passed.Length; word++)
        {
            if (passed[word] != 0)
            {
                int slot = firstSlot + (32 * word);
                passed[word] &= (uint)((1L << Math.Clamp(segment.Slots - slot, 0, 32)) - 1) & ~segment.Removed.Word(slot);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferSums(Segment segment, int firstSlot, int strip)
    {
        SumProgram program = Metric.Program;
        ReadOnlySpan<ulong> passed = MemoryMarshal.Cast<uint, ulong>(sums.Passed);

        // Listing the words that are not zero first spares a mispredicted branch for each.
        uint words = 0;
        for (int word = 0; word < passed.Length; word++)
        {
            words |= (uint)Unsafe.BitCast<bool, byte>(passed[word] != 0) << word;
        }

        for (; words != 0; words &= words - 1)
        {
            int word = BitOperations.TrailingZeroCount(words);
            for (ulong lanes = passed[word]; lanes != 0; lanes &= lanes - 1)
            {
                int lane = (8 * strip) + (64 * word) + BitOperations.TrailingZeroCount(lanes);
                Offer(segment, firstSlot + lane, program.Distance(sums.Sum(lane, program.Levels)));
            }

            // At first every code passes. The hits of one word then give a limit that rules out most of the strip's rest.
            if (BitOperations.PopCount(passed[word]) >= CrowdedLanes && !TryNarrow(segment, firstSlot, strip))
            {
                return;
            }
        }
    }

    /// <summary>Compares a strip again if the bound has tightened. Returns whether any code still passes.</summary>
    private bool TryNarrow(Segment segment, int firstSlot, int strip)
    {
        float before = _bound;
        UpdateBound();
        if (_bound == before)
        {
            return true;
        }

        if (sums.Find(_limit, strip, strip + 1) != strip)
        {
            return false;
        }

        DropAbsentLanes(segment, firstSlot + (8 * strip));
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferByColumn(in PlaneWindow window, int strip, Segment segment, int firstSlot)
    {
        Span<int> weighted = stackalloc int[PlaneLayout.LineBytes / sizeof(int)];
        Span<uint> passed = sums.Passed;
        uint columns = 0;
        foreach (uint lanes in passed)
        {
            columns |= lanes;
        }

        for (; columns != 0; columns &= columns - 1)
        {
            int column = BitOperations.TrailingZeroCount(columns);
            Metric.SumColumn(window, strip, column, weighted);
            uint words = 0;
            for (int word = 0; word < passed.Length; word++)
            {
                words |= ((passed[word] >> column) & 1) << word;
            }

            for (; words != 0; words &= words - 1)
            {
                int word = BitOperations.TrailingZeroCount(words);
                Offer(segment, firstSlot + (32 * word) + column, Metric.Distance(weighted[word]));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer(Segment segment, int slot, float distance)
    {
        if (distance <= Hits.Worst.Distance)
        {
            var hit = new Hit(segment.IdAt(slot), distance);
            _idsPassed = Math.Max(_idsPassed, hit.Id);
            Hits.Offer(hit, _accepts);
        }
    }
}
