using System.Runtime.InteropServices;
using SahFast.Records;
using SahFast.Search;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Storage;

/// <summary>Reads the values that <see cref="RecordBatch"/> spread over an item, one record at a time.</summary>
internal sealed class RecordReader
{
    private readonly IndexSnapshot _records;
    private readonly Schema _schema;
    private readonly string[] _columns;
    private readonly int[] _places;
    private FieldValue[] _values;
    private int _firstValue;
    private byte[]? _data;
    private long _id;

    /// <summary>It reads only the fields with these numbers.</summary>
    public RecordReader(IndexSnapshot records, Schema schema, IEnumerable<int> numbers)
    {
        _records = records;
        _schema = schema;
        _places = new int[schema.Fields.Length];
        _places.AsSpan().Fill(-1);
        List<string> columns = [];
        foreach (int number in numbers)
        {
            if (schema.Columns[number] is { } name && records.Fields.ContainsKey(name))
            {
                _places[number] = columns.Count;
                columns.Add(name);
            }
        }

        _columns = [.. columns];
        _values = [];
    }

    public RecordReader At(long id) => Load([new Hit(id, 0)]).At(id, 0);

    /// <summary>Reads the fields of several hits together, which is quicker.</summary>
    public RecordReader Load(ReadOnlySpan<Hit> hits)
    {
        _values = _values.Length < hits.Length * _columns.Length ? new FieldValue[hits.Length * _columns.Length] : _values;
        _records.GetFields(hits, _columns, _values);
        return this;
    }

    /// <summary>Moves to the hit that had this place among the loaded ones.</summary>
    public RecordReader At(long id, int place)
    {
        (_id, _data, _firstValue) = (id, _records.GetData(id), place * _columns.Length);
        return this;
    }

    /// <summary>Null if the record has no such value.</summary>
    public object? Read(int number, Codec codec)
    {
        if (Row.TryFind(_data, number, out ReadOnlySpan<byte> bytes))
        {
            return codec.Read(bytes);
        }

        if (number == _schema.Vector)
        {
            float[] vector = new float[_schema.Fields[number].Index!.Dimension];
            return _records.TryGetVector(_id, vector) ? codec.Read(MemoryMarshal.AsBytes(vector.AsSpan())) : null;
        }

        return _places[number] >= 0 && _values[_firstValue + _places[number]] is { IsNull: false } field
            ? codec.FromField(field)
            : null;
    }

    /// <summary>The record as it was written.</summary>
    public Change ReadWhole()
    {
        List<byte> row = [];
        for (int number = 0; number < _schema.Fields.Length; number++)
        {
            Codec codec = _schema.StoredCodecs[number] ?? Vectors.CodecFor(typeof(float[]))!;
            if (Read(number, codec) is { } value)
            {
                Row.Add(row, number, codec, value);
            }
        }

        return new Change(_records.GetName(_id)!, [.. row]) { Stamp = _records.GetStamp(_id)!.Value };
    }
}
