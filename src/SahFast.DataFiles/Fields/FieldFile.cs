using SahFast.Formats;
using SahFast.Records;

namespace SahFast.DataFiles.Fields;

/// <summary>
/// Typed fields from the columns of files or folders of shards, in the order in which their vectors are read. Opening reads them
/// once, to count the rows, find any fault and give each field one type. Memory does not grow with the rows.
/// </summary>
internal sealed class FieldFile : IDisposable
{
    private readonly FieldShard[] _shards;
    private readonly FieldTyping[] _typings;
    private IEnumerator<object?[]>? _rows;
    private long _position;

    private FieldFile(FieldShard[] shards, string[] names, string path, IReadOnlyDictionary<string, FieldType>? known, ReadOptions options)
    {
        (_shards, Names) = (shards, names);
        _typings = Array.ConvertAll(names, _ => new FieldTyping());
        foreach (object?[] row in Rows())
        {
            for (int field = 0; field < row.Length; field++)
            {
                _typings[field].Observe(row[field]);
            }

            Count++;
        }

        foreach ((int field, string name) in names.Index())
        {
            if (!shards.Any(shard => shard.Has(field)))
            {
                throw new InvalidDataException($"{path}: has no column {Quote.Of(name)} among {Quote.List(shards[0].Columns)}");
            }

            if (_typings[field].Settle(known?.GetValueOrDefault(name) ?? FieldType.Null) is { } guess)
            {
                options.Notice?.Invoke($"{path}: {Quote.Of(name)} {guess}");
            }
        }

        Types = Array.ConvertAll(_typings, typing => typing.Type);
    }

    public IReadOnlyList<string> Names { get; }

    /// <summary>Each field's type, which is <see cref="FieldType.Null"/> where it has no value at all.</summary>
    public IReadOnlyList<FieldType> Types { get; }

    public long Count { get; }

    /// <param name="paths">Files and folders, without a <c>:NAME</c>.</param>
    /// <param name="names">Columns, of which <c>a.b</c> is a nested one. A shard that lacks one has nulls there.</param>
    /// <param name="expected">The number of items, which is then required.</param>
    /// <param name="options">The formats, and who is told of guesses.</param>
    /// <param name="known">The types that an index already has, which settle what text such as 10001 is.</param>
    /// <exception cref="InvalidDataException">A file is damaged, no file has a column, or the count is wrong.</exception>
    public static FieldFile Open(
        string[] paths, string[] names, long? expected, ReadOptions options, IReadOnlyDictionary<string, FieldType>? known = null)
    {
        ArgumentOutOfRangeException.ThrowIfZero(names.Length);
        string[] files = ShardList.Expand(paths, options with { Notice = null }, forList: true);
        string path = ShardList.NameOf(paths);
        FieldShard[] shards = Array.ConvertAll(files, file => new FieldShard(file, names, files.Length == 1 ? expected : null, options));
        var fields = new FieldFile(shards, names, path, known, options);
        return expected is null || fields.Count == expected
            ? fields
            : throw new InvalidDataException($"{path}: holds the fields of {fields.Count} rows, for {expected} items");
    }

    /// <summary>The fields of consecutive rows. Going back starts again from the first. It is for one caller at a time.</summary>
    public FieldColumn[] Read(long first, int count)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(first);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(first + count, Count);
        if (_rows is null || first < _position)
        {
            _rows?.Dispose();
            (_rows, _position) = (Rows().GetEnumerator(), 0);
        }

        FieldValue[][] columns = Array.ConvertAll(_typings, _ => new FieldValue[count]);
        for (; _position < first + count; _position++)
        {
            object?[] row =
                _rows.MoveNext() ? _rows.Current : throw new IOException($"{_shards[^1].Path}: changed while it was being read");
            for (int field = 0; _position >= first && field < row.Length; field++)
            {
                columns[field][_position - first] = _typings[field].Convert(row[field]);
            }
        }

        return [.. Names.Zip(columns, (name, values) => new FieldColumn(name, values))];
    }

    public void Dispose() => _rows?.Dispose();

    private IEnumerable<object?[]> Rows() => _shards.SelectMany(shard => shard.Rows());
}
