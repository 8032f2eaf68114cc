using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Search.Cells;
using SahFast.Search.Filtering;
using SahFast.Search.Persistence;
using SahFast.Search.Scanning;
using SahFast.Search.Segments;
using SahFast.Search.Upkeep;

namespace SahFast.Search;

/// <summary>
/// Searches a <see cref="HashIndex"/>. It owns its scratch, so it serves one caller at a time and allocates nothing once warm.
/// Each call sees the index as it was at one moment, takes no lock, and gives the same hits at any thread count or batch size.
/// </summary>
public sealed class IndexSearcher
{
    private readonly HashIndex _index;
    private readonly SearchRunner? _planes;
    private readonly Workers _workers;
    private readonly Predicate<long> _isAllowed;
    private readonly SearchFilter _masks = new();
    private CellRunner? _cells;
    private StoredQuery? _stored;
    private Pages? _pages;
    private SearchOptions _current;
    private int _busy;

    internal IndexSearcher(HashIndex index, Workers workers)
    {
        _index = index;
        _workers = workers;
        _isAllowed = id => _current.Allowed!.Contains(id) && _current.Filter?.Invoke(id) != false;
        if (index.Model is not { Cells: > 0 })
        {
            _planes = new SearchRunner(new PlaneLayout(index.Bits), index.Model, workers);
        }
    }

    /// <summary>Finds the items nearest to a code.</summary>
    /// <param name="query">One code.</param>
    /// <param name="hits">Receives the hits, by distance and then id. Its length is the most that are wanted.</param>
    /// <param name="options">A radius or a filter.</param>
    /// <returns>The number of hits written.</returns>
    /// <exception cref="InvalidDataException">The query is not valid, or the part of the file that was read is damaged.</exception>
    public int Search(ReadOnlySpan<byte> query, Span<Hit> hits, SearchOptions options = default)
    {
        int count = 0;
        Search(query, hits.Length, hits, new Span<int>(ref count), options);
        return count;
    }

    /// <summary>Finds the items nearest to a vector.</summary>
    /// <param name="query">One vector of the model's pooled dimension.</param>
    /// <param name="hits">Receives the hits, by distance and then id. Its length is the most that are wanted.</param>
    /// <param name="options">The score, a radius or a filter.</param>
    /// <returns>The number of hits written.</returns>
    /// <exception cref="InvalidDataException">The query is not valid, or the part of the file that was read is damaged.</exception>
    public int Search(ReadOnlySpan<float> query, Span<Hit> hits, SearchOptions options = default)
    {
        int count = 0;
        Search(query, hits.Length, hits, new Span<int>(ref count), options);
        return count;
    }

    /// <summary>
    /// Finds the items nearest to one of the index's own, which is left out. The query is its kept vector, or else what its code tells.
    /// </summary>
    /// <param name="id">The item.</param>
    /// <param name="hits">Receives the hits, by distance and then id. Its length is the most that are wanted.</param>
    /// <param name="options">The score, a radius or a filter.</param>
    /// <returns>The number of hits written.</returns>
    /// <exception cref="KeyNotFoundException">There is no such item.</exception>
    public int SearchLike(long id, Span<Hit> hits, SearchOptions options = default)
    {
        // Taken while in use, so that two callers at once cannot share it.
        StoredQuery stored = Interlocked.Exchange(ref _stored, null) ?? new StoredQuery();
        Query query;
        using (SnapshotLease lease = _index.Acquire(options))
        {
            query = stored.Read(lease.State, id, options.Score);
        }

        Span<Hit> found = stored.Hits(hits.Length + (options.Skip == 0 ? 1 : 0));
        options = options with { LeftOut = id };
        found = found[..(query.Vector.IsEmpty ? Search(query.Code, found, options) : Search(query.Vector, found, options))];
        int count = 0;
        foreach (Hit hit in found)
        {
            if (hit.Id != id && count < hits.Length)
            {
                hits[count++] = hit;
            }
        }

        _stored = stored;
        return count;
    }

