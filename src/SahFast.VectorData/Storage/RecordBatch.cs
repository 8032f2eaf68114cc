using System.Runtime.InteropServices;
using SahFast.Records;
using SahFast.Search;
using SahFast.VectorData.Values;

namespace SahFast.VectorData.Storage;

/// <summary>Splits rows into the engine's items: a vector, fields, and as data the values that those cannot return exactly.</summary>
internal sealed class RecordBatch
{
    private readonly Schema _schema;
    private readonly IndexSettings? _vector;
    private readonly float[] _vectors;
    private readonly bool[] _vectorless;
    private readonly string[] _names;
    private readonly long[] _stamps;
    private readonly ReadOnlyMemory<byte>[] _data;
    private readonly OrderedDictionary<string, FieldValue[]> _columns = [];
    private readonly List<byte> _bytes = [];

    public RecordBatch(Schema schema, Change[] records)
    {
        _schema = schema;
        _vector = schema.Fields.ElementAtOrDefault(schema.Vector)?.Index;
        _vectors = new float[checked(records.Length * (_vector?.Dimension ?? 1))];
        _vectorless = Array.ConvertAll(records, _ => true);
        _names = Array.ConvertAll(records, record => record.Name);
        _stamps = new long[records.Length];
        _data = new ReadOnlyMemory<byte>[records.Length];
        for (int at = 0; at < records.Length; at++)
        {
            Split(records[at], at);
        }
    }

    public ItemBatch Items => new()
    {
        Vectors = _vectors,
        Vectorless = _vectorless,
        Names = _names,
        Stamps = _stamps.AsSpan().ContainsAnyExcept(0) ? _stamps : [],
        Data = _data,
        Fields = _columns.Select(column => new FieldColumn(column.Key, column.Value)).ToArray(),
    };

    private void Split(Change record, int at)
    {
        List<byte> data = [];
        List<long> strange = [];
        for (var row = new Row(record.Row); row.MoveNext();)
        {
            if (row.Number >= _schema.Fields.Length)
            {
                throw new InvalidDataException($"the record '{record.Name}' has a value that the schema lacks");
            }

            if (row.Number == _schema.Vector ? !TakeVector(row.Value, at) : !TakeValue(row.Number, row.Value, at, strange))
            {
                data.AddRange(row.Entry);
            }

            if (row.Number != _schema.Vector && _schema.Fields[row.Number].Index is not null)
            {
                _stamps[at] = record.Stamp;
            }
        }

        _data[at] = data.ToArray();
        if (strange.Count > 0)
        {
            Column(Schema.StrangeColumn)[at] = FieldValue.FromList(strange);
        }
    }

    private bool TakeVector(ReadOnlySpan<byte> bytes, int at)
    {
        ReadOnlySpan<float> vector = MemoryMarshal.Cast<byte, float>(bytes);
        if (!_vector!.CanFind(vector))
        {
            return false;
        }

        vector.CopyTo(_vectors.AsSpan(at * _vector.Dimension, _vector.Dimension));
        _vectorless[at] = false;
        return true;
    }

    /// <summary>Sets the value's field, if it has one, and says whether that returns it exactly.</summary>
    private bool TakeValue(int number, ReadOnlySpan<byte> bytes, int at, List<long> strange)
    {
        if (_schema.Columns[number] is not { } name)
        {
            return false;
        }

        Codec codec = _schema.StoredCodecs[number]!;
        object value = codec.Read(bytes);
        FieldValue field = Column(name)[at] = codec.ToField(value);
        if (!codec.StandsFor(field, value))
        {
            strange.Add(number);
            return false;
        }

        if (codec.TiesAreIdentical)
        {
            return true;
        }

        _bytes.Clear();
        codec.Write(_bytes, codec.FromField(field)!);
        return bytes.SequenceEqual(CollectionsMarshal.AsSpan(_bytes));
    }

    private FieldValue[] Column(string name) => _columns.GetValueOrDefault(name) ?? (_columns[name] = new FieldValue[_names.Length]);
}
