using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using SahFast.VectorData.Mapping;
using SahFast.VectorData.Storage;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Filters;

/// <summary>The columns of the properties that filters have named, and their compiled expressions.</summary>
internal sealed class FilterCache
{
    private static readonly ConditionalWeakTable<OpenCollection, FilterCache> Caches = [];

    private readonly ConcurrentDictionary<(int Field, Type Type), ColumnPages> _columns = [];

    public ExpressionCache Expressions { get; } = new();

    /// <summary>All who use a collection share one, which goes with it.</summary>
    public static FilterCache Of(OpenCollection collection) => Caches.GetValue(collection, static _ => new FilterCache());

    public ColumnPages ColumnsOf(OpenCollection collection, int field, Property property) => _columns.GetOrAdd(
        (field, property.Model.Type),
        static (key, made) => new ColumnPages(made.collection, key.Field, made.Codec),
        (collection, property.Codec));
}

/// <summary>The latest column of each page of one property. Readers that race make the same one twice, which does no harm.</summary>
internal sealed class ColumnPages(OpenCollection collection, int field, Codec codec)
{
    private volatile Column?[] _columns = [];

    public Column At(RowTable table, int page)
    {
        Column?[] columns = _columns;
        if (columns.Length <= page)
        {
            Array.Resize(ref columns, table.Pages.Length);
            _columns = columns;
        }

        byte[]?[] rows = table.Pages[page].Rows;
        Column? latest = columns[page];
        return latest?.Rows == rows ? latest : columns[page] = Make(rows, page, latest);
    }

    public object? ValueOf(RowTable table, int id)
    {
        Column column = At(table, id / RowTable.PageRows);
        return column[column.Codes[id % RowTable.PageRows]];
    }

    private Column Make(byte[]?[] rows, int page, Column? earlier) => new(rows, codec, earlier, slot =>
        new RowReader(collection.Complete((page * RowTable.PageRows) + slot, rows[slot]!, withVectors: false)).Read(field, codec));
}
