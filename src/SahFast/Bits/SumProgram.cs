using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static SahFast.Bits.PlaneLayout;

namespace SahFast.Bits;

/// <summary>
/// One step of a sum: adds eight planes of weight 2^level to that level and the next two, and leaves a plane of carries.
/// </summary>
internal struct SumPass
{
    public const int Width = 8;
    public const int LevelsChanged = 3;

    /// <summary>Planes of the codes, or as their complements, slots of <see cref="PlaneSums"/>.</summary>
    public EightNumbers Sources;

    /// <summary>-1 for each source to invert, else 0.</summary>
    public EightNumbers Flips;

    /// <summary>Where the three levels stand before this pass, named as sources are.</summary>
    public (int Ones, int Twos, int Fours) Before;
    public int Level;
    public int CarrySlot;

    /// <summary>Whether the last four sources are padding, as they mostly are at the top of a sum.</summary>
    public bool IsHalf;

    [InlineArray(Width)]
    public struct EightNumbers
    {
        private int _first;
    }
}

/// <summary>A query as the passes that give every code a sum, from which its distance is <c>offset ± sum</c>.</summary>
internal sealed class SumProgram(PlaneLayout layout)
{
    public const int MaxDigits = 6;

    private readonly SumPass[] _filling = new SumPass[MaxLevels(layout)];
    private readonly int[] _filled = new int[MaxLevels(layout)];
    private readonly List<SumPass> _passes = [];
    private readonly List<int> _chosen = new(layout.Bits / 2);
    private int _offset;
    private int _changedLevels;

    public ReadOnlySpan<SumPass> Passes => CollectionsMarshal.AsSpan(_passes);

    /// <summary>Where <see cref="UsesCounts"/>, the planes whose ones count twice.</summary>
    public ReadOnlySpan<int> ChosenPlanes => CollectionsMarshal.AsSpan(_chosen);

    /// <summary>The bits of a sum. One more than the largest sum fits too.</summary>
    public int Levels { get; private set; }

    /// <summary>Whether sums start from the stored counts of zeros, and no source is inverted.</summary>
    public bool UsesCounts { get; private set; }

    /// <summary>Whether a larger sum means a smaller distance.</summary>
    public bool Descends { get; private set; }

    public static int MaxLevels(PlaneLayout layout) => BitLength(layout.Bits) + MaxDigits;

    /// <summary>
    /// The Hamming distance from at most half of the planes. With z a code's count of zeros and s its ones in the planes chosen,
    /// it is L + |q| − (z + 2s) if those are the query's ones, and (z + 2s) − (L − |q|) if they are its zeros.
    /// </summary>
    public void SetHamming(ReadOnlySpan<byte> code)
    {
        int bits = layout.Bits;
        if (layout.CountPlanes == 0)
        {
            Span<byte> units = stackalloc byte[bits];
            units.Fill(1);
            SetWeighted(code, units, digits: 1);
            return;
        }

        int ones = PackedCode.CountOnes(code);
        (UsesCounts, Descends) = (true, 2 * ones <= bits);
        _offset = Descends ? ones + bits : ones - bits;
        Begin(largestSum: bits + Math.Min(ones, bits - ones), mostTerms: bits / 2);
        for (int bit = 0; bit < bits; bit++)
        {
            if (PackedCode.Bit(code, bit) == (Descends ? 1 : 0))
            {
                _chosen.Add(bit);
                Push(1, bit, flip: 0);
            }
        }

        End();
    }

    /// <summary>The sum of the weights, each below 2^digits, of the bits that differ from the query's.</summary>
    public void SetWeighted(ReadOnlySpan<byte> code, ReadOnlySpan<byte> weights, int digits)
    {
        (UsesCounts, Descends, _offset) = (false, false, 0);
        int total = 0;
        foreach (byte weight in weights)
        {
            total += weight;
        }

        Begin(total, mostTerms: digits * weights.Length);
        for (int bit = 0; bit < weights.Length; bit++)
        {
            for (int digit = 0; digit < digits; digit++)
            {
                if (((weights[bit] >> digit) & 1) != 0)
                {
                    Push(digit, bit, -PackedCode.Bit(code, bit));
                }
            }
        }

        End();
    }

    public int Distance(int sum) => Descends ? _offset - sum : _offset + sum;

    /// <summary>The sum that parts the distances up to <paramref name="limit"/> from the others: the least on its upper side.</summary>
    public int Threshold(int limit) => (int)Math.Clamp(Descends ? (long)_offset - limit : (long)limit - _offset + 1, 0, (1 << Levels) - 1);

    /// <summary>Where a level stands after the passes so far: in its slot once changed, and else at its starting value.</summary>
    public int SourceOf(int level) =>
        ((_changedLevels >> level) & 1) != 0 ? ~PlaneSums.SumSlot(level)
        : UsesCounts && level < layout.CountPlanes ? layout.Bits + level
        : ~PlaneSums.ZeroSlot;

    private void Begin(int largestSum, int mostTerms)
    {
        (Levels, _changedLevels) = (BitLength(largestSum + 1), 0);
        _chosen.Clear();
        _passes.Clear();
        _passes.EnsureCapacity((mostTerms / (SumPass.Width - 1)) + (2 * _filling.Length));
    }

    private void End()
    {
        for (int level = 0; level < Levels; level++)
        {
            while (_filled[level] != 0)
            {
                Push(level, ~PlaneSums.ZeroSlot, flip: 0);
            }
        }
    }

    // A pass runs as soon as it is full, so each level needs only eight slots for the carries that wait there.
    private void Push(int level, int source, int flip)
    {
        ref SumPass pass = ref _filling[level];
        (pass.Sources[_filled[level]], pass.Flips[_filled[level]]) = (source, flip);
        if (++_filled[level] < SumPass.Width)
        {
            return;
        }

        int above = level + SumPass.LevelsChanged;
        (_filled[level], pass.Level) = (0, level);
        pass.IsHalf = pass.Sources[SumPass.Width / 2] == ~PlaneSums.ZeroSlot;
        pass.Before = (SourceOf(level), SourceOf(level + 1), SourceOf(level + 2));
        _changedLevels |= 0b111 << level;
        pass.CarrySlot = above < Levels ? PlaneSums.SumSlot(level) + 1 + _filled[above] : PlaneSums.SpareSlot;
        _passes.Add(pass);
        if (above < Levels)
        {
            Push(above, ~pass.CarrySlot, flip: 0);
        }
    }
}
