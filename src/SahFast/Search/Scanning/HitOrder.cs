using System.Runtime.CompilerServices;

namespace SahFast.Search.Scanning;

/// <summary>Quickselect and quicksort by distance and then id, with no branch on a comparison and no allocation.</summary>
internal static class HitOrder
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsBefore(Hit left, Hit right)
    {
        // Floats that are not negative order as their bits do, and a lower id borrows one from the distance.
        int borrow = Unsafe.BitCast<bool, byte>(left.Id < right.Id);
        return (long)BitConverter.SingleToInt32Bits(left.Distance) - borrow < BitConverter.SingleToInt32Bits(right.Distance);
    }

    /// <summary>
    /// Makes a distance that may be negative order as its bits do, and back again. Hamming scans never need it, and do not pay for it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Signed(float distance)
    {
        int bits = BitConverter.SingleToInt32Bits(distance);
        return BitConverter.Int32BitsToSingle(bits < 0 ? int.MinValue - bits : bits);
    }

    /// <summary>Puts the hit of rank <paramref name="rank"/> in its place, with the nearer ones before it.</summary>
    public static void Select(Span<Hit> hits, int rank)
    {
        for (int pivot; hits.Length > 1 && (pivot = Partition(hits)) != rank;)
        {
            hits = rank < pivot ? hits[..pivot] : hits[(pivot + 1)..];
            rank -= rank < pivot ? 0 : pivot + 1;
        }
    }

    public static void Sort(Span<Hit> hits)
    {
        while (hits.Length > 1)
        {
            // Recursing into the shorter side bounds the stack.
            int pivot = Partition(hits);
            bool leftIsShorter = pivot < hits.Length / 2;
            Sort(leftIsShorter ? hits[..pivot] : hits[(pivot + 1)..]);
            hits = leftIsShorter ? hits[(pivot + 1)..] : hits[..pivot];
        }
    }

    // The pivot's place is a hash, since hits arrive in patterns that would defeat any fixed choice.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Partition(Span<Hit> hits)
    {
        int chosen = (int)Math.BigMul((ulong)(hits[0].Id + hits.Length) * 0x9E3779B97F4A7C15, (ulong)hits.Length, out _);
        Hit pivot = hits[chosen];
        hits[chosen] = hits[^1];
        int before = 0;
        for (int at = 0; at < hits.Length - 1; at++)
        {
            // Field by field: loading a whole hit would stall on the two stores that have just written it.
            Hit hit = hits[at];
            hits[at] = new Hit(hits[before].Id, hits[before].Distance);
            hits[before] = hit;
            before += Unsafe.BitCast<bool, byte>(IsBefore(hit, pivot));
        }

        hits[^1] = hits[before];
        hits[before] = pivot;
        return before;
    }
}
