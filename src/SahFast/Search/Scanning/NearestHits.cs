using System.Runtime.CompilerServices;

namespace SahFast.Search.Scanning;

/// <summary>The nearest hits so far, within a radius: a heap with the worst on top, by distance and then id.</summary>
internal sealed class NearestHits
{
    private Hit[] _heap = [];
    private int _capacity;
    private int _count;

    /// <summary>A hit is kept only if it comes before this one, or while there is room, if it is no farther.</summary>
    public Hit Worst { get; private set; }

    public bool IsFull => _count == _capacity;

    public int Capacity => _capacity;

    /// <summary>The hits, in no order.</summary>
    public ReadOnlySpan<Hit> Unordered => _heap.AsSpan(0, _count);

    public void Reset(int capacity, float radius)
    {
        // One spare place lets a node's second child be read without a test.
        _ = Buffers.Take(ref _heap, capacity + 1);
        (_capacity, _count, Worst) = (capacity, 0, new Hit(long.MaxValue, radius));
        _heap[capacity] = new Hit(long.MinValue, float.NegativeInfinity);
    }

    /// <summary>Keeps a hit that is near enough, if <paramref name="filter"/> then accepts it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Offer(Hit hit, Predicate<long>? filter = null)
    {
        if (!IsBefore(Worst, hit) && filter?.Invoke(hit.Id) != false)
        {
            Add(hit);
        }
    }

    public void Offer(ReadOnlySpan<Hit> hits)
    {
        foreach (Hit hit in hits)
        {
            Offer(hit);
        }
    }

    /// <summary>Moves the hits out, nearest first, and returns their number.</summary>
    public int Drain(Span<Hit> destination)
    {
        int count = _count;
        while (_count > 0)
        {
            destination[--_count] = _heap[0];
            Hit last = _heap[_count];
            _heap[_count] = _heap[_capacity];
            ReplaceTop(last);
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsBefore(Hit left, Hit right) =>
        (left.Distance < right.Distance) | ((left.Distance == right.Distance) & (left.Id < right.Id));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Hit hit)
    {
        if (IsFull)
        {
            ReplaceTop(hit);
        }
        else
        {
            SiftUp(_count++, hit);
        }

        if (IsFull)
        {
            Worst = _heap[0];
        }
    }

    // A new hit mostly belongs near the leaves, so the hole goes all the way down first, with no branch to mispredict.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReplaceTop(Hit hit)
    {
        Hit[] heap = _heap;
        int hole = 0;
        for (int child = 1; child < _count; child = (2 * hole) + 1)
        {
            child += Unsafe.BitCast<bool, byte>(IsBefore(heap[child], heap[child + 1]));
            heap[hole] = heap[child];
            hole = child;
        }

        SiftUp(hole, hit);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SiftUp(int hole, Hit hit)
    {
        Hit[] heap = _heap;
        for (; hole > 0 && IsBefore(heap[(hole - 1) >> 1], hit); hole = (hole - 1) >> 1)
        {
            heap[hole] = heap[(hole - 1) >> 1];
        }

        heap[hole] = hit;
    }
}
