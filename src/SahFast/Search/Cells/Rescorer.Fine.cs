using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>The same by finer codes. Those lie in order of position, so only an item that becomes a hit needs its slot.</summary>
internal sealed partial class Rescorer
{
    [MethodImpl(Simd.Hot)]
    private void RankFinely(FineQuery fine, ReadOnlySpan<float> vector, ReadOnlySpan<Place> positions, in CellPlan plan)
    {
        Segment[] segments = plan.Segments;
        Span<float> distances = Buffers.Take(ref _distances, _count = positions.Length);
        Nearest.ResetSigned(plan.Hits, plan.Radius);

        // The codes arrive while the query's products are taken.
        foreach (Place place in positions[..Math.Min(positions.Length, TouchedPages)])
        {
            segments[place.Segment].Cells!.PrefetchFine(place.Index);
        }

        fine.Start(vector);
        for (int at = 0; at < positions.Length; at++)
        {
            (Segment segment, int position) = (segments[positions[at].Segment], positions[at].Index);
            distances[at] = fine.DistanceAt(segment.Cells!, position);
            if (!HitOrder.IsBefore(Nearest.Worst, new Hit(long.MinValue, HitOrder.Signed(distances[at]))))
            {
                Nearest.Offer(new Hit(segment.IdAtPosition(position), HitOrder.Signed(distances[at])));
            }
        }
    }

    private void RankSlotsFinely(FineQuery fine, ReadOnlySpan<float> vector, ReadOnlySpan<Place> slots, in CellPlan plan)
    {
        Span<Place> positions = Buffers.Take(ref _slots, slots.Length);
        for (int at = 0; at < slots.Length; at++)
        {
            positions[at] = slots[at] with { Index = plan.Segments[slots[at].Segment].PositionOf(slots[at].Index) };
        }

        RankFinely(fine, vector, positions, plan);
    }

    [MethodImpl(Simd.Hot)]
    private static void RankAllFinely(FineQuery fine, ReadOnlySpan<float> vector, NearestHits nearest, in CellPlan plan)
    {
        fine.Start(vector);
        foreach (Segment segment in plan.Segments)
        {
            CellBlocks cells = segment.Cells!;
            for (int position = 0, end = cells.WithVectors; position < end; position++)
            {
                int slot = cells.SlotAt(position);
                if (!segment.Removed.Contains(slot) && HitOrder.Signed(fine.DistanceAt(cells, position)) is var distance
                    && !HitOrder.IsBefore(nearest.Worst, new Hit(long.MinValue, distance)))
                {
                    nearest.Offer(new Hit(segment.IdAt(slot), distance), plan.Filter);
                }
            }
        }
    }
}
