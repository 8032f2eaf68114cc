using SahFast.Search.Keywords;
using SahFast.Search.Persistence;
using SahFast.Search.Segments;

namespace SahFast.Search;

/// <summary>
/// Searches an index by the words of the fields that <see cref="IndexChange.Keywords"/> named, alone or with a vector. A hit's distance
/// is minus its score, so hits order and merge like any others. It serves one caller at a time, and each call sees one state.
/// </summary>
public sealed class KeywordSearcher
{
    /// <summary>The most words in a query.</summary>
    public const int MaxQueryWords = QueryWords.Most;

    private readonly HashIndex _index;
    private readonly WordSearch _search = new();
    private readonly RankFusion _fusion = new();
    private IndexSearcher? _vectors;
    private Hit[] _byWords = [];
    private Hit[] _byVector = [];
    private Hit[] _fused = [];
    private int _busy;

    /// <summary>Makes a searcher, which is worth keeping. The index may gain its keywords later.</summary>
    public KeywordSearcher(HashIndex index) => _index = index ?? throw new ArgumentNullException(nameof(index));

    /// <summary>Makes one ranking of two, as <see cref="SearchHybrid"/> does, and returns the number of hits written.</summary>
    /// <param name="byWords">The best hits by words, in order, such as those of several shards merged.</param>
    /// <param name="byVector">The same by vector.</param>
    /// <param name="hits">Receives the hits. Its length is the most that are wanted.</param>
    /// <param name="keywords">The weight and the fusion.</param>
    public static int Fuse(ReadOnlySpan<Hit> byWords, ReadOnlySpan<Hit> byVector, Span<Hit> hits, KeywordOptions keywords = default)
    {
        keywords.RequireValid();
        return new RankFusion().Fuse(byWords, byVector, keywords, hits);
    }

    /// <summary>Finds, exactly, the items with the highest BM25 among those that have any of the words.</summary>
    /// <param name="words">Any text. Nothing in it is syntax.</param>
    /// <param name="hits">Receives the hits, by distance and then id. Its length is the most that are wanted.</param>
    /// <param name="options">The filters, the snapshot and the hits to skip. The rest concerns vectors. Filters change no score.</param>
    /// <param name="keywords">The fields, and a shard's statistics.</param>
    /// <returns>The number of hits written.</returns>
    /// <exception cref="ArgumentException">A field has no keywords, there are too many words, or an option is wrong.</exception>
    public int Search(string words, Span<Hit> hits, SearchOptions options = default, KeywordOptions keywords = default)
    {
        using var turn = new Turn(ref _busy);
        using SnapshotLease lease = _index.Acquire(options);
        return Page(ByWords(lease.State, words, Wanted(lease.State.Count, hits, options), options, keywords), options, hits);
    }

    /// <summary>Finds the best items by words and by vector, and fuses the two rankings.</summary>
    /// <param name="words">Any text. Nothing in it is syntax.</param>
    /// <param name="vector">One vector of the model's pooled dimension.</param>
    /// <param name="hits">Receives the hits, by distance and then id. Its length is the most that are wanted.</param>
    /// <param name="options">Filters apply to both rankings; the score, radius, probes and shortlist to the vector's.</param>
    /// <param name="keywords">The fields, the weight and the fusion.</param>
    /// <returns>The number of hits written.</returns>
    /// <exception cref="ArgumentException">As for <see cref="Search"/>, or the vector does not suit the index.</exception>
    public int SearchHybrid(
        string words, ReadOnlySpan<float> vector, Span<Hit> hits, SearchOptions options = default, KeywordOptions keywords = default)
    {
        using var turn = new Turn(ref _busy);
        using IndexSnapshot? own = options.Snapshot is null ? _index.Snapshot() : null;
        options = options with { Snapshot = options.Snapshot ?? own };
        using SnapshotLease lease = _index.Acquire(options);
        int wanted = Wanted(lease.State.Count, hits, options);
        int candidates = (int)Math.Min(keywords.CandidatesFor(wanted), lease.State.Count);
        Span<Hit> byWords = ByWords(lease.State, words, candidates, options, keywords);
        Span<Hit> byVector = Buffers.Take(ref _byVector, candidates);
        byVector = byVector[..(_vectors ??= _index.CreateSearcher()).Search(vector, byVector, options with { Skip = 0 })];
        Span<Hit> fused = Buffers.Take(ref _fused, wanted);
        return Page(fused[.._fusion.Fuse(byWords, byVector, keywords, fused)], options, hits);
    }

    /// <summary>The counts that these words' scores rest on, for a shard's part of <see cref="KeywordOptions.Statistics"/>.</summary>
    /// <param name="words">The query.</param>
    /// <param name="options">The snapshot, if any.</param>
    /// <param name="keywords">The fields.</param>
    /// <exception cref="ArgumentException">The index or a field has no keywords, or there are too many words.</exception>
    public long[] Statistics(string words, SearchOptions options = default, KeywordOptions keywords = default)
    {
        ArgumentNullException.ThrowIfNull(words);
        using var turn = new Turn(ref _busy);
        using SnapshotLease lease = _index.Acquire(options);
        _search.Open(lease.State, words, keywords.Fields);
        return _search.Statistics.ToArray();
    }

    private static int Wanted(long items, ReadOnlySpan<Hit> hits, SearchOptions options)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(options.Skip, nameof(options));
        return (int)Math.Min(Math.Min((long)options.Skip + hits.Length, items), Array.MaxLength);
    }

    private static int Page(ReadOnlySpan<Hit> found, SearchOptions options, Span<Hit> hits)
    {
        found = found[Math.Min(options.Skip, found.Length)..];
        found.CopyTo(hits);
        return found.Length;
    }

    private Span<Hit> ByWords(Snapshot state, string words, int wanted, SearchOptions options, KeywordOptions keywords)
    {
        ArgumentNullException.ThrowIfNull(words);
        keywords.RequireValid();
        options.Where?.Validate(state.Schema.Types);
        _search.Open(state, words, keywords.Fields);
        if (!keywords.Statistics.IsEmpty)
        {
            _search.Assume(keywords.Statistics.Span);
        }

        Span<Hit> hits = Buffers.Take(ref _byWords, wanted);
        return wanted == 0 ? hits : hits[.._search.Rank(state, options, hits)];
    }

    private readonly ref struct Turn
    {
        private readonly ref int _busy;

        public Turn(ref int busy)
        {
            _busy = ref busy;
            if (Interlocked.Exchange(ref busy, 1) != 0)
            {
                throw new InvalidOperationException("A searcher serves one call at a time; create one for each thread.");
            }
        }

        public void Dispose() => Volatile.Write(ref _busy, 0);
    }
}
