using SahFast.Cli.Pages;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>Runs queries of words, alone or each with its vector.</summary>
/// <param name="index">The index.</param>
/// <param name="texts">A query each.</param>
/// <param name="path">The file of the texts. Without one, the only text goes with every vector.</param>
/// <param name="vectors">Has the filters and the number of hits.</param>
/// <param name="keywords">The fields and the fusion.</param>
internal sealed class WordRunner(HashIndex index, string[] texts, string? path, QueryRunner vectors, KeywordOptions keywords)
{
    private readonly KeywordSearcher _searcher = new(index);
    private readonly Hit[] _hits = new Hit[vectors.Limit];

    public IEnumerable<QueryResult> Search(CancellationToken cancellation) =>
        texts.Select((_, query) => new QueryResult(query, null, Search(query, null, cancellation)));

    /// <summary>For <paramref name="count"/> vectors, of which the first is query number <paramref name="first"/>.</summary>
    public IEnumerable<ReadOnlyMemory<Hit>> Search(ReadOnlyMemory<float> rows, int count, long first, CancellationToken cancellation) =>
        Enumerable.Range(0, count)
            .Select(row => Search(first + row, rows.Slice(row * (rows.Length / count), rows.Length / count), cancellation));

    /// <summary>Refuses a file whose lines do not match the vectors that are known so far.</summary>
    public void RequireLines(long queries, bool areAll)
    {
        if (path is not null && (queries > texts.Length || (areAll && queries < texts.Length)))
        {
            throw new InvalidDataException($"{path}: holds {texts.Length} lines for {queries} queries{(areAll ? "" : " or more")}");
        }
    }

    private ReadOnlyMemory<Hit> Search(long query, ReadOnlyMemory<float>? vector, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        string text = texts[path is null ? 0 : query];
        return _hits.AsMemory(0, path is null ? Run() : Failures.Blame($"{path}: line {query + 1}", Run));

        int Run() => vector is { } row
            ? _searcher.SearchHybrid(text, row.Span, _hits, vectors.Options, keywords)
            : _searcher.Search(text, _hits, vectors.Options, keywords);
    }
}
