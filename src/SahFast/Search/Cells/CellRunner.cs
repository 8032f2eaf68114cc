using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>Deals a batch's queries out to threads. Each is searched just as it would be alone.</summary>
internal sealed unsafe class CellRunner
{
    private const int TaskQueries = 8;

    private readonly SearchMatrices _matrices;
    private readonly Workers _workers;
    private readonly CellSearcher?[] _searchers;
    private readonly Action<int, int> _search;
    private Snapshot? _state;
    private CellPlan _plan;
    private PinnedBatch _batch;
    private int _taskQueries;

    public CellRunner(SearchMatrices matrices, Workers workers)
    {
        _matrices = matrices;
        _workers = workers;
        _searchers = new CellSearcher?[workers.Count];
        _search = Search;
    }

    public CellSearcher SearcherOf(int worker) => _searchers[worker] ??= new CellSearcher(_matrices);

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
            _taskQueries = Math.Clamp(count / (4 * _workers.Count), 1, TaskQueries);
            _batch = new PinnedBatch(count, null, 0, vectors, queries.Length / count)
            {
                Hits = hitsStart,
                HitsPerQuery = hits.Length / count,
                Counts = countsStart,
            };
            try
            {
                _workers.For((count + _taskQueries - 1) / _taskQueries, _search);
            }
            finally
            {
                // An idle searcher must not keep an old snapshot alive.
                _state = null;
                _plan = default;
            }
        }
    }

    private void Search(int task, int worker)
    {
        CellSearcher searcher = SearcherOf(worker);
        for (int query = task * _taskQueries, end = Math.Min(_batch.Count, query + _taskQueries); query < end; query++)
        {
            _batch.Counts[query] = searcher.Search(_batch[query].Vector, _state!, _plan, _batch.HitsOf(query));
        }
    }
}
