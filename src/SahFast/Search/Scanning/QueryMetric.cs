using System.Runtime.CompilerServices;
using SahFast.Bits;

namespace SahFast.Search.Scanning;

/// <summary>The distances that are computed from codes.</summary>
internal enum MetricKind
{
    Hamming,
    Spherical,
    Asymmetric,
}

/// <summary>
/// One query's distance to codes: a program whose sums rule out most codes, and the exact distance of the rest.
/// Each distance follows from an integer sum of weights over the differing bits, so no order of summation can change it.
/// </summary>
internal sealed class QueryMetric(PlaneLayout layout)
{
    private const float SphericalOffset = 0.1f;
    private const int MissingOneShift = 16;
    private const double AsymmetricTotal = 1 << 30;

    // Covers the rounding of a distance to a float, when a bound is turned back into a sum.
    private const double RoundingSlack = 1 + 1e-6;

    private readonly byte[] _code = new byte[layout.CodeBytes];
    private readonly int[] _weights = new int[layout.Bits];
    private int _sumOfZeroCode;
    private int _ones;
    private double _unit;
    private double _limitPerDistance;

    public MetricKind Kind { get; private set; }

    public ReadOnlySpan<byte> Code => _code;

    /// <summary>Gives the Hamming distance itself, and for the other metrics a bound.</summary>
    public SumProgram Program { get; } = new(layout);

    public void SetCode(ReadOnlySpan<byte> code, MetricKind metric)
    {
        code.CopyTo(_code);
        (Kind, _ones) = (metric, PackedCode.CountOnes(code));
        _limitPerDistance = metric == MetricKind.Spherical ? (_ones + SphericalOffset) * RoundingSlack : 1;

        // The high half of a spherical sum counts the query's ones that a code lacks.
        int extraForOne = metric == MetricKind.Spherical ? 1 << MissingOneShift : 0;
        _sumOfZeroCode = _ones * (1 + extraForOne);
        for (int bit = 0; bit < _weights.Length; bit++)
        {
            _weights[bit] = 1 - (PackedCode.Bit(code, bit) * (2 + extraForOne));
        }

        Program.SetHamming(code);
    }

    /// <summary>Takes the encoder's outputs, whose signs are the query's bits.</summary>
    public void SetOutputs(ReadOnlySpan<float> outputs, MetricKind metric)
    {
        SignBits.ToCode(outputs, _code);
        if (metric == MetricKind.Asymmetric)
        {
            SetAsymmetricWeights(outputs);
        }
        else
        {
            SetCode(_code, metric);
        }
    }

    /// <summary>The most that <see cref="Program"/> gives for a code within <paramref name="distance"/>.</summary>
    public int Limit(float distance) => (int)Math.Min(distance * _limitPerDistance, int.MaxValue);

    /// <summary>What <see cref="Distance"/> needs of the codes at one bit of each 32-bit word of a strip.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SumColumn(in PlaneWindow window, int strip, int column, Span<int> sums) => window.SumColumn(strip, column, _weights, sums);

    /// <summary>The distance of a code whose ones weigh <paramref name="weightOfOnes"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Distance(int weightOfOnes)
    {
        int sum = _sumOfZeroCode + weightOfOnes;
        return Kind switch
        {
            MetricKind.Hamming => sum,
            MetricKind.Spherical => (ushort)sum / (_ones - (sum >> MissingOneShift) + SphericalOffset),
            _ => (float)(sum * _unit),
        };
    }

    // The program's weights are rounded down, so its sum is a lower bound. Longer codes gather more error and get more digits.
    private void SetAsymmetricWeights(ReadOnlySpan<float> outputs)
    {
        double total = 0, largest = 0;
        foreach (float output in outputs)
        {
            total += Math.Abs(output);
            largest = Math.Max(largest, Math.Abs(output));
        }

        int digits = outputs.Length <= 64 ? 4 : outputs.Length <= 256 ? 5 : SumProgram.MaxDigits;
        (Kind, _unit, _sumOfZeroCode) = (MetricKind.Asymmetric, total == 0 ? 1 : total / AsymmetricTotal, 0);
        int step = ((int)Math.Round(largest / _unit) >> digits) + 1;
        Span<byte> coarse = stackalloc byte[outputs.Length];
        for (int bit = 0; bit < outputs.Length; bit++)
        {
            int weight = (int)Math.Round(Math.Abs(outputs[bit]) / _unit);
            int one = PackedCode.Bit(_code, bit);
            coarse[bit] = (byte)(weight / step);
            _weights[bit] = weight * (1 - (2 * one));
            _sumOfZeroCode += weight * one;
        }

        _limitPerDistance = RoundingSlack / (_unit * step);
        Program.SetWeighted(_code, coarse, digits);
    }
}
