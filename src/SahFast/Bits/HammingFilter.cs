using System.Numerics;
using System.Runtime.CompilerServices;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Bits;

/// <summary>
/// The Hamming scan, which reads at most half of the planes. With z a code's stored count of zeros and s its ones in the planes
/// chosen, the distance is L + |q| − (z + 2s) if those are the query's ones, and (z + 2s) − (L − |q|) if they are its zeros.
/// </summary>
internal sealed unsafe class HammingFilter(PlaneLayout layout) : PlaneFilter(layout)
{
    private readonly int[] _terms = new int[(layout.Bits / 2) + 1];
    private readonly int _countPlanes = layout.CountPlanes;
    private int _termCount;
    private int _queryOnes;
    private bool _sumsOnes;

    public void SetQuery(ReadOnlySpan<byte> code)
    {
        _queryOnes = PackedCode.CountOnes(code);
        _sumsOnes = 2 * _queryOnes <= Layout.Bits;
        int other = _sumsOnes ? 0 : 1;
        int count = 0;
        for (int bit = 0; bit < Layout.Bits; bit++)
        {
            _terms[count] = bit * PlaneBytes;
            count += PackedCode.Bit(code, bit) ^ other;
        }

        _termCount = count;
        Levels = Math.Max(1 + RegisterLevels, BitLength(Layout.Bits + count + 1));
    }

    public override void SetLimit(int limit)
    {
        limit = Math.Min(limit, Layout.Bits);
        SetThreshold(_sumsOnes ? Layout.Bits + _queryOnes - limit : Layout.Bits - _queryOnes + limit + 1);
    }

    /// <summary>The distance of a code in the strip last found.</summary>
    public int Distance(StripResult result, int word, int column)
    {
        int sum = result.Sum(word, column, Levels);
        return _sumsOnes ? Layout.Bits + _queryOnes - sum : sum - Layout.Bits + _queryOnes;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int Find(ReadOnlySpan<byte> blocks, int strip, int end, StripResult result)
    {
        fixed (byte* start = blocks)
        fixed (int* terms = _terms, addend = &Addend)
        {
            byte* sums = result.Start;
            return !Vector.IsHardwareAccelerated ? Find<long, ScalarLanes, CachedTerms<long>>(start, strip, end, terms, addend, (long*)sums)
                : Streams ? Find<Vector<int>, VectorLanes, StreamedTerms<Vector<int>>>(start, strip, end, terms, addend, (Vector<int>*)sums)
                : Find<Vector<int>, VectorLanes, CachedTerms<Vector<int>>>(start, strip, end, terms, addend, (Vector<int>*)sums);
        }
    }

    [SkipLocalsInit]
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Find<T, TLanes, TTerms>(byte* blocks, int strip, int end, int* terms, int* addend, T* result)
        where T : unmanaged
        where TLanes : ILanes<T>
        where TTerms : ITerms<T>
    {
        int countsOffset = Layout.Bits * PlaneBytes;
        int countPlanes = _countPlanes;
        T* high = result + 2 + RegisterLevels;
        T* highEnd = result + 1 + Levels;
        T passesBelow = TLanes.Broadcast(_sumsOnes ? 0 : -1);
        for (; strip < end; strip++)
        {
            // The counter starts at z / 2, since each plane counts twice.
            byte* planes = blocks + Strips.Offset(strip, BlockBytes);
            var zeros = new Strip(planes + countsOffset, planes + countsOffset + AheadBytes);
            T lowest = TTerms.Read(zeros, 0);
            PlaneCounter<T, TLanes, TTerms> counter;
            counter.Ones = TTerms.Read(zeros, PlaneBytes);
            counter.Twos = TTerms.Read(zeros, 2 * PlaneBytes);
            counter.Fours = TTerms.Read(zeros, 3 * PlaneBytes);
            counter.Eights = TTerms.Read(zeros, 4 * PlaneBytes);
            counter.Sixteens = countPlanes > 5 ? TTerms.Read(zeros, 5 * PlaneBytes) : default;
            int plane = 6;
            for (T* level = high; level < highEnd; level++, plane++)
            {
                *level = plane < countPlanes ? TTerms.Read(zeros, (uint)plane * PlaneBytes) : default;
            }

            counter.Add(new Strip(planes, planes + AheadBytes), terms, _termCount, high, highEnd);
            T carry = TLanes.Majority(lowest, TLanes.Broadcast(*addend), TLanes.Broadcast(-1));
            T passed = TLanes.Xor(counter.CarryOut(carry, addend + 1, high, highEnd), passesBelow);
            if (!TLanes.IsZero(passed))
            {
                (result[0], result[1], result[2], result[3]) = (passed, lowest, counter.Ones, counter.Twos);
                (result[4], result[5], result[6]) = (counter.Fours, counter.Eights, counter.Sixteens);
                break;
            }
        }

        return strip;
    }
}
