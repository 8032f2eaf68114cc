using System.Numerics.Tensors;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Baselines.Ba;

/// <summary>The exact minimum of bᵀAb − 2tᵀb over b in {−1, 1}ᴸ, for short codes. The quadratic term is tabulated once for all t.</summary>
internal sealed class CodeEnumeration
{
    private const int MaxLowBits = 8;

    private readonly int _bits;
    private readonly int _lowBits;
    private readonly float[] _quadratic;

    public CodeEnumeration(Matrix<float> a)
    {
        (_bits, _lowBits) = (a.Rows, Math.Min(a.Rows, MaxLowBits));
        _quadratic = new float[1 << _bits];
        var code = new float[_bits];
        var product = new float[_bits];
        for (int number = 0; number < _quadratic.Length; number++)
        {
            Unpack(number, code);
            Gemv.Multiply<float>(a, code, product);
            _quadratic[number] = TensorPrimitives.Dot(code, product);
        }
    }

    public void Solve(ReadOnlySpan<float> target, Span<float> code)
    {
        // The linear term is a sum of one entry for the low bits and one for the high.
        Span<float> low = stackalloc float[1 << _lowBits], high = stackalloc float[1 << (_bits - _lowBits)],
            costs = stackalloc float[low.Length];
        TabulateLinear(target[.._lowBits], low);
        TabulateLinear(target[_lowBits..], high);
        (float Cost, int Number) best = (float.PositiveInfinity, 0);
        for (int upper = 0; upper < high.Length; upper++)
        {
            TensorPrimitives.Add(_quadratic.AsSpan(upper << _lowBits, low.Length), low, costs);
            float least = TensorPrimitives.Min<float>(costs);
            if (least + high[upper] < best.Cost)
            {
                best = (least + high[upper], (upper << _lowBits) + costs.IndexOf(least));
            }
        }

        Unpack(best.Number, code);
    }

    // −2tᵀb for each b, less a constant.
    private static void TabulateLinear(ReadOnlySpan<float> target, Span<float> table)
    {
        table[0] = 0;
        for (int bit = 0; bit < target.Length; bit++)
        {
            TensorPrimitives.Add(table[..(1 << bit)], -4 * target[bit], table.Slice(1 << bit, 1 << bit));
        }
    }

    private static void Unpack(int number, Span<float> code)
    {
        for (int bit = 0; bit < code.Length; bit++)
        {
            code[bit] = (2 * ((number >> bit) & 1)) - 1;
        }
    }
}
