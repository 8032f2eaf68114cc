using System.Linq.Expressions;
using Microsoft.Extensions.VectorData;
using SahFast.Search;
using SahFast.VectorData.Filters;
using SahFast.VectorData.Mapping;
using SahFast.VectorData.Storage;
using SahFast.VectorData.Values;

namespace SahFast.VectorData;

/// <summary>An open collection as one model sees it. A read gives rows of one moment, or a <see cref="StaleReadException"/>.</summary>
/// <param name="Open">The collection.</param>
/// <param name="Mapper">The model.</param>
/// <param name="Numbers">The field of each of the model's properties, by ordinal.</param>
internal sealed record BoundCollection(OpenCollection Open, RecordMapper Mapper, int[] Numbers)
{
    private const int HitsOnStack = 128;

    public ColumnPages ColumnsOf(Property property) => FilterCache.Of(Open).ColumnsOf(Open, Numbers[property.Ordinal], property);

    public TRecord Decode<TRecord>(byte[] row, bool withVectors)
        where TRecord : class => Mapper.Decode<TRecord>(row, Numbers, withVectors);

    public TRecord[] Get<TRecord>(string[] names, bool withVectors)
        where TRecord : class
    {
        (RowTable table, List<int> ids) = Open.Find(names);
        return [.. ids.Select(id => Decode<TRecord>(Open.Complete(id, table[id]!, withVectors), withVectors))];
    }

    public TRecord[] Get<TRecord>(LambdaExpression filter, int top, FilteredRecordRetrievalOptions<TRecord> options)
        where TRecord : class
    {
        RowTable table = Open.Rows;
        using Selection selection = Select(table, filter);
        IEnumerable<long> ids = selection.ToIds();
        IOrderedEnumerable<long>? ordered = null;
        foreach (var sort in options.OrderBy?.Invoke(new()).Values ?? [])
        {
            Property property = Mapper.Named(Mapper.Model.GetDataOrKeyProperty(sort.PropertySelector).ModelName);
            IComparer<object?> order = NullsFirst(property);
            ColumnPages columns = ColumnsOf(property);
            ordered = (ordered ?? ids.OrderBy(_ => 0))
                .CreateOrderedEnumerable(id => columns.ValueOf(table, (int)id), order, descending: !sort.Ascending);
        }

        return
        [
            .. (ordered ?? ids).Skip(options.Skip).Take(top)
                .Select(id => Decode<TRecord>(Open.Complete(id, table[id]!, options.IncludeVectors), options.IncludeVectors)),
        ];
    }

    public List<VectorSearchResult<TRecord>> Search<TRecord>(
        Property property, ReadOnlySpan<float> query, int top, VectorSearchOptions<TRecord> options)
        where TRecord : class
    {
        RowTable table = Open.IndexedRows;
        using Selection? selection = options.Filter is null ? null : Select(table, options.Filter);
        SearchOptions how = selection?.ToOptions() ?? default;
        if (property.IsExact)
        {
            // Another model may have opened the index for a lower recall.
            how = how with { Probes = SearchOptions.AllProbes, Shortlist = int.MaxValue };
        }

        int wanted = (int)Math.Min((long)top + options.Skip, selection?.Count ?? table.Count);
        Span<Hit> hits = wanted <= HitsOnStack ? stackalloc Hit[wanted] : new Hit[wanted];
        hits = hits[..Open.IndexOf(Numbers[property.Ordinal]).Search(query, hits, how)];
        byte[][] rows = RowsOf(hits, table, isFiltered: selection is not null);

        var results = new List<VectorSearchResult<TRecord>>(hits.Length);
        for (int at = options.Skip; at < hits.Length; at++)
        {
            double score = property.Scoring!.Score(hits[at].Distance);
            if (property.Scoring.Reaches(score, options.ScoreThreshold))
            {
                byte[] row = Open.Complete(hits[at].Id, rows[at], options.IncludeVectors);
                results.Add(new VectorSearchResult<TRecord>(Decode<TRecord>(row, options.IncludeVectors), score));
            }
        }

        return results;
    }

    private static Comparer<object?> NullsFirst(Property property) => property.Codec.Order is { } order
        ? Comparer<object?>.Create((a, b) => a is null || b is null ? (b is null).CompareTo(a is null) : order.Compare(a, b))
        : throw new NotSupportedException($"Records cannot be ordered by '{property.Name}', whose type has no order.");

    private Selection Select(RowTable table, LambdaExpression filter) =>
        new(table, new FilterTranslator(this, filter.Parameters[0]).Translate(filter.Body));

    /// <summary>The index may have been newer than the table. Then a hit may be another row, or a selection lack a replacement.</summary>
    private byte[][] RowsOf(ReadOnlySpan<Hit> hits, RowTable table, bool isFiltered)
    {
        RowTable now = Open.IndexedRows;
        bool isStale = isFiltered && Open.Rows.Removals != table.Removals && now != table;
        byte[][] rows = new byte[hits.Length][];
        for (int at = 0; at < hits.Length; at++)
        {
            byte[]? row = table[hits[at].Id];

            // Reading each row's length in this tight loop also lets their cache misses overlap.
            isStale |= row is null || row != now[hits[at].Id] || row.Length < Row.HeaderBytes;
            rows[at] = row!;
        }

        return isStale ? throw new StaleReadException() : rows;
    }
}
