using System.Runtime.InteropServices;

namespace SahFast.LinearAlgebra;

/// <summary>Uninitialised scratch for a decomposition. It can be gigabytes, so it is freed at once, not left to the collector.</summary>
internal readonly unsafe struct NativeMatrix<T> : IDisposable
    where T : unmanaged
{
    public NativeMatrix(int rows, int columns)
    {
        // An odd number of cache lines a row spreads a column over all cache sets.
        nint rowBytes = ((((nint)columns * sizeof(T)) + Simd.CacheLine - 1) / Simd.CacheLine | 1) * Simd.CacheLine;
        Block = new Block<T>((T*)NativeMemory.AlignedAlloc((nuint)(rows * rowBytes), Simd.CacheLine), rows, columns, rowBytes / sizeof(T));
    }

    public Block<T> Block { get; }

    public void Dispose() => NativeMemory.AlignedFree(Block.Origin);
}
