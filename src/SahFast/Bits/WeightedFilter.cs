using System.Numerics;
using System.Runtime.CompilerServices;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Bits;

/// <summary>
/// The scan for a sum of small integer weights over the bits that differ from the query's. It takes one binary digit of the
/// weights at a time, from the lowest: add the planes whose weight has that digit, compare the counter's last bit, halve.
/// </summary>
internal sealed unsafe class WeightedFilter(PlaneLayout layout) : PlaneFilter(layout)
{
    public const int MaxDigits = 6;

    private readonly int[] _counts = new int[MaxDigits];
    private int[] _terms = [];
    private int _digits;

    /// <summary>Each weight is below 2 to the power of <paramref name="digits"/>.</summary>
    public void SetQuery(ReadOnlySpan<byte> code, ReadOnlySpan<byte> weights, int digits)
    {
        Span<int> terms = Buffers.Take(ref _terms, 2 * digits * Layout.Bits);
        for (int digit = 0; digit < digits; digit++)
        {
            int count = 0;
            for (int bit = 0; bit < Layout.Bits; bit++)
            {
                (terms[2 * count], terms[(2 * count) + 1]) = (bit * PlaneBytes, -PackedCode.Bit(code, bit));
                count += (weights[bit] >> digit) & 1;
            }

            _counts[digit] = count;
            terms = terms[(2 * count)..];
        }

        _digits = digits;
        Levels = digits - 1 + Math.Max(RegisterLevels, BitLength(2 * Layout.Bits));
    }

    public override void SetLimit(int limit) => SetThreshold(Math.Min(limit, 1 << Levels) + 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Find(ReadOnlySpan<byte> blocks, int strip, int end, StripResult result)
    {
        fixed (byte* start = blocks)
        fixed (int* terms = _terms, addend = &Addend)
        {
            return Vector.IsHardwareAccelerated
                ? Find<Vector<int>, VectorLanes>(start, strip, end, terms, addend, (Vector<int>*)result.Start)
                : Find<long, ScalarLanes>(start, strip, end, terms, addend, (long*)result.Start);
        }
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Find<T, TLanes>(byte* blocks, int strip, int end, int* firstTerms, int* addend, T* result)
        where T : unmanaged
        where TLanes : ILanes<T>
    {
        int highLevels = Levels - (_digits - 1) - RegisterLevels;
        for (; strip < end; strip++)
        {
            byte* start = blocks + Strips.Offset(strip, BlockBytes);
            var planes = new Strip(start, start + AheadBytes);
            PlaneCounter<T, TLanes, DifferingTerms<T, TLanes>> counter = default;
            T* high = result + 1;
            for (int level = 0; level < highLevels; level++)
            {
                high[level] = default;
            }

            T carry = TLanes.Broadcast(-1);
            int* terms = firstTerms;
            for (int digit = 0; ; digit++)
            {
                counter.Add(planes, terms, _counts[digit], high, high + highLevels);
                if (digit == _digits - 1)
                {
                    break;
                }

                terms += 2 * _counts[digit];
                carry = TLanes.Majority(counter.Ones, TLanes.Broadcast(addend[digit]), carry);
                high[highLevels] = default;
                counter.ShiftDown(*high++);
            }

            *result = TLanes.Xor(counter.CarryOut(carry, addend + _digits - 1, high, high + highLevels), TLanes.Broadcast(-1));
            if (!TLanes.IsZero(*result))
            {
                break;
            }
        }

        return strip;
    }
}
