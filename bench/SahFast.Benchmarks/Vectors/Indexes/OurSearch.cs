using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

internal sealed class OurSearch(VectorSet set, HashIndex index, int threads = 1) : VectorSearch(set)
{
    private readonly IndexSearcher _searcher = index.CreateSearcher(threads);
    private readonly Hit[] _hits = new Hit[VectorSet.QueryCount * set.Hits];
    private readonly int[] _counts = new int[VectorSet.QueryCount];

    public HashIndex Index => index;

    /// <summary>The index's own defaults, until they are set.</summary>
    public SearchOptions Options { get; set; }

    public Effort DefaultEffort => index.Defaults is { } defaults
        ? new Effort(defaults.Probes, defaults.Shortlist)
        : throw new BenchmarkException("The index chose no settings.");

    public override long[] Found => [.. _hits.Select((hit, at) => at % K < _counts[at / K] ? hit.Id : -1)];

    public override void Use(Effort effort) =>
        Options = new SearchOptions { Score = Score.Exact, Probes = effort.Breadth, Shortlist = effort.Shortlist };

    public override void Search(int first, int count) =>
        _searcher.Search(Set.Query(first, count), K, _hits.AsSpan(first * K, count * K), _counts.AsSpan(first, count), Options);

    /// <summary>Searches until the JIT has reached its last tier.</summary>
    public void WarmUp()
    {
        for (double seconds = 0; seconds < 0.6;)
        {
            seconds += Timing.Time(() => SearchAll(Singly)) + Timing.Time(() => SearchAll(InOneBatch));
        }
    }

    public override void Dispose() => index.Dispose();
}
