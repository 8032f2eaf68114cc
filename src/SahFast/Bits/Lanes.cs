using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.Bits;

/// <summary>A strip is as much of a plane as one register holds: 256 codes with AVX2, 128 on other vector units, else 64.</summary>
internal static class Strip
{
    public static int Bytes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector.IsHardwareAccelerated ? Vector<byte>.Count : sizeof(long);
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
