using SahFast.Bits;
using SahFast.Hashing;
using SahFast.Search.Cells;
using SahFast.Search.Persistence;
using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Search;

/// <summary>
/// Searches a <see cref="HashIndex"/>. It owns its scratch, so it serves one caller at a time and allocates nothing once warm.
/// Each call sees the index as it was at one moment, takes no lock, and gives the same hits at any thread count or batch size.
/// </summary>
public sealed class IndexSearcher
{
    internal const int DefaultShortlist = 1000;

    private readonly HashIndex _index;
    private readonly SearchRunner? _planes;
    private readonly CellRunner? _cells;
    private readonly Predicate<long> _isAllowed;
    private SearchOptions _current;
    private int _busy;

    internal IndexSearcher(HashIndex index, Workers workers)
    {
        _index = index;
        _isAllowed = id => _current.Allowed!.Contains(id) && _current.Filter?.Invoke(id) != false;
        if (index.Model is { Cells: > 0 })
        {
            _cells = new CellRunner(index.SearchMatrices, workers);
        }
        else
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
        if (_cells is not null)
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
        bool mayBeNegative = _index.Model?.Metric == Metric.Dot;
        if (options.Radius is float.NaN || (options.Radius < 0 && !mayBeNegative) || options.Shortlist < 1)
        {
            throw new ArgumentOutOfRangeException(nameof(options), "A radius must be at least 0, and a shortlist at least 1.");
        }

        if (options.Probes is { } probes && (probes < 1 || _cells is null))
        {
            throw new ArgumentOutOfRangeException(nameof(options), "Probes must be at least 1, and need an index with cells (rbq).");
        }
    }

    private void Search(Query queries, int k, Span<Hit> hits, Span<int> counts, SearchOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(k);
        ArgumentOutOfRangeException.ThrowIfLessThan(hits.Length, (long)k * counts.Length, nameof(hits));
        RequireValid(options);
        using SnapshotLease lease = _index.Acquire();
        counts.Clear();
        if (k == 0 || counts.IsEmpty || lease.State.Segments.Length == 0)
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
            Run(lease.State, queries, k, hits[..(k * counts.Length)], counts);
        }
        finally
        {
            _current = default;
            Volatile.Write(ref _busy, 0);
        }
    }

    private void Run(Snapshot state, Query queries, int k, Span<Hit> hits, Span<int> counts)
    {
        SearchOptions options = _current.Allowed is null ? _current : _current with { Filter = _isAllowed };
        if (_cells is null)
        {
            _planes!.Run(Plan(state, k, options), queries, hits, counts);
        }
        else
        {
            _cells.Run(state, CellPlan.For(state, _index.Model!, k, options), queries.Vector, hits, counts);
        }
    }

    private int Distances(Query query, Span<long> ids, Span<float> distances, Score score)
    {
        using SnapshotLease lease = _index.Acquire();
        ArgumentOutOfRangeException.ThrowIfLessThan(distances.Length, lease.State.Count, nameof(distances));
        if (_cells is not null)
        {
            return _cells.SearcherOf(0).Distances(query.Vector, lease.State, score == Score.Exact, ids, distances);
        }

        QueryScan scan = _planes!.Scanner.Start(0, query, Plan(lease.State, 1, new SearchOptions { Score = score }));
        return AllDistances.Write(lease.State, scan.Metric, score == Score.Exact ? query.Vector : [], ids, distances);
    }

    private SearchPlan Plan(Snapshot state, int k, SearchOptions options)
    {
        MetricKind metric = options.Score != Score.Hamming ? MetricKind.Asymmetric
            : _index.Model?.Method == HashMethod.Sph ? MetricKind.Spherical
            : MetricKind.Hamming;
        long count = state.Count;
        int shortlist = options.Score == Score.Exact ? (int)Math.Min(options.Shortlist ?? DefaultShortlist, count) : 0;
        return new SearchPlan(state, metric, (int)Math.Min(k, count), options.Radius ?? float.PositiveInfinity, shortlist, options.Filter);
    }
}
