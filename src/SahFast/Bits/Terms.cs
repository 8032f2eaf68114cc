using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace SahFast.Bits;

/// <summary>How a list of integers names the planes to add up.</summary>
internal unsafe interface ITerms<T>
    where T : unmanaged
{
    /// <summary>The integers that describe one term.</summary>
    static abstract int Stride { get; }

    static abstract T Read(Strip strip, nuint offset);

    static abstract T Load(Strip strip, int* terms, int term);
}

/// <summary>The first plane of the strip being summed, and that of the same strip in a block that is soon to come.</summary>
internal readonly unsafe struct Strip(byte* planes, byte* ahead)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Read<T>(nuint offset)
        where T : unmanaged => *(T*)(planes + offset);

    /// <summary>The processor cannot guess which planes a query wants. Fetching past the end of the blocks is harmless.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T ReadAndPrefetch<T>(nuint offset)
        where T : unmanaged
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(ahead + offset);
        }

        return Read<T>(offset);
    }
}

/// <summary>Each term is the offset of a plane that is in the cache.</summary>
internal readonly unsafe struct CachedTerms<T> : ITerms<T>
    where T : unmanaged
{
    public static int Stride => 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Read(Strip strip, nuint offset) => strip.Read<T>(offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Load(Strip strip, int* terms, int term) => strip.Read<T>((uint)terms[term]);
}

/// <summary>Each term is the offset of a plane that comes from memory.</summary>
internal readonly unsafe struct StreamedTerms<T> : ITerms<T>
    where T : unmanaged
{
    public static int Stride => 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Read(Strip strip, nuint offset) => strip.ReadAndPrefetch<T>(offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Load(Strip strip, int* terms, int term) => strip.ReadAndPrefetch<T>((uint)terms[term]);
}

/// <summary>Each term is the offset of a plane and the query's bit as a mask, so that it counts where the two differ.</summary>
internal readonly unsafe struct DifferingTerms<T, TLanes> : ITerms<T>
    where T : unmanaged
    where TLanes : ILanes<T>
{
    public static int Stride => 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Read(Strip strip, nuint offset) => strip.ReadAndPrefetch<T>(offset);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T Load(Strip strip, int* terms, int term) =>
        TLanes.Xor(strip.ReadAndPrefetch<T>((uint)terms[2 * term]), TLanes.Broadcast(terms[(2 * term) + 1]));
}
