using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>
/// Trellis-coded quantization (Marcellin and Fischer, 1990) on Ungerboeck's code of eight states. A value of R bits has 2^(R+1) levels
/// to choose from, since the two lowest bits of its level both follow from one bit of a path and the three before it. That gains
/// about 0.2 bits a value over rounding, and a level stays a weighted sum of bits, which a search adds up without decoding.
/// </summary>
internal static class Trellis
{
    private const int States = 8;

    // Keeps the sums of squares finite and the levels within an int.
    private const float Reach = 1e6f;

    /// <summary>Bit 0 of the levels, for a path whose earlier steps are in the lower bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Ones(uint path) => path << 2;

    /// <summary>Bit 1 of the levels.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint Twos(uint path) => path ^ (path << 1) ^ (path << 3);

    /// <summary>Viterbi's search, with a lane for each state. A state is the path's last three bits, the newest lowest.</summary>
    /// <param name="values">In units of a level, with level 0 at 0.</param>
    /// <param name="tops">For each value, the most that its level's bits above the lowest two can be.</param>
    /// <param name="levels">Receives the nearest levels that a path allows.</param>
    /// <param name="path">Receives that path, a byte for each bit.</param>
    [MethodImpl(Simd.Hot)]
    public static void Quantize(ReadOnlySpan<float> values, ReadOnlySpan<float> tops, Span<int> levels, Span<byte> path)
    {
        Vector256<float> afterZero = Vector256.Create(0f, 2, 2, 0, 1, 3, 3, 1);
        Vector256<float> afterOne = Vector256.Create(2f, 0, 0, 2, 3, 1, 1, 3);
        Vector256<float> costs = Vector256.Create(float.PositiveInfinity).WithElement(0, 0);
        for (int at = 0; at < values.Length; at++)
        {
            Vector256<float> value = Vector256.Create(float.ClampNative(values[at], -Reach, Reach));
            Vector256<float> top = Vector256.Create(tops[at]);
            Vector256<float> zero = Vector256.Shuffle(costs, Vector256.Create(0, 0, 1, 1, 2, 2, 3, 3)) + Error(value - afterZero, top);
            Vector256<float> one = Vector256.Shuffle(costs, Vector256.Create(4, 4, 5, 5, 6, 6, 7, 7)) + Error(value - afterOne, top);
            path[at] = (byte)Vector256.LessThan(one, zero).ExtractMostSignificantBits();
            costs = Vector256.MinNative(zero, one);
        }

        int state = 0;
        for (int other = 1; other < States; other++)
        {
            state = costs[other] < costs[state] ? other : state;
        }

        for (int at = values.Length - 1; at >= 0; at--)
        {
            int oldest = (path[at] >> state) & 1;
            int low = (((state ^ (state >> 1) ^ oldest) & 1) << 1) | (state >> 2);
            levels[at] = low + (4 * float.ConvertToIntegerNative<int>(float.ClampNative(MathF.Round((values[at] - low) / 4), 0, tops[at])));
            path[at] = (byte)(state & 1);
            state = (state >> 1) | (oldest << 2);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> Error(Vector256<float> value, Vector256<float> top)
    {
        Vector256<float> error = value - (Vector256.ClampNative(Vector256.Round(value * 0.25f), Vector256<float>.Zero, top) * 4);
        return error * error;
    }
}
