using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using SahFast.LinearAlgebra;
using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>One thread's scratch for ranking items by their kept vectors. No other part of a search reads those.</summary>
internal sealed partial class Rescorer(Metric metric, FineQuery? fine)
{
    // About as many bytes as a core can have on their way from memory.
    private const int PrefetchedBytes = 4096;
    private const int TouchedPages = 256;

    // A group of queries shares this much of the vectors while it is in the cache.
    private const int SharedBytes = 128 << 10;

    private readonly List<NearestHits> _ofGroup = [];
    private Place[] _slots = new Place[CellSearcher.ReadyCandidates];
    private float[] _distances = new float[CellSearcher.ReadyCandidates];
    private int _count;

    public NearestHits Nearest { get; } = new();

    /// <summary>Those of the last query's candidates, and then of its strays.</summary>
    public ReadOnlySpan<float> Distances => _distances.AsSpan(0, _count);

    /// <summary>How far the last query's hits reach: to the last of them, or to the radius if they are too few.</summary>
    public float Reach()
    {
        _ = Nearest.Cut();
        return HitOrder.Signed(Nearest.Worst.Distance);
    }

    /// <summary>Ranks what a scan has gathered.</summary>
    [MethodImpl(Simd.Hot)]
    public void Rank(ReadOnlySpan<float> query, Gatherer gathered, in CellPlan plan)
    {
        ReadOnlySpan<Place> candidates = gathered.Candidates.Places;
        Span<Place> places = Buffers.Take(ref _slots, candidates.Length + gathered.Strays.Count);
        candidates.CopyTo(places);
        CollectionsMarshal.AsSpan(gathered.Strays).CopyTo(places[candidates.Length..]);
        if (fine is not null)
        {
            RankFinely(fine, query, places, plan);
            return;
        }

        Segment[] segments = plan.Segments;
        foreach (Place place in places)
        {
            segments[place.Segment].Cells!.PrefetchSlot(place.Index);
        }

        foreach (ref Place place in places)
        {
            place = place with { Index = segments[place.Segment].Cells!.SlotAt(place.Index) };
        }

        Rank(query, places, plan);
    }

    [MethodImpl(Simd.Hot)]
    public void Rank(ReadOnlySpan<float> vector, ReadOnlySpan<Place> slots, in CellPlan plan)
    {
        if (fine is not null)
        {
            RankSlotsFinely(fine, vector, slots, plan);
            return;
        }

        Segment[] segments = plan.Segments;
        Span<float> distances = Buffers.Take(ref _distances, _count = slots.Length);
        var query = new ExactQuery(vector, metric);
        NearestHits nearest = Nearest;
        nearest.ResetSigned(plan.Hits, plan.Radius);

        // Each vector lies on a page of its own, and these first touches let the pages' addresses be translated together.
        foreach (Place place in slots[..Math.Min(slots.Length, TouchedPages)])
        {
            segments[place.Segment].Vectors.Prefetch(place.Index, 1);
        }

        int lead = Math.Max(2, PrefetchedBytes / segments[0].Shape.VectorBytes);
        for (int at = -lead; at < slots.Length; at++)
        {
            if (at + lead < slots.Length)
            {
                segments[slots[at + lead].Segment].PrefetchVector(slots[at + lead].Index);
            }

            if (at >= 0)
            {
                distances[at] = Offer(segments[slots[at].Segment], slots[at].Index, query, nearest, null);
            }
        }
    }

    /// <summary>Ranks every item for each of some queries. See <see cref="NearestTo"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void RankAll(ReadOnlySpan<float> queries, int count, in CellPlan plan)
    {
        for (int member = 0; member < count; member++)
        {
            if (member > _ofGroup.Count)
            {
                _ofGroup.Add(new NearestHits());
            }

            NearestTo(member).ResetSigned(plan.Hits, plan.Radius);
        }

        int dimension = queries.Length / count;
        if (fine is not null)
        {
            for (int member = 0; member < count; member++)
            {
                RankAllFinely(fine, queries.Slice(member * dimension, dimension), NearestTo(member), plan);
            }

            return;
        }

        foreach (Segment segment in plan.Segments)
        {
            int run = count == 1 ? segment.Slots : Math.Max(16, SharedBytes / segment.Shape.VectorBytes);
            for (int first = 0; first < segment.Slots; first += run)
            {
                for (int member = 0; member < count; member++)
                {
                    var query = new ExactQuery(queries.Slice(member * dimension, dimension), metric);
                    RankRun(segment, first, Math.Min(segment.Slots, first + run), query, NearestTo(member), plan.Filter);
                }
            }
        }
    }

    /// <summary>The first member's hits are <see cref="Nearest"/>.</summary>
    public NearestHits NearestTo(int member) => member == 0 ? Nearest : _ofGroup[member - 1];

    [MethodImpl(Simd.Hot)]
    private static void RankRun(Segment segment, int first, int end, in ExactQuery query, NearestHits nearest, Predicate<long>? filter)
    {
        for (int slot = first; slot < end; slot++)
        {
            if (segment.IsSearched(slot))
            {
                _ = Offer(segment, slot, query, nearest, filter);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Offer(Segment segment, int slot, in ExactQuery query, NearestHits nearest, Predicate<long>? filter)
    {
        float distance = query.DistanceTo(segment.VectorAt(slot));
        if (!HitOrder.IsBefore(nearest.Worst, new Hit(long.MinValue, HitOrder.Signed(distance))))
        {
            nearest.Offer(new Hit(segment.IdAt(slot), HitOrder.Signed(distance)), filter);
        }

        return distance;
    }
}
