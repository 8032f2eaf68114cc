using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using SahFast.Search;

namespace SahFast.Benchmarks.Search;

/// <summary>
/// The first <paramref name="Queries"/> queries of a set, asked <paramref name="Batch"/> at a time for their nearest
/// <paramref name="K"/>.
/// </summary>
internal sealed record SearchTask(CodeSet Set, int Queries, int Batch, int K);

/// <summary>One way to do a <see cref="SearchTask"/>.</summary>
internal abstract class Contender(SearchTask task)
{
    protected SearchTask Task { get; } = task;

    /// <summary>The distances of the last run's hits. Peers break ties in their own ways, so ids cannot be compared.</summary>
    public abstract IEnumerable<float> Distances { get; }

    /// <summary>Times the contenders in turn, and checks that they found the same.</summary>
    public static Timing[] Race(int rounds, params Contender[] contenders)
    {
        Array.ForEach(contenders, contender => contender.Search(0, 1));
        Timing[] timings = Timing.AlternateSelfTimed(rounds, [.. contenders.Select(contender => Timing.Turn(contender.SecondsPerQuery))]);
        BenchmarkException.ThrowUnless(
            contenders.All(contender => contender.Distances.SequenceEqual(contenders[0].Distances)), "The searches disagree.");
        return timings;
    }

    public double SecondsPerQuery() => Timing.Time(() =>
    {
        for (int first = 0; first < Task.Queries; first += Task.Batch)
        {
            Search(first, Task.Batch);
        }
    }) / Task.Queries;

    protected abstract void Search(int first, int count);
}

internal sealed class SahFastSearch(SearchTask task, HashIndex index, int threads = 1, float? radius = null) : Contender(task)
{
    private readonly IndexSearcher _searcher = index.CreateSearcher(threads);
    private readonly int[] _counts = new int[task.Queries];

    public Hit[] Hits { get; } = new Hit[task.Queries * task.K];

    public double MeanHits => _counts.Average();

    public override IEnumerable<float> Distances => Hits.Select(hit => hit.Distance);

    protected override void Search(int first, int count) => _searcher.Search(
        Task.Set.Query(first, count), Task.K, Hits.AsSpan(first * Task.K), _counts.AsSpan(first, count),
        new SearchOptions { Radius = radius });
}

/// <summary>A driver in bench/peers/, whose function returns 0 for a code length that it has no case for.</summary>
internal abstract class DriverSearch(SearchTask task, DriverSearch.Driver driver) : Contender(task)
{
    private readonly int[] _distances = new int[task.Queries * task.K];
    private readonly long[] _ids = new long[task.Queries * task.K];

    public delegate int Driver(
        ReadOnlySpan<byte> codes, nint codeCount, ReadOnlySpan<byte> queries, nint queryCount, nint codeBytes, nint k, Span<int> distances,
        Span<long> ids);

    public override IEnumerable<float> Distances => _distances.Select(distance => (float)distance);

    protected override void Search(int first, int count)
    {
        (CodeSet set, int k) = (Task.Set, Task.K);
        int known = driver(
            set.Codes, set.Count, set.Query(first, count), count, set.CodeBytes, k, _distances.AsSpan(first * k), _ids.AsSpan(first * k));
        BenchmarkException.ThrowUnless(known != 0, $"{GetType().Name} has no case for {set.Bits} bits.");
    }
}

internal sealed partial class FaissSearch(SearchTask task) : DriverSearch(task, Run)
{
    [LibraryImport("faiss_driver", EntryPoint = "faiss_search")]
    private static partial int Run(
        ReadOnlySpan<byte> codes, nint codeCount, ReadOnlySpan<byte> queries, nint queryCount, nint codeBytes, nint k, Span<int> distances,
        Span<long> ids);
}

internal sealed partial class PopcountSearch(SearchTask task) : DriverSearch(task, Run)
{
    /// <summary>Whether the driver was built on a processor with VPOPCNTQ, and the codes are whole words.</summary>
    public static bool Takes(CodeSet set) => set.Bits % 64 == 0 && Supported() != 0;

    [LibraryImport("popcount_scan", EntryPoint = "popcount_supported")]
    private static partial int Supported();

    [LibraryImport("popcount_scan", EntryPoint = "popcount_search")]
    private static partial int Run(
        ReadOnlySpan<byte> codes, nint codeCount, ReadOnlySpan<byte> queries, nint queryCount, nint codeBytes, nint k, Span<int> distances,
        Span<long> ids);
}

internal sealed partial class USearchSearch(SearchTask task) : Contender(task)
{
    private const int OneBitScalars = 5;
    private const int HammingMetric = 8;

    private readonly float[] _distances = new float[task.Queries * task.K];
    private readonly long[] _ids = new long[task.Queries * task.K];

    public override IEnumerable<float> Distances => _distances;

    protected override void Search(int first, int count)
    {
        (CodeSet set, int k, nint error) = (Task.Set, Task.K, 0);
        Search(
            set.Codes, set.Count, set.CodeBytes, set.Query(first, count), count, set.CodeBytes, OneBitScalars, set.Bits, HammingMetric,
            k, threads: 1, _ids.AsSpan(first * k), k * sizeof(long), _distances.AsSpan(first * k), k * sizeof(float), ref error);
        BenchmarkException.ThrowUnless(error == 0, $"USearch failed: {Marshal.PtrToStringUTF8(error)}");
    }

    [LibraryImport("libusearch_c", EntryPoint = "usearch_exact_search")]
    private static partial void Search(
        ReadOnlySpan<byte> codes, nint codeCount, nint codeStride, ReadOnlySpan<byte> queries, nint queryCount, nint queryStride,
        int scalars, nint dimensions, int metric, nint k, nint threads,
        Span<long> ids, nint idStride, Span<float> distances, nint distanceStride, ref nint error);
}

/// <summary>What a .NET program would do without a library: the distance to each code, in its widest words, and a heap.</summary>
internal sealed class TensorPrimitivesSearch(SearchTask task) : Contender(task)
{
    private readonly float[] _distances = new float[task.Queries * task.K];
    private readonly PriorityQueue<int, long> _farthestFirst = new();

    public override IEnumerable<float> Distances => _distances;

    protected override void Search(int first, int count)
    {
        for (int query = first; query < first + count; query++)
        {
            if (Task.Set.CodeBytes % sizeof(ulong) == 0)
            {
                Scan<ulong>(query);
            }
            else
            {
                Scan<uint>(query);
            }

            for (int rank = Task.K - 1; _farthestFirst.TryDequeue(out _, out long negated); rank--)
            {
                _distances[(query * Task.K) + rank] = -negated;
            }
        }
    }

    private void Scan<T>(int query)
        where T : struct, IBinaryInteger<T>
    {
        ReadOnlySpan<T> wanted = MemoryMarshal.Cast<byte, T>(Task.Set.Query(query));
        ReadOnlySpan<T> codes = MemoryMarshal.Cast<byte, T>(Task.Set.Codes);
        long worst = long.MaxValue;
        for (int at = 0; at < codes.Length; at += wanted.Length)
        {
            long distance = TensorPrimitives.HammingBitDistance(wanted, codes.Slice(at, wanted.Length));
            if (distance < worst)
            {
                _farthestFirst.Enqueue(at / wanted.Length, -distance);
                if (_farthestFirst.Count > Task.K)
                {
                    _farthestFirst.Dequeue();
                    _farthestFirst.TryPeek(out _, out long negated);
                    worst = -negated;
                }
            }
        }
    }
}
