using SahFast.Search;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>A <c>sahfast_search</c>.</summary>
internal readonly record struct SearchRequest(
    nuint Size, nuint Count, nint Codes, nuint CodesLength, nint Vectors, nuint VectorsLength, nint Ids, nint Distances, nint Counts,
    nint Words, Fusion Fusion, int HasWeight, float Weight, nint Select, nuint SelectLength, nint Records);

/// <summary>Serves <c>sahfast_index_search</c> for one caller at a time. A warm search for codes or vectors allocates nothing.</summary>
internal sealed class RecordSearch(HashIndex index, int threads) : IDisposable
{
    private readonly CancellationTokenSource _cancelled = new();
    private IndexSearcher? _searcher;
    private KeywordSearcher? _keywords;
    private Hit[] _hits = [];
    private int[] _counts = [];

    public int Threads => threads;

    /// <summary>It then serves no further search.</summary>
    public bool WasCancelled => _cancelled.IsCancellationRequested;

    public void Dispose() => _cancelled.Dispose();

    public void Run(in Criteria criteria, in SearchRequest request)
    {
        using CancellationTokenRegistration link =
            CallMonitor.Cancellation.UnsafeRegister(static source => ((CancellationTokenSource)source!).Cancel(), _cancelled);
        int k = criteria.K;
        if (k < 0 || request.Count > int.MaxValue || request.Count * (ulong)k > (ulong)System.Array.MaxLength)
        {
            throw new ArgumentException($"k is {k} for {request.Count} queries, and a call gives from 0 to under 2^31 hits");
        }

        int queries = (int)request.Count;
        Span<long> ids = Array<long>(request.Ids, (nuint)(queries * k), "ids");
        Span<float> distances = Array<float>(request.Distances, (nuint)(queries * k), "distances");
        Span<int> counts = request.Counts == 0 ? Buffers.Take(ref _counts, queries) : Array<int>(request.Counts, request.Count, "counts");
        Span<Hit> hits = Buffers.Take(ref _hits, queries * k);
        using IndexSnapshot? snapshot = request is { Records: 0, Words: 0 } ? null : index.Snapshot();
        Search(request, k, hits, counts, criteria.ToOptions() with { Snapshot = snapshot });
        for (int query = 0, at = 0; query < queries; query++)
        {
            for (int rank = 0; rank < k; rank++, at++)
            {
                (ids[at], distances[at]) = rank < counts[query] ? (hits[at].Id, hits[at].Distance) : (-1, float.PositiveInfinity);
            }
        }

        if (request.Records != 0)
        {
            WriteRecords(request, snapshot!, ids, counts, k);
        }
    }

    private static void WriteRecords(SearchRequest request, IndexSnapshot snapshot, ReadOnlySpan<long> ids, ReadOnlySpan<int> counts, int k)
    {
        List<long> found = [];
        for (int query = 0; query < counts.Length; query++)
        {
            found.AddRange(ids.Slice(query * k, counts[query]));
        }

        ResultBuffer.At(request.Records, "records")
            .FillWithJson(writer => writer.WriteRecords(snapshot, found, request.Select, request.SelectLength));
    }

    private void Search(in SearchRequest request, int k, Span<Hit> hits, Span<int> counts, SearchOptions options)
    {
        ReadOnlySpan<byte> codes = Array<byte>(request.Codes, request.CodesLength, "codes");
        ReadOnlySpan<float> vectors = Array<float>(request.Vectors, request.VectorsLength, "vectors");
        if (!codes.IsEmpty && (!vectors.IsEmpty || request.Words != 0))
        {
            throw new ArgumentException("codes go with neither vectors nor words");
        }

        _searcher ??= index.CreateSearcher(threads, _cancelled.Token);
        if (request.Words != 0)
        {
            var keywords = new KeywordOptions { Fusion = request.Fusion, Weight = request.HasWeight == 0 ? null : request.Weight };
            SearchWords(Texts(request.Words, request.Count, "words"), vectors, k, hits, counts, options, keywords);
        }
        else if (!codes.IsEmpty || (vectors.IsEmpty && index.Model is null))
        {
            _searcher.Search(codes, k, hits, counts, options);
        }
        else
        {
            _searcher.Search(vectors, k, hits, counts, options);
        }
    }

    private void SearchWords(
        string[] words, ReadOnlySpan<float> vectors, int k, Span<Hit> hits, Span<int> counts, SearchOptions options,
        KeywordOptions keywords)
    {
        int dimension = vectors.Length / Math.Max(1, words.Length);
        if (vectors.Length != dimension * words.Length)
        {
            throw new ArgumentException($"{vectors.Length} values are not one vector for each of {words.Length} texts");
        }

        _keywords ??= new KeywordSearcher(index);
        for (int query = 0; query < words.Length; query++)
        {
            _cancelled.Token.ThrowIfCancellationRequested();
            Span<Hit> row = hits.Slice(query * k, k);
            counts[query] = vectors.IsEmpty
                ? _keywords.Search(words[query], row, options, keywords)
                : _keywords.SearchHybrid(words[query], vectors.Slice(query * dimension, dimension), row, options, keywords);
        }
    }
}
