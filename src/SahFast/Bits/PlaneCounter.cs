using System.Runtime.CompilerServices;

namespace SahFast.Bits;

/// <summary>
/// One counter a lane, summing planes by a tree of carry-save adders (Harley and Seal) at five instructions a plane.
/// Its five low bits stay in registers; the higher ones, which change rarely, are in memory.
/// </summary>
internal unsafe struct PlaneCounter<T, TLanes, TTerms>
    where T : unmanaged
    where TLanes : ILanes<T>
    where TTerms : ITerms<T>
{
    public T Ones;
    public T Twos;
    public T Fours;
    public T Eights;
    public T Sixteens;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(Strip strip, int* terms, int count, T* high, T* highEnd)
    {
        // Carries of weight 16 enter in pairs, which halves the trips to memory.
        T pending = AddUpTo15(strip, terms, count);
        terms += (count & 15) * TTerms.Stride;
        int groups = count >> 4;
        for (int group = 0; group <= groups; group++)
        {
            T carry = default;
            if (group < groups)
            {
                carry = TLanes.FullAdd(ref Eights, Add8(strip, terms, 0), Add8(strip, terms, 8));
                terms += 16 * TTerms.Stride;
            }

            if ((group & 1) != 0)
            {
                pending = carry;
                continue;
            }

            carry = TLanes.FullAdd(ref Sixteens, pending, carry);
            for (T* level = high; level < highEnd; level++)
            {
                carry = TLanes.HalfAdd(ref *level, carry);
            }
        }
    }

    /// <summary>Halves every counter; <paramref name="next"/> is the lowest of the bits in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void ShiftDown(T next) => (Ones, Twos, Fours, Eights, Sixteens) = (Twos, Fours, Eights, Sixteens, next);

    /// <summary>The carry out of the counter plus a constant, whose bits <paramref name="addend"/> holds as masks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T CarryOut(T carry, int* addend, T* high, T* highEnd)
    {
        carry = TLanes.Majority(Ones, TLanes.Broadcast(addend[0]), carry);
        carry = TLanes.Majority(Twos, TLanes.Broadcast(addend[1]), carry);
        carry = TLanes.Majority(Fours, TLanes.Broadcast(addend[2]), carry);
        carry = TLanes.Majority(Eights, TLanes.Broadcast(addend[3]), carry);
        carry = TLanes.Majority(Sixteens, TLanes.Broadcast(addend[4]), carry);
        for (addend += 5; high < highEnd; high++, addend++)
        {
            carry = TLanes.Majority(*high, TLanes.Broadcast(*addend), carry);
        }

        return carry;
    }

    // Each binary digit of the count brings a tree of its own size, so no list needs padding.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T AddUpTo15(Strip strip, int* terms, int count)
    {
        T carry = default;
        if ((count & 1) != 0)
        {
            carry = TLanes.HalfAdd(ref Ones, TTerms.Load(strip, terms, 0));
        }

        carry = (count & 2) == 0
            ? TLanes.HalfAdd(ref Twos, carry)
            : TLanes.FullAdd(ref Twos, carry, Add2(strip, terms + ((count & 1) * TTerms.Stride), 0));
        carry = (count & 4) == 0
            ? TLanes.HalfAdd(ref Fours, carry)
            : TLanes.FullAdd(ref Fours, carry, Add4(strip, terms + ((count & 3) * TTerms.Stride), 0));
        return (count & 8) == 0
            ? TLanes.HalfAdd(ref Eights, carry)
            : TLanes.FullAdd(ref Eights, carry, Add8(strip, terms + ((count & 7) * TTerms.Stride), 0));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Add8(Strip strip, int* terms, int first) =>
        TLanes.FullAdd(ref Fours, Add4(strip, terms, first), Add4(strip, terms, first + 4));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Add4(Strip strip, int* terms, int first) =>
        TLanes.FullAdd(ref Twos, Add2(strip, terms, first), Add2(strip, terms, first + 2));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Add2(Strip strip, int* terms, int first) =>
        TLanes.FullAdd(ref Ones, TTerms.Load(strip, terms, first), TTerms.Load(strip, terms, first + 1));
}
