using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using static SahFast.Bits.StripPair;

namespace SahFast.Bits;

/// <summary>
/// The Hamming sums of many queries, for AVX-512. A step is all the planes of 1,024 codes, and stays in the first-level cache while
/// the queries go through it. Their sums stay in registers, and reach <see cref="PlaneSums"/> only if a code is within the limit.
/// </summary>
internal sealed unsafe class HammingBatch
{
    public const int StepBytes = 2 * PlaneLayout.LineBytes;

    // Eleven levels of two strips and their adders fill the 32 registers.
    private const int MaxLevels = 11;
    private const int RoundPlanes = 16;
    private const int RoundWords = RoundPlanes * sizeof(ushort) / sizeof(ulong);
    private const int Retired = -1;

    // A window's runs are too short for the processor's own prefetcher to get ahead.
    private const int PlanesAhead = 4;

    // Offsets count eight bytes, the most that an address can scale, so that each fits in 16 bits.
    private const int PlaneUnits = StepBytes / sizeof(long);

    private readonly PlaneLayout _layout;
    private readonly PlaneSums _sums;
    private readonly AlignedBytes _tile;
    private readonly int _levels;
    private readonly int _recordBytes;
    private AlignedBytes _records;
    private int _capacity;

    public HammingBatch(PlaneLayout layout, PlaneSums sums, int tileWidth)
    {
        _layout = layout;
        _sums = sums;
        _levels = LevelsOf(layout);
        _tile = new AlignedBytes((tileWidth + StepBytes - 1) / StepBytes * StepPlanes * StepBytes);
        _recordBytes = sizeof(Record) + (RoundsFor(layout.Bits / 2) * RoundPlanes * sizeof(ushort));
    }

    private interface IDepth
    {
        static abstract int Levels { get; }
    }

    // The planes after the stored ones stay zero: the high levels of the counts, and last the padding of a round.
    private int StepPlanes => _layout.Bits + MaxLevels + 1;

    /// <summary>Whether codes have counts of zeros, and sums that fit the registers: from 17 to 1,364 bits.</summary>
    public static bool Suits(PlaneLayout layout) => layout.CountPlanes != 0 && LevelsOf(layout) <= MaxLevels;

    public static bool IsUsedFor(PlaneLayout layout) => Kernels.UsesAvx512 && Suits(layout);

    /// <summary>Makes room for <paramref name="members"/> queries, each of which must then be set or retired.</summary>
    public void Reserve(int members)
    {
        if (_capacity < members)
        {
            _capacity = Math.Max(members, 2 * _capacity);
            _records = new AlignedBytes(_capacity * _recordBytes);
        }
    }

    public void SetQuery(int member, SumProgram program)
    {
        Record* record = RecordOf(member);
        ReadOnlySpan<int> planes = program.ChosenPlanes;
        record->Rounds = RoundsFor(planes.Length);
        record->NoneWithin = program.Descends ? 0 : -1;
        var offsets = new Span<ushort>(record + 1, record->Rounds * RoundPlanes);
        for (int term = 0; term < offsets.Length; term++)
        {
            offsets[term] = (ushort)(PlaneUnits * (term < planes.Length ? planes[term] : StepPlanes - 1));
        }
    }

    public void SetLimit(int member, SumLimit limit)
    {
        Record* record = RecordOf(member);
        for (int level = 0; level < MaxLevels; level++)
        {
            record->ThresholdZeros[level] = ((limit.Threshold >> level) & 1) - 1;
        }
    }

    /// <summary>Leaves a query out until it is set again.</summary>
    public void Retire(int member) => RecordOf(member)->Rounds = Retired;

    /// <summary>Copies a window, no wider than the tile, so that each step's planes lie together.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Load(in PlaneWindow window)
    {
        int stepStride = StepPlanes * StepBytes;
        nint ahead = (nint)(window.Plane(PlanesAhead) - window.Plane(0));
        for (int plane = 0; plane < _layout.Planes; plane++)
        {
            byte* from = window.Plane(plane), to = _tile.Start + (plane * StepBytes);
            int left = window.Bytes;
            for (; left >= StepBytes; left -= StepBytes, from += StepBytes, to += stepStride)
            {
                Simd.Prefetch(from + ahead);
                Simd.Prefetch(from + ahead + PlaneLayout.LineBytes);
                *(StripPair*)to = *(StripPair*)from;
            }

            if (left != 0)
            {
                Unsafe.CopyBlockUnaligned(to, from, PlaneLayout.LineBytes);
            }
        }
    }

    /// <summary>The step from byte <paramref name="first"/> of a loaded window that is <paramref name="bytes"/> wide.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PlaneWindow Step(int first, int bytes) => new(_tile.Start + (first * StepPlanes), StepBytes, Math.Min(StepBytes, bytes - first));