    /// <summary>Searches for many queries at once, which is faster than one by one.</summary>
    /// <param name="queries">One query a row.</param>
    /// <param name="k">The most hits wanted for a query.</param>
    /// <param name="hits">
    /// Receives the hits of query i from i × <paramref name="k"/> on. Places past its count are left as they were.
    /// </param>
    /// <param name="counts">Receives the number of hits of each query. Its length is the number of queries.</param>
    /// <param name="options">The score, a radius or a filter.</param>
    /// <exception cref="InvalidDataException">A query is not valid, or the part of the file that was read is damaged.</exception>
    public void Search(ReadOnlySpan<byte> queries, int k, Span<Hit> hits, Span<int> counts, SearchOptions options = default) =>
        Search(Checked(queries, counts.Length), k, hits, counts, options with { Score = ScoreForCodes(options.Score) });

    /// <inheritdoc cref="Search(ReadOnlySpan{byte}, int, Span{Hit}, Span{int}, SearchOptions)"/>
    public void Search(ReadOnlySpan<float> queries, int k, Span<Hit> hits, Span<int> counts, SearchOptions options = default) =>
        Search(Checked(queries, counts.Length), k, hits, counts, options with { Score = ScoreForVectors(options.Score) });

    /// <summary>
    /// Writes every item's distance, and its id unless <paramref name="ids"/> is empty, and returns their number. Items come in the order
    /// of their ids if they were added in that order, or since a compaction.
    /// </summary>
    internal int Distances(ReadOnlySpan<byte> query, Span<long> ids, Span<float> distances, Score? score = null) =>
        Distances(Checked(query, 1), ids, distances, ScoreForCodes(score));

    /// <inheritdoc cref="Distances(ReadOnlySpan{byte}, Span{long}, Span{float}, Score?)"/>
    internal int Distances(ReadOnlySpan<float> query, Span<long> ids, Span<float> distances, Score? score = null) =>
        Distances(Checked(query, 1), ids, distances, ScoreForVectors(score));

    /// <summary>Searches a snapshot that the caller holds, with valid queries. No audit sees it.</summary>
    internal void SearchIn(Snapshot state, ReadOnlySpan<float> queries, int k, Span<Hit> hits, Span<int> counts, SearchOptions options)
    {
        RequireValid(options);
        Search(state, new Query([], queries), k, hits, counts, options with { Score = ScoreForVectors(options.Score) });
    }

    private static Score ScoreForCodes(Score? score) => score is null or Score.Hamming
        ? Score.Hamming
        : throw new ArgumentException($"The score {score} needs vectors as queries, not codes.");

    private static void RequireRows(int length, int rows, int rowLength, string unit)
    {
        if (length != (long)rows * rowLength)
        {
            throw new ArgumentException($"A query of this index has {rowLength} {unit}, but {length} were given for {rows}.");
        }
    }

    private Score ScoreForVectors(Score? score) =>
        _index.WhyNot(score ??= _index.BestScore) is { } reason ? throw new ArgumentException(reason) : score.Value;

    private Query Checked(ReadOnlySpan<byte> codes, int count)
    {
        if (_planes is null)
        {
            throw new ArgumentException("An rbq index takes vectors as queries, not codes: a code means nothing without its cell.");
        }

        RequireRows(codes.Length, count, _index.CodeBytes, "bytes");
        PackedCode.RequireZeroPadding(codes, _index.Bits);
        return new Query(codes, []);
    }

    private Query Checked(ReadOnlySpan<float> vectors, int count)
    {
        HashModel model = _index.Model ?? throw new ArgumentException("An index without a model takes codes as queries, not vectors.");
        RequireRows(vectors.Length, count, model.PooledDimension, "values");
        Finite.Require(vectors, model.PooledDimension);
        if (model.Metric == Metric.Cosine)
        {
            Quantizer.RequireNonZero(vectors, model.PooledDimension, 0);
        }

        return new Query([], vectors);
    }

    private void RequireValid(SearchOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(options.Skip);
        bool mayBeNegative = _index.Model?.Metric == Metric.Dot;
        if (options.Radius is float.NaN || (options.Radius < 0 && !mayBeNegative) || options.Shortlist < 1)
        {
            throw new ArgumentOutOfRangeException(nameof(options), "A radius must be at least 0, and a shortlist at least 1.");
        }

        if (options.Probes is { } probes && (probes < 1 || _planes is not null))
        {
            throw new ArgumentOutOfRangeException(nameof(options), "Probes must be at least 1, and need an index with cells (rbq).");
        }
    }

