using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>Deals a batch's queries out to threads. Each gets the hits that it would get alone.</summary>
internal sealed unsafe class CellRunner
{
    // A larger group shares each cell more widely, but its tables and candidates must stay in the cache.
    public const int MaxGroup = 256;

    private const int MinSharedGroup = 100;
    private const int GroupCandidates = 64 << 10;
    private const int GroupVisits = 256 << 10;

    // Fewer codes than this stay in the cache anyway, and a large group would only push its own state out.
    private const long CachedCodeBytes = 6 << 20;

    private readonly Workers _workers;
    private readonly CellSearcher?[] _searchers;
    private readonly Action<int, int> _search;
    private readonly List<Range> _groups = [];
    private Snapshot? _state;
    private CellPlan _plan;
    private PinnedBatch _batch;

    public CellRunner(IndexModel model, Workers workers)
    {
        Model = model;
        _workers = workers;
        _searchers = new CellSearcher?[workers.Count];
        _search = Search;
    }

    public IndexModel Model { get; }

    public CellSearcher SearcherOf(int worker) => _searchers[worker] ??= new CellSearcher(SearchMatrices.Of(Model));

    /// <summary>Gives each query, one for each of <paramref name="counts"/>, an equal part of <paramref name="hits"/>.</summary>
    public void Run(Snapshot state, in CellPlan plan, ReadOnlySpan<float> queries, Span<Hit> hits, Span<int> counts)
    {
        fixed (float* vectors = queries)
        fixed (Hit* hitsStart = hits)
        fixed (int* countsStart = counts)
        {
            int count = counts.Length;
            _state = state;
            _plan = plan;
            int most = state.Count * state.Shape.RecordBytes > CachedCodeBytes ? MaxGroup : CellScan.ProductQueries;
            int largest = Math.Clamp(Math.Min(GroupCandidates / plan.Candidates, GroupVisits / plan.Probes), 1, most);
            BatchGroups.List(_groups, count, _workers.Count, largest, MinSharedGroup);
            _batch = new PinnedBatch(count, null, 0, vectors, queries.Length / count)
            {
                Hits = hitsStart,
                HitsPerQuery = hits.Length / count,
                Counts = countsStart,
            };
            try
            {
                _workers.For(_groups.Count, _search);
            }
            finally
            {
                // An idle searcher must not keep an old snapshot alive.
                _state = null;
                _plan = default;
            }
        }
    }

    private void Search(int group, int worker)
    {
        (int first, int count) = _groups[group].GetOffsetAndLength(_batch.Count);
        SearcherOf(worker).Search(_batch, first, count, _state!, _plan);
    }
}
