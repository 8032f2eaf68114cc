using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using SahFast.LinearAlgebra;
using SahFast.LinearAlgebra.Products;

namespace SahFast.Benchmarks.LinearAlgebra;

/// <summary>The most that one core can compute: independent multiply-adds that never touch memory.</summary>
internal static class FmaPeak
{
    private const int Steps = 1 << 20;
    private const int Chains = 12;

    public static double Flops => 2.0 * Steps * Chains * (Kernels.UsesAvx512 ? Vector512<float>.Count : Vector<float>.Count);

    public static float Run() => Kernels.UsesAvx512
        ? Run<Vector512<float>, Vector512Reals<float>>(Vector512<float>.One)[0]
        : Run<Vector<float>, VectorReals<float>>(Vector<float>.One)[0];

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static TVector Run<TVector, TLanes>(TVector x)
        where TVector : unmanaged
        where TLanes : IRealLanes<TVector, float>
    {
        TVector a = x, b = Next(a, x), c = Next(b, x), d = Next(c, x), e = Next(d, x), f = Next(e, x);
        TVector g = Next(f, x), h = Next(g, x), i = Next(h, x), j = Next(i, x), k = Next(j, x), l = Next(k, x);
        for (int step = 0; step < Steps; step++)
        {
            (a, b, c, d, e, f) = (Next(a, x), Next(b, x), Next(c, x), Next(d, x), Next(e, x), Next(f, x));
            (g, h, i, j, k, l) = (Next(g, x), Next(h, x), Next(i, x), Next(j, x), Next(k, x), Next(l, x));
        }

        return Next(Next(Next(Next(a, b), Next(c, d)), Next(Next(e, f), Next(g, h))), Next(Next(i, j), Next(k, l)));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static TVector Next(TVector sum, TVector term) => TLanes.MultiplyAdd(term, term, sum);
    }
}
