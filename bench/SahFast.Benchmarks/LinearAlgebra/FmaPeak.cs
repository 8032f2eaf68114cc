using System.Numerics;
using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;

namespace SahFast.Benchmarks.LinearAlgebra;

/// <summary>The most that one core can compute: independent multiply-adds that never touch memory.</summary>
internal static class FmaPeak
{
    private const int Steps = 1 << 20;
    private const int Chains = 12;

    public static double Flops => 2.0 * Steps * Chains * Vector<float>.Count;

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static Vector<float> Run(Vector<float> x)
    {
        Vector<float> a = x, b = a + x, c = b + x, d = c + x, e = d + x, f = e + x;
        Vector<float> g = f + x, h = g + x, i = h + x, j = i + x, k = j + x, l = k + x;
        for (int step = 0; step < Steps; step++)
        {
            (a, b, c) = (Simd.MultiplyAdd(x, x, a), Simd.MultiplyAdd(x, x, b), Simd.MultiplyAdd(x, x, c));
            (d, e, f) = (Simd.MultiplyAdd(x, x, d), Simd.MultiplyAdd(x, x, e), Simd.MultiplyAdd(x, x, f));
            (g, h, i) = (Simd.MultiplyAdd(x, x, g), Simd.MultiplyAdd(x, x, h), Simd.MultiplyAdd(x, x, i));
            (j, k, l) = (Simd.MultiplyAdd(x, x, j), Simd.MultiplyAdd(x, x, k), Simd.MultiplyAdd(x, x, l));
        }

        return a + b + c + d + e + f + g + h + i + j + k + l;
    }
}
