using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace SahFast.Formats;

/// <summary>
/// Turns float16 into float32 in fewer steps than the framework does. Training converts every stored feature on every pass.
/// </summary>
internal static class HalfWidening
{
    private const float TwoToThe112 = 5.192296858534828E+33f;

    public static void Widen(ReadOnlySpan<Half> source, Span<float> destination)
    {
        ReadOnlySpan<Vector<short>> halves = Vector.IsHardwareAccelerated ? MemoryMarshal.Cast<Half, Vector<short>>(source) : [];
        Span<Vector<float>> singles = MemoryMarshal.Cast<float, Vector<float>>(destination);
        for (int at = 0; at < halves.Length; at++)
        {
            singles[2 * at] = Widen(Vector.WidenLower(halves[at]));
            singles[(2 * at) + 1] = Widen(Vector.WidenUpper(halves[at]));
        }

        for (int at = halves.Length * Vector<short>.Count; at < source.Length; at++)
        {
            destination[at] = (float)source[at];
        }
    }

    // With its fields moved into place, a half reads as its value over 2^112, subnormals included. Infinity and NaN
    // only need the rest of their exponent set.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Widen(Vector<int> signExtended)
    {
        Vector<int> moved = (signExtended << 13) & new Vector<int>(unchecked((int)0x8FFF_E000));
        Vector<float> value = Vector.AsVectorSingle(moved) * TwoToThe112;
        Vector<int> special = Vector.Equals(signExtended & new Vector<int>(0x7C00), new Vector<int>(0x7C00));
        return value | Vector.AsVectorSingle(special & new Vector<int>(0x7F80_0000));
    }
}
