using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>One thread's way from a query to its hits: candidates by their codes, and then their kept vectors.</summary>
internal sealed class CellSearcher(SearchMatrices matrices)
{
    // About as many bytes as a core can have on their way from memory.
    private const int PrefetchedBytes = 4096;
    private const int TouchedPages = 256;

    private readonly CellScan _scan = new(matrices);
    private readonly NearestHits _nearest = new();
    private readonly Metric _metric = matrices.Quantizer.Metric;
    private Place[] _direct = [];

    /// <summary>Searches for some consecutive queries of a batch.</summary>
    public unsafe void Search(in PinnedBatch batch, int first, int count, Snapshot state, in CellPlan plan)
    {
        ReadOnlySpan<Place> direct = plan.Direct is null ? [] : FindDirect(state, plan);
        bool scans = plan.Direct is null && !plan.IsExhaustive;
        if (scans)
        {
            _scan.Collect(batch.Vectors(first, count), plan);
        }
        else if (!plan.Rescores)
        {
            _scan.CollectDirectly(batch.Vectors(first, count), direct, plan);
        }

        for (int member = 0; member < count; member++)
        {
            _nearest.ResetSigned(plan.Hits, plan.Radius);
            var query = new ExactQuery(batch[first + member].Vector, _metric);
            if (!plan.Rescores)
            {
                OfferDecoded(_scan.CandidatesOf(member), plan.Segments);
            }
            else if (plan.Direct is null && plan.IsExhaustive)
            {
                ScoreAll(query, plan);
            }
            else
            {
                Rescore(scans ? ToSlots(_scan.CandidatesOf(member).Places, plan.Segments) : direct, query, plan.Segments);
            }

            batch.Counts[first + member] = _nearest.DrainSigned(batch.HitsOf(first + member));
        }
    }

    /// <summary>Writes every item's distance and, unless <paramref name="ids"/> is empty, its id, by segment and slot.</summary>
    public int Distances(ReadOnlySpan<float> query, Snapshot state, bool exact, Span<long> ids, Span<float> distances)
    {
        _scan.StartPrecisely(0, query, new CellPlan { Segments = state.Segments, Hits = 1 });
        var exactQuery = new ExactQuery(query, _metric);
        int count = 0;
        foreach (Segment segment in state.Segments)
        {
            for (int slot = 0; slot < segment.Slots; slot++)
            {
                if (segment.Removed.Contains(slot))
                {
                    continue;
                }

                if (count == distances.Length)
                {
                    throw segment.Cells!.Blocks.Damage("it holds more items than it counts");
                }

                if (!ids.IsEmpty)
                {
                    ids[count] = segment.IdAt(slot);
                }

                distances[count++] = exact ? exactQuery.DistanceTo(segment.VectorAt(slot)) : _scan.DecodeSlot(0, segment.Cells!, slot);
            }
        }

        return count;
    }

    [MethodImpl(Simd.Hot)]
    private static Span<Place> ToSlots(Span<Place> places, Segment[] segments)
    {
        foreach (Place place in places)
        {
            segments[place.Segment].Cells!.PrefetchSlot(place.Index);
        }

        foreach (ref Place place in places)
        {
            place = place with { Index = segments[place.Segment].Cells!.SlotAt(place.Index) };
        }

        return places;
    }

    private void OfferDecoded(Shortlist candidates, Segment[] segments)
    {
        for (int at = 0; at < candidates.Count; at++)
        {
            Place place = candidates.Places[at];
            _nearest.Offer(new Hit(segments[place.Segment].IdAtPosition(place.Index), HitOrder.Signed(candidates.Values[at])));
        }
    }

    private Span<Place> FindDirect(Snapshot state, in CellPlan plan)
    {
        Span<Place> places = Buffers.Take(ref _direct, plan.Direct!.Count);
        int count = 0;
        foreach (long id in plan.Direct.Ids)
        {
            if (state.IndexOfSegment(id, out int slot) is >= 0 and int segment && state.Segments[segment].HasVector(slot) && plan.Filter!(id))
            {
                places[count++] = new Place(segment, slot);
            }
        }

        return places[..count];
    }

    [MethodImpl(Simd.Hot)]
    private void Rescore(ReadOnlySpan<Place> slots, in ExactQuery query, Segment[] segments)
    {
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
                Offer(segments[slots[at].Segment], slots[at].Index, query, null);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void ScoreAll(in ExactQuery query, in CellPlan plan)
    {
        foreach (Segment segment in plan.Segments)
        {
            for (int slot = 0; slot < segment.Slots; slot++)
            {
                if (segment.IsSearched(slot))
                {
                    Offer(segment, slot, query, plan.Filter);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer(Segment segment, int slot, in ExactQuery query, Predicate<long>? filter)
    {
        float distance = HitOrder.Signed(query.DistanceTo(segment.VectorAt(slot)));
        if (!HitOrder.IsBefore(_nearest.Worst, new Hit(long.MinValue, distance)))
        {
            _nearest.Offer(new Hit(segment.IdAt(slot), distance), filter);
        }
    }
}
