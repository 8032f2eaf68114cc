using System.Runtime.CompilerServices;

namespace SahFast.Search.Scanning;

/// <summary>
/// The nearest hits so far, within a radius. Hits pile up unsorted and are cut back when there are half as many again as
/// wanted: a few more pass than with a heap, at a small fraction of the cost for each.
/// </summary>
internal sealed class NearestHits
{
    private Hit[] _hits = new Hit[16];
    private int _count;
    private int _cutAt;

    /// <summary>No hit after this one can be among the nearest: at first the radius, then the last hit that a cut kept.</summary>
    public Hit Worst { get; private set; }

    /// <summary>Whether <see cref="Worst"/> is a real hit.</summary>
    public bool IsFull { get; private set; }

    public int Capacity { get; private set; }

    public void Reset(int capacity, float radius)
    {
        _ = Buffers.Take(ref _hits, Room(capacity));
        (Capacity, _cutAt, _count, IsFull, Worst) = (capacity, capacity, 0, false, new Hit(long.MaxValue, Math.Abs(radius)));
    }

    /// <summary>For hits whose distances went through <see cref="HitOrder.Signed"/>.</summary>
    public void ResetSigned(int capacity, float radius)
    {
        Reset(capacity, radius);
        Worst = Worst with { Distance = HitOrder.Signed(radius) };
    }

    /// <summary>Keeps a hit that is near enough, if <paramref name="filter"/> then accepts it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(Hit hit, Predicate<long>? filter = null)
    {
        if (!HitOrder.IsBefore(Worst, hit) && filter?.Invoke(hit.Id) != false)
        {
            _hits[_count++] = hit;
            if (_count == _cutAt)
            {
                Cut();
            }
        }
    }

    public void Offer(ReadOnlySpan<Hit> hits)
    {
        foreach (Hit hit in hits)
        {
            Offer(hit);
        }
    }

    /// <summary>Drops the surplus, which makes <see cref="Worst"/> as tight as it can be, and returns the hits in no order.</summary>
    public Span<Hit> Cut()
    {
        if (_count > Capacity || (_count == Capacity && !IsFull))
        {
            HitOrder.Select(_hits.AsSpan(0, _count), Capacity - 1);
            (_count, _cutAt, IsFull, Worst) = (Capacity, Room(Capacity), true, _hits[Capacity - 1]);
        }

        return _hits.AsSpan(0, _count);
    }

    /// <summary>Copies the hits out, nearest first and as many as fit, and returns their number.</summary>
    public int Drain(Span<Hit> destination)
    {
        Span<Hit> hits = Cut();
        HitOrder.Sort(hits);
        hits = hits[..Math.Min(hits.Length, destination.Length)];
        hits.CopyTo(destination);
        return hits.Length;
    }

    /// <summary>The same after <see cref="ResetSigned"/>.</summary>
    public int DrainSigned(Span<Hit> destination)
    {
        int count = Drain(destination);
        foreach (ref Hit hit in destination[..count])
        {
            hit = hit with { Distance = HitOrder.Signed(hit.Distance) };
        }

        return count;
    }

    private static int Room(int capacity) => (int)Math.Min(Array.MaxLength, capacity + (capacity / 2) + 1L);
}
