using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>Where an item lies: its segment's number in a snapshot, and its position or its slot there.</summary>
internal readonly record struct Place(int Segment, int Index);

/// <summary>
/// The items with the lowest values so far. They pile up unsorted and are cut back now and then. An id is looked up only to
/// break a tie at the cut, so what is kept depends on the items alone and not on the order in which they came.
/// </summary>
/// <param name="ready">The capacity to have room for from the start.</param>
internal sealed class Shortlist(int ready)
{
    private float[] _values = new float[3 * ready];
    private Place[] _places = new Place[3 * ready];
    private long[] _tiedIds = new long[3 * ready];
    private int _capacity;
    private int _cutAt;

    /// <summary>No item with a greater value can stay.</summary>
    public float Bound { get; private set; }

    public int Count { get; private set; }

    public ReadOnlySpan<float> Values => _values.AsSpan(0, Count);

    /// <summary>By position.</summary>
    public Span<Place> Places => _places.AsSpan(0, Count);

    /// <param name="capacity">How many to keep.</param>
    /// <param name="bound">The greatest value to keep.</param>
    /// <param name="burst">The most that are added between two calls of <see cref="CutIfDue"/>.</param>
    public void Reset(int capacity, float bound, int burst)
    {
        _capacity = capacity;
        _cutAt = capacity + 1;
        int room = (int)Math.Min(Array.MaxLength, (long)CutAt(capacity) + burst);
        _ = Buffers.Take(ref _values, room);
        _ = Buffers.Take(ref _places, room);
        _ = Buffers.Take(ref _tiedIds, room);
        Bound = Math.Min(bound, float.MaxValue);
        Count = 0;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ReadOnlySpan<float> values, ReadOnlySpan<int> positions, int segment)
    {
        Span<float> newValues = _values.AsSpan(Count);
        Span<Place> newPlaces = _places.AsSpan(Count);
        float bound = Bound;
        int added = 0;
        for (int at = 0; at < values.Length; at++)
        {
            newValues[added] = values[at];
            newPlaces[added] = new Place(segment, positions[at]);
            added += Unsafe.BitCast<bool, byte>(values[at] <= bound);
        }

        Count += added;
    }

    /// <summary>Tightens the bound if enough has piled up, and says whether it did.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CutIfDue(Segment[] segments)
    {
        if (Count < _cutAt)
        {
            return false;
        }

        Cut(_capacity + (_capacity / 4), segments);
        _cutAt = CutAt(_capacity);
        return true;
    }

    /// <summary>Leaves no more than the capacity.</summary>
    public void Finish(Segment[] segments) => Cut(_capacity, segments);

    private static int CutAt(int capacity) => (int)Math.Min(Array.MaxLength, (2L * capacity) + 16);

    [MethodImpl(Simd.Hot)]
    private void Cut(int most, Segment[] segments)
    {
        if (Count <= _capacity)
        {
            return;
        }

        Span<float> values = _values.AsSpan(0, Count);
        Span<Place> places = _places.AsSpan(0, Count);
        (float least, float greatest) = Selection.Extremes(values);
        float bound = Bound = Selection.Threshold(values, _capacity, most, least, greatest).Threshold;
        int kept = 0;
        for (int at = 0; at < values.Length; at++)
        {
            float value = values[at];
            values[kept] = value;
            places[kept] = places[at];
            kept += Unsafe.BitCast<bool, byte>(value <= bound);
        }

        Count = kept;
        if (kept > most)
        {
            BreakTies(segments);
        }
    }

    private void BreakTies(Segment[] segments)
    {
        int below = 0;
        for (int at = 0; at < Count; at++)
        {
            if (_values[at] < Bound)
            {
                (_values[at], _values[below]) = (_values[below], _values[at]);
                (_places[at], _places[below]) = (_places[below], _places[at]);
                below++;
            }
        }

        Span<Place> tied = _places.AsSpan(below..Count);
        for (int at = 0; at < tied.Length; at++)
        {
            _tiedIds[at] = segments[tied[at].Segment].IdAtPosition(tied[at].Index);
        }

        _tiedIds.AsSpan(0, tied.Length).Sort(tied);
        Count = _capacity;
    }
}
