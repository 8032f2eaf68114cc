namespace SahFast.Benchmarks.Harness;

/// <summary>What a reader wants to know. The index of perf-results/ groups the pages by it, in this order.</summary>
internal enum Question
{
    Vectors,
    Keywords,
    Quality,
    Codes,
    Photos,
    Training,
    Kernels,
    Other,
}
