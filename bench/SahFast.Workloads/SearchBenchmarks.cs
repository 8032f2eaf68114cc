using BenchmarkDotNet.Attributes;
using SahFast.Search;

namespace SahFast.Workloads;

/// <summary>Searches of a million uniform 64-bit codes.</summary>
public class SearchBenchmarks
{
    private const int Batch = 100;

    private readonly CodeSet _set = CodeSet.Uniform(64, CodeSet.Million);
    private readonly Hit[] _hits = new Hit[1000];
    private readonly int[] _counts = new int[Batch];
    private readonly IndexSearcher _searcher;

    public SearchBenchmarks() => _searcher = _set.ToIndex().CreateSearcher();

    [Benchmark]
    public int Top10() => _searcher.Search(_set.Query(0), _hits.AsSpan(0, 10));

    [Benchmark]
    public int Top1000() => _searcher.Search(_set.Query(0), _hits);

    [Benchmark]
    public void Top10Of100Queries() => _searcher.Search(_set.Query(0, Batch), 10, _hits, _counts);
}
