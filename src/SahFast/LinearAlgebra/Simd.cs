using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SahFast.LinearAlgebra;

/// <summary>
/// What the kernels need beyond <see cref="Vector{T}"/>, which is 256 bits wide on the AVX tiers and 128 on the portable one.
/// On the scalar tier <see cref="VectorPart{T}"/> is zero, so the loops that finish a row do all the work.
/// </summary>
internal static unsafe class Simd
{
    public const int CacheLine = 64;

    /// <summary>Optimised on the first call: a short run ends before tiered compilation would promote a kernel.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>How many of <paramref name="length"/> elements fill whole vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int VectorPart<T>(int length) => Vector.IsHardwareAccelerated ? length & -Vector<T>.Count : 0;

    /// <summary>a·b + c: one 256-bit FMA on the AVX tiers, and elsewhere fused where the processor can.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<T> MultiplyAdd<T>(Vector<T> a, Vector<T> b, Vector<T> c) =>
        Fma.IsSupported && Vector<T>.Count == Vector256<T>.Count
            ? Fused(a.AsVector256(), b.AsVector256(), c.AsVector256()).AsVector()
            : Portable(a, b, c);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    /// <summary>A prefetch cannot fault, so nothing is pinned or checked.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchAhead(ref readonly float value, nuint bytesAhead) =>
        Prefetch((byte*)Unsafe.AsPointer(ref Unsafe.AsRef(in value)) + bytesAhead);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch(void* start, int bytes)
    {
        for (byte* line = (byte*)((nint)start & -CacheLine), end = (byte*)start + bytes; line < end; line += CacheLine)
        {
            Prefetch(line);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<T> Fused<T>(Vector256<T> a, Vector256<T> b, Vector256<T> c) => typeof(T) == typeof(float)
        ? Fma.MultiplyAdd(a.AsSingle(), b.AsSingle(), c.AsSingle()).As<float, T>()
        : Fma.MultiplyAdd(a.AsDouble(), b.AsDouble(), c.AsDouble()).As<double, T>();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<T> Portable<T>(Vector<T> a, Vector<T> b, Vector<T> c) => typeof(T) == typeof(float)
        ? Vector.MultiplyAddEstimate(a.As<T, float>(), b.As<T, float>(), c.As<T, float>()).As<float, T>()
        : Vector.MultiplyAddEstimate(a.As<T, double>(), b.As<T, double>(), c.As<T, double>()).As<double, T>();
}
