namespace SahFast;

/// <summary>The sizes that the engine accepts.</summary>
internal static class Limits
{
    public const int MaxBits = 4096;

    /// <summary>Training holds a few D×D matrices of doubles, 2 GiB each at this size.</summary>
    public const int MaxDimension = 16384;

    public const int MaxFields = 1024;

    /// <summary>What the heap may grow to: the machine's memory, or less under a container's or the runtime's limit.</summary>
    public static long HeapBytes { get; } = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
}
