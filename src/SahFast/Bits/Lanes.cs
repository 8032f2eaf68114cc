using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace SahFast.Bits;

/// <summary>As much of a plane as a register holds: 512 codes with AVX-512, 256 with AVX2, 128 on other vector units, else 64.</summary>
internal static class Strip
{
    public static int Bytes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            if (Kernels.UsesAvx512)
            {
                return Vector512<byte>.Count;
            }

            return Vector.IsHardwareAccelerated ? Vector<byte>.Count : sizeof(long);
        }
    }

    public static int Words
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Bytes / sizeof(uint);
    }
}

/// <summary>Logic on strips, one code a bit.</summary>
internal interface ILanes<T>
    where T : unmanaged
{
    /// <summary>Every lane set to <paramref name="mask"/>, which is 0 or -1.</summary>
    static abstract T Broadcast(int mask);

    static abstract T And(T left, T right);

    static abstract T Xor(T left, T right);

    static abstract bool IsZero(T value);

    /// <summary>
    /// A full adder's carry, from its sum bit before, between and after the XORs with its two inputs: a one became a zero.
    /// </summary>
    static abstract T Carry(T before, T between, T after);
}

/// <summary>Without AVX-512 the same truth tables are evaluated term by term, so any processor can test these lanes.</summary>
internal readonly struct Vector512Lanes : ILanes<Vector512<int>>
{
    private const byte OneBecameZeroTable = 0x74;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<int> Broadcast(int mask) => Vector512.Create(mask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<int> And(Vector512<int> left, Vector512<int> right) => left & right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<int> Xor(Vector512<int> left, Vector512<int> right) => left ^ right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsZero(Vector512<int> value) => value == Vector512<int>.Zero;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<int> Carry(Vector512<int> before, Vector512<int> between, Vector512<int> after) =>
        Ternary(before, between, after, OneBecameZeroTable);

    /// <summary>Each bit of the result is bit 4a + 2b + c of <paramref name="table"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<int> Ternary(Vector512<int> a, Vector512<int> b, Vector512<int> c, [ConstantExpected] byte table) =>
        Avx512F.IsSupported ? Avx512F.TernaryLogic(a, b, c, table) : TermByTerm(a, b, c, table);

    private static Vector512<int> TermByTerm(Vector512<int> a, Vector512<int> b, Vector512<int> c, byte table)
    {
        Vector512<int> result = Vector512<int>.Zero;
        for (int term = 0; term < 8; term++)
        {
            if (((table >> term) & 1) != 0)
            {
                result |= ((term & 4) != 0 ? a : ~a) & ((term & 2) != 0 ? b : ~b) & ((term & 1) != 0 ? c : ~c);
            }
        }

        return result;
    }
}

internal readonly struct VectorLanes : ILanes<Vector<int>>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> Broadcast(int mask) => new(mask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> And(Vector<int> left, Vector<int> right) => left & right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> Xor(Vector<int> left, Vector<int> right) => left ^ right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsZero(Vector<int> value) => value == Vector<int>.Zero;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> Carry(Vector<int> before, Vector<int> between, Vector<int> after) =>
        Vector.AndNot(before, between) | Vector.AndNot(between, after);
}

internal readonly struct ScalarLanes : ILanes<long>
{
    public static long Broadcast(int mask) => mask;

    public static long And(long left, long right) => left & right;

    public static long Xor(long left, long right) => left ^ right;

    public static bool IsZero(long value) => value == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Carry(long before, long between, long after) => (before & ~between) | (between & ~after);
}
