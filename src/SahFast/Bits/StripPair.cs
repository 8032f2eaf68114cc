using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static SahFast.Bits.Vector512Lanes;

namespace SahFast.Bits;

/// <summary>Two neighbouring 512-bit strips of a plane. They share each address, and one's adders hide the other's latency.</summary>
internal readonly struct StripPair
{
    private const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    // Truth tables, indexed by the three inputs from the high bit down.
    private const byte OddTable = 0x96;
    private const byte MajorityTable = 0xE8;
    private const byte CarryFromSumTable = 0xD4;

    private readonly Vector512<int> _first;
    private readonly Vector512<int> _second;

    [MethodImpl(Inline)]
    private StripPair(Vector512<int> first, Vector512<int> second)
    {
        _first = first;
        _second = second;
    }

    public static StripPair Ones
    {
        [MethodImpl(Inline)]
        get => new(Vector512<int>.AllBitsSet, Vector512<int>.AllBitsSet);
    }

    /// <summary>With a base for each strip, the loads scale the offset themselves. One base would cost an instruction more.</summary>
    [MethodImpl(Inline)]
    public static unsafe StripPair Read(long* first, long* second, nuint offset) =>
        new(Vector512.Load((int*)(first + offset)), Vector512.Load((int*)(second + offset)));

    /// <summary>A full adder in two instructions a strip. The carry comes from the new sum, so that no input needs a copy.</summary>
    [MethodImpl(Inline)]
    public static StripPair Add(ref StripPair sum, StripPair a, StripPair b)
    {
        sum = new(Ternary(sum._first, a._first, b._first, OddTable), Ternary(sum._second, a._second, b._second, OddTable));
        return new(
            Ternary(a._first, b._first, sum._first, CarryFromSumTable), Ternary(a._second, b._second, sum._second, CarryFromSumTable));
    }

    /// <summary>A half adder, which returns the carry.</summary>
    [MethodImpl(Inline)]
    public static StripPair Add(ref StripPair sum, StripPair a)
    {
        var carry = new StripPair(sum._first & a._first, sum._second & a._second);
        sum = new(sum._first ^ a._first, sum._second ^ a._second);
        return carry;
    }

    /// <summary>AND with <paramref name="other"/> if <paramref name="mask"/> is 0, and OR if it is -1.</summary>
    [MethodImpl(Inline)]
    public StripPair Majority(StripPair other, int mask)
    {
        var third = Vector512.Create(mask);
        return new(Ternary(_first, other._first, third, MajorityTable), Ternary(_second, other._second, third, MajorityTable));
    }

    /// <summary>Whether every bit is that of <paramref name="mask"/>, which is 0 or -1.</summary>
    [MethodImpl(Inline)]
    public bool IsAll(int mask)
    {
        var all = Vector512.Create(mask);
        return ((_first ^ all) | (_second ^ all)) == Vector512<int>.Zero;
    }
}
