using System.Linq.Expressions;
using Microsoft.Extensions.VectorData;
using SahFast.Records;
using SahFast.Search;
using SahFast.VectorData.Filters;
using SahFast.VectorData.Mapping;
using SahFast.VectorData.Storage;

namespace SahFast.VectorData;

/// <summary>One read: a collection at one moment, as one model sees it.</summary>
/// <param name="open">The collection.</param>
/// <param name="state">The moment.</param>
/// <param name="mapper">The model.</param>
/// <param name="numbers">The field of each of the model's properties, by ordinal.</param>
/// <param name="expressions">What filters have compiled.</param>
internal sealed class Reading(OpenCollection open, CollectionState state, RecordMapper mapper, int[] numbers, ExpressionCache expressions)
{
    private const int HitsOnStack = 128;

    private readonly Schema _schema = open.Schema;

    private IndexSnapshot Records => state.Records;

    private RecordReader Reader => field ??= new RecordReader(Records, _schema, numbers);

    public TRecord[] Get<TRecord>(string[] names, bool withVectors)
        where TRecord : class => [.. names.SelectMany(Records.IdsNamed).Select(id => Decode<TRecord>(id, withVectors))];

    public TRecord[] Get<TRecord>(LambdaExpression filter, int top, FilteredRecordRetrievalOptions<TRecord> options)
        where TRecord : class
    {
        IEnumerable<long> ids = IdsWhere(filter);
        IOrderedEnumerable<long>? ordered = null;
        foreach (var sort in options.OrderBy?.Invoke(new()).Values ?? [])
        {
            Property property = mapper.Named(mapper.Model.GetDataOrKeyProperty(sort.PropertySelector).ModelName);
            int number = numbers[property.Ordinal];
            var reader = new RecordReader(Records, _schema, [number]);
            ordered = (ordered ?? ids.OrderBy(_ => 0)).CreateOrderedEnumerable(
                id => reader.At(id).Read(number, property.Codec) ?? property.Codec.Default, NullsFirst(property), !sort.Ascending);
        }

        return [.. (ordered ?? ids).Skip(options.Skip).Take(top).Select(id => Decode<TRecord>(id, options.IncludeVectors))];
    }

    /// <summary>Ascending.</summary>
    public IEnumerable<long> IdsWhere(LambdaExpression filter)
    {
        SearchOptions among = Select(filter);
        IEnumerable<long> ids = Records.AllIds(among.Where);
        return among.Filter is { } passes ? ids.Where(passes.Invoke) : ids;
    }

    public List<VectorSearchResult<TRecord>> Search<TRecord>(
        Property vector, ReadOnlySpan<float> query, int top, VectorSearchOptions<TRecord> options)
        where TRecord : class
    {
        int wanted = Wanted(top, options.Skip);
        Span<Hit> hits = wanted <= HitsOnStack ? stackalloc Hit[wanted] : new Hit[wanted];
        SearchOptions among = Select(options.Filter) with { Skip = options.Skip };
        hits = hits[..(wanted == 0 ? 0 : Nearest(vector, query, hits, among))];
        return Results<TRecord>(hits, vector.Scoring!, options.ScoreThreshold, options.IncludeVectors);
    }

    public List<VectorSearchResult<TRecord>> Search<TRecord>(
        Property vector, ReadOnlySpan<float> query, Property text, string words, int top, HybridSearchOptions<TRecord> options)
        where TRecord : class
    {
        if (_schema.Columns[numbers[text.Ordinal]] is not { } column || !Records.Keywords.Fields.Contains(column))
        {
            throw new InvalidOperationException(
                $"The words of '{text.Name}' are not indexed. That takes a string with IsFullTextIndexed, and a writable store.");
        }

        SearchOptions among = Select(options.Filter);
        int wanted = Wanted(top, options.Skip);
        if (wanted == 0)
        {
            return [];
        }

        var keywords = new KeywordOptions { Fields = [column] };
        Span<Hit> fused = new Hit[options.Skip + wanted];
        Span<Hit> byWords = new Hit[keywords.CandidatesFor(fused.Length)];
        Span<Hit> byVector = new Hit[byWords.Length];
        byWords = byWords[..open.Records.Search(words, byWords, among, keywords)];
        byVector = byVector[..Nearest(vector, query, byVector, among)];
        fused = fused[..KeywordSearcher.Fuse(byWords, byVector, fused, keywords)];
        Span<Hit> page = fused[Math.Min(options.Skip, fused.Length)..];
        return Results<TRecord>(page, Scoring.Fused, options.ScoreThreshold, options.IncludeVectors);
    }

    private static Comparer<object?> NullsFirst(Property property) => property.Codec.Order is { } order
        ? Comparer<object?>.Create((a, b) => a is null || b is null ? (b is null).CompareTo(a is null) : order.Compare(a, b))
        : throw new NotSupportedException($"Records cannot be ordered by '{property.Name}', whose type has no order.");

    // Pages agree only if they have one size, so the last is not asked for shorter.
    private int Wanted(int top, int skip) => skip >= Records.Count ? 0 : (int)Math.Min(top, Records.Count);

    private SearchOptions Select(LambdaExpression? filter)
    {
        var all = new SearchOptions { Snapshot = Records };
        if (filter is null)
        {
            return all;
        }

        var fields = new FieldConditions(Records, _schema, numbers);
        Condition condition = new FilterTranslator(mapper, fields, expressions, filter.Parameters[0]).Translate(filter.Body);
        RecordReader? reader = condition.IsExact ? null : new RecordReader(Records, _schema, fields.Asked);
        return all with
        {
            Where = condition.Where == Filter.Everything ? null : condition.Where,
            Filter = reader is null ? null : id => condition.Passes(reader.At(id)),
        };
    }

    private int Nearest(Property vector, ReadOnlySpan<float> query, Span<Hit> hits, SearchOptions among)
    {
        if (vector.IsExact)
        {
            // Another model may have opened the index for a lower recall.
            among = among with { Probes = SearchOptions.AllProbes, Shortlist = int.MaxValue };
        }

        if (numbers[vector.Ordinal] == _schema.Vector)
        {
            return open.Records.Search(query, hits, among);
        }

        // A follower has no fields. To a reader in another process, it may also be a write behind or ahead of the records.
        (VectorIndex follower, IndexSnapshot vectors) = state.FollowerOf(numbers[vector.Ordinal]);
        Predicate<long>? passes = among.Filter;
        return follower.Search(query, hits, among with
        {
            Snapshot = vectors,
            Where = null,
            Allowed = among.Where is null ? null : new IdSet(Records.Ids(among.Where)),
            Filter = Follower.Follows(vectors, Records)
                ? passes
                : id => Records.GetStamp(id) == vectors.GetStamp(id) && passes?.Invoke(id) != false,
        });
    }

    private List<VectorSearchResult<TRecord>> Results<TRecord>(ReadOnlySpan<Hit> hits, Scoring scoring, double? threshold, bool withVectors)
        where TRecord : class
    {
        var results = new List<VectorSearchResult<TRecord>>(hits.Length);
        RecordReader reader = Reader.Load(hits);
        for (int at = 0; at < hits.Length; at++)
        {
            double score = scoring.Score(hits[at].Distance);
            if (scoring.Reaches(score, threshold))
            {
                results.Add(new(mapper.Decode<TRecord>(reader.At(hits[at].Id, at), numbers, withVectors), score));
            }
        }

        return results;
    }

    private TRecord Decode<TRecord>(long id, bool withVectors)
        where TRecord : class => mapper.Decode<TRecord>(Reader.At(id), numbers, withVectors);
}
