using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SahFast.Imaging.Sift;

/// <summary>Eight floats at a time. Without AVX2 the runtime splits each operation into 128-bit or scalar ones.</summary>
internal static class Lanes
{
    public const int Count = 8;

    /// <summary>Loads without a bounds check.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> At(ref float origin, nint offset) => Vector256.LoadUnsafe(ref Unsafe.Add(ref origin, offset));

    /// <summary>The pixels at eight indices and those to their right, without a bounds check.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Vector256<float> Left, Vector256<float> Right) GatherPairs(ref float origin, ref uint indices)
    {
        // A pair is one 64-bit load, which takes half the loads of two gather instructions.
        var first = Vector256.Create(Pairs(ref origin, ref indices, 0), Pairs(ref origin, ref indices, 4));
        var second = Vector256.Create(Pairs(ref origin, ref indices, 2), Pairs(ref origin, ref indices, 6));
        if (Avx.IsSupported)
        {
            return (Avx.Shuffle(first, second, 0b10_00_10_00), Avx.Shuffle(first, second, 0b11_01_11_01));
        }

        Vector256<ulong> low = Vector256.Create(first.GetLower(), second.GetLower()).AsUInt64();
        Vector256<ulong> high = Vector256.Create(first.GetUpper(), second.GetUpper()).AsUInt64();
        return (Vector256.Narrow(low, high).AsSingle(), Vector256.Narrow(low >> 32, high >> 32).AsSingle());
    }

    /// <summary>The angle of (x, y) in turns, from 0 to 1, within 0.01°.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Turns(Vector256<float> x, Vector256<float> y)
    {
        Vector256<float> absX = Vector256.Abs(x), absY = Vector256.Abs(y);
        Vector256<float> ratio = Vector256.MinNative(absX, absY) / (Vector256.MaxNative(absX, absY) + Vector256.Create(1e-20f));
        Vector256<float> square = ratio * ratio;

        // A minimax polynomial for atan(r) / 2π on [0, 1], then the octant's reflections.
        Vector256<float> turns = Vector256.MultiplyAddEstimate(square, Vector256.Create(-0.0062049f), Vector256.Create(0.0232787f));
        turns = Vector256.MultiplyAddEstimate(square, turns, Vector256.Create(-0.0511166f));
        turns = Vector256.MultiplyAddEstimate(square, turns, Vector256.Create(0.1590298f)) * ratio;
        turns = Vector256.ConditionalSelect(Vector256.GreaterThan(absY, absX), Vector256.Create(0.25f) - turns, turns);
        turns = Vector256.ConditionalSelect(Vector256.LessThan(x, Vector256<float>.Zero), Vector256.Create(0.5f) - turns, turns);
        return Vector256.ConditionalSelect(Vector256.LessThan(y, Vector256<float>.Zero), Vector256<float>.One - turns, turns);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Pairs(ref float origin, ref uint indices, int lane) =>
        Vector128.Create(Pair(ref origin, Unsafe.Add(ref indices, lane)), Pair(ref origin, Unsafe.Add(ref indices, lane + 1))).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Pair(ref float origin, nuint index) =>
        Unsafe.ReadUnaligned<double>(ref Unsafe.As<float, byte>(ref Unsafe.Add(ref origin, index)));
}
