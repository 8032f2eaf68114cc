using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Search.Segments;
using static SahFast.LinearAlgebra.Shapes;

namespace SahFast.Search.Scanning;

/// <summary>Spreads a search over threads: a batch by groups of queries, and a query that is alone by ranges of the index.</summary>
internal sealed unsafe class SearchRunner
{
    // A larger group shares each tile more widely, but its hits and programs must stay in the cache.
    private const int MinGroup = 8;
    private const int MaxGroup = 512;
    private const int MinSharedGroup = 128;
    private const int GroupHits = 32 << 10;
    private const int GroupBits = 128 << 10;

    // Less than this is scanned before another thread has woken.
    private const int RangeBytes = 1 << 20;

    private readonly PlaneLayout _layout;
    private readonly Workers _workers;
    private readonly Scanner[] _scanners;
    private readonly bool[] _started;
    private readonly List<PlaneRange> _ranges = [];
    private readonly List<Range> _groups = [];
    private readonly Action<int, int> _searchGroup;
    private readonly Action<int, int> _scanRange;
    private SearchPlan _plan;
    private PinnedBatch _batch;
    private int _splitQuery;

    public SearchRunner(PlaneLayout layout, HashModel? model, Workers workers)
    {
        (_layout, _workers, _searchGroup, _scanRange) = (layout, workers, SearchGroup, ScanRange);
        _scanners = [.. Enumerable.Range(0, workers.Count).Select(_ => new Scanner(layout, model))];
        _started = new bool[workers.Count];
    }

    /// <summary>The calling thread's scanner.</summary>
    public Scanner Scanner => _scanners[0];

    /// <summary>Gives each query, one for each of <paramref name="counts"/>, an equal part of <paramref name="hits"/>.</summary>
    public void Run(SearchPlan plan, Query queries, Span<Hit> hits, Span<int> counts)
    {
        fixed (byte* codes = queries.Code)
        fixed (float* vectors = queries.Vector)
        fixed (Hit* hitsStart = hits)
        fixed (int* countsStart = counts)
        {
            int count = counts.Length;
            _plan = plan;
            _batch = new PinnedBatch(count, codes, queries.Code.Length / count, vectors, queries.Vector.Length / count)
            {
                Hits = hitsStart,
                HitsPerQuery = hits.Length / count,
                Counts = countsStart,
            };
            try
            {
                Run();
            }
            finally
            {
                // An idle searcher must not keep an old snapshot alive.
                _plan = default;
            }
        }
    }

    private void Run()
    {
        if (_batch.Count < _workers.Count)
        {
            for (_splitQuery = 0; _splitQuery < _batch.Count; _splitQuery++)
            {
                SearchSplit();
            }

            return;
        }

        int largest = Math.Clamp(Math.Min(GroupHits / _plan.Candidates, GroupBits / _layout.Bits), MinGroup, MaxGroup);
        BatchGroups.List(_groups, _batch.Count, _workers.Count, largest, MinSharedGroup);
        _workers.For(_groups.Count, _searchGroup);
    }

    private void SearchGroup(int group, int worker)
    {
        Scanner scanner = _scanners[worker];
        (int first, int members) = _groups[group].GetOffsetAndLength(_batch.Count);
        for (int member = 0; member < members; member++)
        {
            scanner.Probe(scanner.Start(member, _batch[first + member], _plan), _plan, inBatch: members >= Scanner.SmallestBatch);
        }

        Segment[] segments = _plan.State.Segments;
        for (int segment = 0; segment < segments.Length; segment++)
        {
            _workers.Cancellation.ThrowIfCancellationRequested();
            scanner.Scan(members, _plan, new PlaneRange(segment, 0, segments[segment].PlaneBytes));
        }

        for (int member = 0; member < members; member++)
        {
            Finish(scanner, member, first + member);
        }
    }

    private void SearchSplit()
    {
        QueryScan scan = Scanner.Start(0, _batch[_splitQuery], _plan);
        Scanner.Probe(scan, _plan, inBatch: false);
        Array.Clear(_started);
        _started[0] = true;
        ScanSmallSegmentsAndListRanges(scan);
        _workers.For(_ranges.Count, _scanRange);
        for (int worker = 1; worker < _started.Length; worker++)
        {
            scan.Hits.Offer(_started[worker] ? _scanners[worker][0].Hits.Cut() : []);
        }

        Finish(Scanner, 0, _splitQuery);
    }

    private void ScanSmallSegmentsAndListRanges(QueryScan scan)
    {
        _ranges.Clear();
        int width = RoundUp(RangeBytes / _layout.Planes, PlaneSums.MaxWindowBytes);
        Segment[] segments = _plan.State.Segments;
        for (int segment = 0; segment < segments.Length; segment++)
        {
            int end = segments[segment].PlaneBytes;
            if (scan.Answered[segment] || end * _layout.Planes < RangeBytes / 4)
            {
                Scanner.Scan(1, _plan, new PlaneRange(segment, 0, end));
                continue;
            }

            for (int first = 0; first < end; first += width)
            {
                _ranges.Add(new PlaneRange(segment, first, Math.Min(end, first + width)));
            }
        }
    }

    private void ScanRange(int range, int worker)
    {
        if (!_started[worker])
        {
            _scanners[worker].Start(0, _batch[_splitQuery], _plan);
            _started[worker] = true;
        }

        _scanners[worker].Scan(1, _plan, _ranges[range]);
    }

    private void Finish(Scanner scanner, int member, int query) =>
        _batch.Counts[query] = scanner.Finish(scanner[member], _batch[query], _plan, _batch.HitsOf(query));
}