    /// <summary>
    /// The first query from <paramref name="member"/> on that may have a code of the step within its limit, or else
    /// <paramref name="members"/>. That query's sums are left as <see cref="PlaneSums.Compute"/> would leave them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(in PlaneWindow step, int member, int members) => _levels switch
    {
        <= 7 => Find<SevenLevels>(step, member, members),
        <= 9 => Find<NineLevels>(step, member, members),
        _ => Find<ElevenLevels>(step, member, members),
    };

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private int Find<TDepth>(in PlaneWindow step, int member, int members)
        where TDepth : struct, IDepth
    {
        long* first = (long*)step.Plane(0), second = (long*)(step.Plane(0) + PlaneLayout.LineBytes);
        var counts = (StripPair*)step.Plane(_layout.Bits);
        nint recordBytes = _recordBytes;
        for (Record* record = RecordOf(member); member < members; member++, record = (Record*)((byte*)record + recordBytes))
        {
            if (record->Rounds == Retired)
            {
                continue;
            }

            // The sum is z + 2s, so the planes enter at level 1. The JIT drops the levels past the depth, which nothing reads.
            StripPair s1 = counts[1], s2 = counts[2], s3 = counts[3], s4 = counts[4], s5 = counts[5];
            StripPair s6 = counts[6], s7 = counts[7], s8 = counts[8], s9 = counts[9], s10 = counts[10];
            StripPair waiting = default;
            ulong* at = (ulong*)(record + 1);
            for (int left = record->Rounds; left != 0; left--, at += RoundWords)
            {
                StripPair low = Add(ref s3, AddFour(ref s1, ref s2, first, second, at[0]), AddFour(ref s1, ref s2, first, second, at[1]));
                StripPair high = Add(ref s3, AddFour(ref s1, ref s2, first, second, at[2]), AddFour(ref s1, ref s2, first, second, at[3]));
                StripPair carry = Add(ref s4, low, high);

                // Two rounds share a ripple through the high levels. Unrolling them instead would pass the JIT's limit on inlining.
                if ((left & 1) == 0)
                {
                    waiting = carry;
                    continue;
                }

                carry = Add(ref s6, Add(ref s5, carry, waiting));
                if (TDepth.Levels > 7)
                {
                    carry = Add(ref s8, Add(ref s7, carry));
                }

                if (TDepth.Levels > 9)
                {
                    Add(ref s10, Add(ref s9, carry));
                }
            }

            // Whether each sum reaches the threshold, from the lowest bit up, as in SumLimit.
            int* zeros = record->ThresholdZeros;
            StripPair reaches = counts[0].Majority(Ones, zeros[0]).Majority(s1, zeros[1]).Majority(s2, zeros[2]).Majority(s3, zeros[3]);
            reaches = reaches.Majority(s4, zeros[4]).Majority(s5, zeros[5]).Majority(s6, zeros[6]);
            reaches = TDepth.Levels > 7 ? reaches.Majority(s7, zeros[7]).Majority(s8, zeros[8]) : reaches;
            reaches = TDepth.Levels > 9 ? reaches.Majority(s9, zeros[9]).Majority(s10, zeros[10]) : reaches;
            if (reaches.IsAll(record->NoneWithin))
            {
                continue;
            }

            byte* sums = _sums.Sums;
            (Level(sums, 0), Level(sums, 1), Level(sums, 2), Level(sums, 3)) = (counts[0], s1, s2, s3);
            (Level(sums, 4), Level(sums, 5), Level(sums, 6)) = (s4, s5, s6);
            if (TDepth.Levels > 7)
            {
                (Level(sums, 7), Level(sums, 8)) = (s7, s8);
            }

            if (TDepth.Levels > 9)
            {
                (Level(sums, 9), Level(sums, 10)) = (s9, s10);
            }

            break;
        }

        return member;
    }

    // Four offsets come in one word, because a load of any size takes a turn from the 512-bit ones.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static StripPair AddFour(ref StripPair ones, ref StripPair twos, long* first, long* second, ulong offsets)
    {
        StripPair low = Add(ref ones, Read(first, second, (ushort)offsets), Read(first, second, (uint)offsets >> 16));
        StripPair high = Add(ref ones, Read(first, second, (ushort)(offsets >> 32)), Read(first, second, (nuint)(offsets >> 48)));
        return Add(ref twos, low, high);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref StripPair Level(byte* sums, int level) => ref *(StripPair*)(sums + (level * PlaneSums.LevelBytes));

    private static int LevelsOf(PlaneLayout layout) => PlaneLayout.BitLength(layout.Bits + (layout.Bits / 2) + 1);

    private static int RoundsFor(int planes) => (planes + RoundPlanes - 1) / RoundPlanes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Record* RecordOf(int member) => (Record*)(_records.Start + (member * _recordBytes));

    /// <summary>All that the kernel needs of a query. The offsets of its planes follow, in rounds of sixteen.</summary>
    private struct Record
    {
        public int Rounds;

        /// <summary>What comparing gives for a code beyond the limit: 0 or -1.</summary>
        public int NoneWithin;

        /// <summary>-1 for each level at which the threshold has a zero, else 0.</summary>
        public fixed int ThresholdZeros[MaxLevels];
    }

    private readonly struct SevenLevels : IDepth
    {
        public static int Levels => 7;
    }

    private readonly struct NineLevels : IDepth
    {
        public static int Levels => 9;
    }

    private readonly struct ElevenLevels : IDepth
    {
        public static int Levels => MaxLevels;
    }
}
