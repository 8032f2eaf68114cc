using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>Runs queries in batches whose hits take bounded memory, however many hits are allowed.</summary>
internal sealed class QueryRunner(HashIndex index, SearchOptions options, int limit, CommandContext context)
{
    private const int BatchHits = 1 << 20;
    private const int BatchQueries = 1024;
    private const int FirstRadiusHits = 64;

    private readonly IndexSearcher _searcher = index.CreateSearcher(context.Threads, context.Cancellation);

    private delegate void BatchSearch<T>(ReadOnlySpan<T> queries, int k, Span<Hit> hits, Span<int> counts, SearchOptions options);

    public SearchOptions Options => options;

    public int Limit => limit;

    public IEnumerable<ReadOnlyMemory<Hit>> Search(byte[] codes, int count) => Search<byte>(codes, count, _searcher.Search);

    public IEnumerable<ReadOnlyMemory<Hit>> Search(ReadOnlyMemory<float> vectors, int count) => Search(vectors, count, _searcher.Search);

    public ReadOnlyMemory<Hit> SearchLike(long id) => Widen<long>([id], options.Radius is null ? limit : FirstRadiusHits, SearchLike);

    private void SearchLike(ReadOnlySpan<long> id, int k, Span<Hit> hits, Span<int> counts, SearchOptions given) =>
        counts[0] = _searcher.SearchLike(id[0], hits, given);

    private IEnumerable<ReadOnlyMemory<Hit>> Search<T>(ReadOnlyMemory<T> queries, int count, BatchSearch<T> search)
    {
        int width = queries.Length / count;
        int k = options.Radius is null ? limit : Math.Min(limit, FirstRadiusHits);
        int batch = Math.Min(count, Math.Clamp(BatchHits / k, 1, BatchQueries));
        (Hit[] hits, int[] counts) = (new Hit[batch * k], new int[batch]);
        for (int first = 0; first < count; first += batch)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            int rows = Math.Min(batch, count - first);
            search(queries.Span.Slice(first * width, rows * width), k, hits.AsSpan(0, rows * k), counts.AsSpan(0, rows), options);
            for (int row = 0; row < rows; row++)
            {
                yield return counts[row] < k || k == limit
                    ? hits.AsMemory(row * k, counts[row])
                    : Widen(queries.Span.Slice((first + row) * width, width), k, search);
            }
        }
    }

    // A radius held more hits than there was room for.
    private ReadOnlyMemory<Hit> Widen<T>(ReadOnlySpan<T> query, int k, BatchSearch<T> search)
    {
        Hit[] hits;
        int found = 0;
        do
        {
            k = (int)Math.Min(limit, k * 16L);
            hits = new Hit[k];
            search(query, k, hits, new Span<int>(ref found), options);
        }
        while (found == k && k < limit);
        return hits.AsMemory(0, found);
    }
}
