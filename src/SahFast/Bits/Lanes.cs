using System.Numerics;
using System.Runtime.CompilerServices;

namespace SahFast.Bits;

/// <summary>Arithmetic on a strip: as much of a plane as one register holds, one code a bit.</summary>
internal interface ILanes<T>
    where T : unmanaged
{
    /// <summary>Every lane set to <paramref name="mask"/>, which is 0 or -1.</summary>
    static abstract T Broadcast(int mask);

    static abstract T Xor(T left, T right);

    static abstract bool IsZero(T value);

    /// <summary>Adds one bit to <paramref name="sum"/> and returns the carry.</summary>
    static abstract T HalfAdd(ref T sum, T value);

    /// <summary>Adds two bits to <paramref name="sum"/> and returns the carry.</summary>
    static abstract T FullAdd(ref T sum, T first, T second);

    /// <summary>The carry of three bits.</summary>
    static abstract T Majority(T first, T second, T carry);
}

/// <summary>256 lanes with AVX2, 128 on other vector units.</summary>
internal readonly struct VectorLanes : ILanes<Vector<int>>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> Broadcast(int mask) => new(mask);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> Xor(Vector<int> left, Vector<int> right) => left ^ right;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsZero(Vector<int> value) => value == Vector<int>.Zero;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> HalfAdd(ref Vector<int> sum, Vector<int> value)
    {
        Vector<int> carry = sum & value;
        sum ^= value;
        return carry;
    }

    // The two inputs are combined first, so that successive additions to one sum wait a single cycle for each other.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> FullAdd(ref Vector<int> sum, Vector<int> first, Vector<int> second)
    {
        Vector<int> odd = first ^ second;
        Vector<int> carry = (first & second) | (odd & sum);
        sum ^= odd;
        return carry;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<int> Majority(Vector<int> first, Vector<int> second, Vector<int> carry) =>
        (first & second) | ((first | second) & carry);
}

/// <summary>64 lanes in a general register.</summary>
internal readonly struct ScalarLanes : ILanes<long>
{
    public static long Broadcast(int mask) => mask;

    public static long Xor(long left, long right) => left ^ right;

    public static bool IsZero(long value) => value == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long HalfAdd(ref long sum, long value)
    {
        sum ^= value;
        return value & ~sum;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long FullAdd(ref long sum, long first, long second) => HalfAdd(ref first, second) | HalfAdd(ref sum, first);

    public static long Majority(long first, long second, long carry) => (first & second) | ((first | second) & carry);
}