    private void Search(Query queries, int k, Span<Hit> hits, Span<int> counts, SearchOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(k);
        ArgumentOutOfRangeException.ThrowIfLessThan(hits.Length, (long)k * counts.Length, nameof(hits));
        RequireValid(options);
        using SnapshotLease lease = _index.Acquire(options);
        options.Where?.Validate(lease.State.Schema.Types);
        LiveAudit? audit = _index.Care.Audit;
        Search(lease.State, queries, k, hits, counts, options with { Widening = audit?.Widening });
        if (audit is not null && k > 0 && options with { LeftOut = null, Snapshot = null } == new SearchOptions { Score = Score.Exact })
        {
            audit.Offer(queries.Vector, k);
        }
    }

    private void Search(Snapshot state, Query queries, int k, Span<Hit> hits, Span<int> counts, SearchOptions options)
    {
        counts.Clear();
        if (k == 0 || counts.IsEmpty || state.Segments.Length == 0)
        {
            return;
        }

        // The runner's kernels trust its scratch, so sharing a searcher must fail cleanly.
        if (Interlocked.Exchange(ref _busy, 1) != 0)
        {
            throw new InvalidOperationException("A searcher serves one call at a time; create one for each thread.");
        }

        try
        {
            _current = options;
            if (options.Skip == 0)
            {
                Run(state, queries, k, hits[..(k * counts.Length)], counts);
            }

            for (int row = 0; options.Skip > 0 && row < counts.Length; row++)
            {
                counts[row] = Page(state, queries.Row(row, counts.Length), hits.Slice(row * k, k));
            }
        }
        finally
        {
            _current = default;
            _masks.Clear();
            Volatile.Write(ref _busy, 0);
        }
    }

    private int Page(Snapshot state, Query query, Span<Hit> page)
    {
        Pages pages = _pages ??= new Pages();
        for (pages.Start(_current.Skip, page.Length, state.Count, _current.LeftOut); pages.Next is { IsEmpty: false } room;)
        {
            int found = 0;
            Run(state, query, room.Length, room, new Span<int>(ref found));
            pages.Take(found, page);
        }

        return pages.Count;
    }

    private void Run(Snapshot state, Query queries, int k, Span<Hit> hits, Span<int> counts)
    {
        SearchOptions options = _current.Allowed is null ? _current : _current with { Filter = _isAllowed };
        if (_planes is null)
        {
            CellPlan plan = CellPlan.For(state, k, options);
            plan = options is { Filter: null, Where: null }
                ? plan
                : FilterPlanner.For(plan, state, options, _current.Filter, counts.Length, _masks);
            CellsOf(state).Run(state, plan, queries.Vector, hits, counts);
            return;
        }

        // A scan of planes passes over removed items 32 at a time, and so over those that fail.
        state = options.Where is null ? state : FilteredItems.Of(state, options.Where);
        if (state.Segments.Length > 0)
        {
            _planes.Run(Plan(state, k, options), queries, hits, counts);
        }
    }

    // Training gives an index another model while its searchers live.
    private CellRunner CellsOf(Snapshot state) =>
        _cells?.Model == state.Model ? _cells! : _cells = new CellRunner(state.Model!, _workers);

    private int Distances(Query query, Span<long> ids, Span<float> distances, Score score)
    {
        using SnapshotLease lease = _index.Acquire();
        ArgumentOutOfRangeException.ThrowIfLessThan(distances.Length, lease.State.Count, nameof(distances));
        if (_planes is null)
        {
            return CellsOf(lease.State).SearcherOf(0).Distances(query.Vector, lease.State, score == Score.Exact, ids, distances);
        }

        QueryScan scan = _planes.Scanner.Start(0, query, Plan(lease.State, 1, new SearchOptions { Score = score }));
        return AllDistances.Write(lease.State, scan.Metric, score == Score.Exact ? query.Vector : [], ids, distances);
    }

    private SearchPlan Plan(Snapshot state, int k, SearchOptions options)
    {
        MetricKind metric = options.Score != Score.Hamming ? MetricKind.Asymmetric
            : _index.Model?.Method == HashMethod.Sph ? MetricKind.Spherical
            : MetricKind.Hamming;
        long count = state.Count;
        int shortlist = options.Score == Score.Exact ? (int)Math.Min(options.Shortlist ?? SearchOptions.DefaultShortlist, count) : 0;
        return new SearchPlan(state, metric, (int)Math.Min(k, count), options.Radius ?? float.PositiveInfinity, shortlist, options.Filter);
    }
}
