using System.Numerics;
using System.Runtime.CompilerServices;
using SahFast.Bits;
using SahFast.Search.Segments;

namespace SahFast.Search.Scanning;

/// <summary>One query on its way through an index: the filter skips strips, and what passes is scored and offered to the hits.</summary>
internal sealed class QueryScan(PlaneLayout layout, StripResult result)
{
    private readonly int _blockBytes = layout.BlockBytes;
    private PlaneFilter? _filter;
    private Predicate<long>? _accepts;
    private bool[] _answered = [];
    private long _idsPassed;
    private float _bound;

    public QueryMetric Metric { get; } = new(layout);

    public NearestHits Hits { get; } = new();

    /// <summary>For each segment, whether its tables have made a scan needless.</summary>
    public Span<bool> Answered => _answered;

    /// <summary>Starts afresh, once <see cref="Metric"/> has the query.</summary>
    public void Start(SearchPlan plan)
    {
        Hits.Reset(plan.Candidates, plan.CandidateRadius);
        Buffers.Take(ref _answered, plan.State.Segments.Length).Clear();
        (_filter, _accepts, _bound) = (Metric.Filter, plan.Filter, float.NaN);
    }

    /// <summary>Announces a scan of ascending slots from <paramref name="firstId"/> on.</summary>
    public void Enter(long firstId)
    {
        _idsPassed = firstId;
        UpdateBound();
    }

    /// <summary>Scans the blocks of <paramref name="tile"/>, whose first slot is <paramref name="firstSlot"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Scan(Segment segment, ReadOnlySpan<byte> tile, int firstSlot, bool cached)
    {
        int strips = tile.Length / _blockBytes * Strips.PerBlock;
        _filter!.Streams = !cached;
        for (int strip = 0; _bound >= 0 && (strip = _filter.Find(tile, strip, strips, result)) < strips; strip++)
        {
            int slot = firstSlot + (strip * Strips.Codes);
            DropAbsentLanes(segment, slot);
            if (Metric.ExactFilter is { } exact)
            {
                OfferSummed(exact, segment, slot);
            }
            else
            {
                OfferByColumn(tile[Strips.Offset(strip, _blockBytes)..], segment, slot);
            }

            UpdateBound();
        }
    }

    // Ids ascend within a segment. Once the worst hit's id is behind, no tie can win, and the filter may refuse them all.
    private void UpdateBound()
    {
        Hit worst = Hits.Worst;
        float bound = Hits.IsFull && worst.Id <= _idsPassed ? MathF.BitDecrement(worst.Distance) : worst.Distance;
        if (bound != _bound)
        {
            _bound = bound;
            Metric.SetBound(Math.Max(0, bound));
        }
    }

    private void DropAbsentLanes(Segment segment, int firstSlot)
    {
        if (segment.Removed.Count == 0 && firstSlot + Strips.Codes <= segment.Slots)
        {
            return;
        }

        Span<uint> passed = result.Passed;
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
    private void OfferSummed(HammingFilter filter, Segment segment, int firstSlot)
    {
        Span<uint> passed = result.Passed;
        for (uint words = result.WordsPassed; words != 0; words &= words - 1)
        {
            int word = BitOperations.TrailingZeroCount(words);
            for (uint lanes = passed[word]; lanes != 0; lanes &= lanes - 1)
            {
                int column = BitOperations.TrailingZeroCount(lanes);
                Offer(segment, firstSlot + (32 * word) + column, filter.Distance(result, word, column));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void OfferByColumn(ReadOnlySpan<byte> strip, Segment segment, int firstSlot)
    {
        Span<float> distances = stackalloc float[PlaneLayout.PlaneBytes / sizeof(float)];
        Span<uint> passed = result.Passed;
        uint columns = 0;
        foreach (uint lanes in passed)
        {
            columns |= lanes;
        }

        for (; columns != 0; columns &= columns - 1)
        {
            int column = BitOperations.TrailingZeroCount(columns);
            Metric.ScoreColumn(strip, column, distances);
            for (int word = 0; word < passed.Length; word++)
            {
                if (((passed[word] >> column) & 1) != 0)
                {
                    Offer(segment, firstSlot + (32 * word) + column, distances[word]);
                }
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
