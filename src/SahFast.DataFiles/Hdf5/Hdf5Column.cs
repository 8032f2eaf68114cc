using SahFast.Formats;
using static SahFast.DataFiles.Hdf5.Hdf5Scope;
using static SahFast.DataFiles.Hdf5.Libhdf5;

namespace SahFast.DataFiles.Hdf5;

/// <summary>A data set, whose rows are the steps of its first axis.</summary>
internal sealed class Hdf5Column : DataColumn
{
    // Holds a band of compressed chunks, so that reading row by row inflates each once. The slots are a prime number.
    private const int CacheBytes = 128 << 20;
    private const int CacheSlots = 10_007;
    private const long MaxUnpackedBytes = 256L << 30;
    private const int TextBatch = 1024;
    private const int BigEndian = 1;
    private const int LzfFilter = 32_000;
    private const int Chunked = 2;

    private readonly long _file;
    private readonly long[] _shape;
    private readonly long _size;
    private long _dataSet;

    public Hdf5Column(long file, string name, long dataSet)
    {
        using var scope = new Hdf5Scope();
        long type = scope.Own(H5Dget_type(dataSet));
        long space = scope.Own(H5Dget_space(dataSet));
        _file = file;
        _size = H5Tget_size(type);
        _shape = new long[Check(H5Sget_simple_extent_ndims(space))];
        Check(H5Sget_simple_extent_dims(space, _shape, 0));
        Name = name;
        Type? valueType = Hdf5Types.Of(type);
        ValueType = _shape.Length == 0 || (valueType == typeof(string) && HoldsArrays) ? null : valueType;
        NumberType = _shape.Length > 0 && Hdf5Types.IsBFloat16(type) ? ElementType.BFloat16 : ElementType.Of(ValueType);
    }

    public override string Name { get; }

    public override Type? ValueType { get; }

    public override bool HoldsArrays => _shape.Length > 1;

    internal override ElementType? NumberType { get; }

    private double RowBytes => _shape.Skip(1).Aggregate((double)_size, (bytes, axis) => bytes * axis);

    public override long[] GetShape()
    {
        using var scope = new Hdf5Scope();
        Open(scope);
        return [.. _shape];
    }

    public override void Read(long firstRow, Span<byte> destination)
    {
        using var scope = new Hdf5Scope();
        long type = scope.Own(H5Tcopy(scope.Own(H5Dget_type(Open(scope)))));
        if (_size > 1 && H5Tget_order(type) == BigEndian)
        {
            Check(H5Tset_order(type, 0));
        }

        ReadRows(type, firstRow, (long)(destination.Length / RowBytes), destination, scope);
    }

    public override IEnumerable<string> ReadText()
    {
        for (long first = 0; first < _shape[0]; first += TextBatch)
        {
            foreach (string text in ReadText(first, (int)Math.Min(TextBatch, _shape[0] - first)))
            {
                yield return text;
            }
        }
    }

    public void Close(Hdf5Scope scope)
    {
        if (_dataSet != 0)
        {
            scope.Own(_dataSet);
            _dataSet = 0;
        }
    }

    private string[] ReadText(long first, int count)
    {
        using var scope = new Hdf5Scope();
        long type = scope.Own(H5Dget_type(Open(scope)));
        return Hdf5Types.ReadText(type, count, buffer => ReadRows(type, first, count, buffer, scope));
    }

    private void ReadRows(long type, long first, long count, Span<byte> destination, Hdf5Scope scope)
    {
        long[] start = [first, .. new long[_shape.Length - 1]];
        long[] extent = [count, .. _shape[1..]];
        long stored = scope.Own(H5Dget_space(_dataSet));
        Check(H5Sselect_hyperslab(stored, how: 0, start, 0, extent, 0));
        Check(H5Dread(_dataSet, type, scope.Own(H5Screate_simple(extent.Length, extent, 0)), stored, 0, destination));
    }

    private long Open(Hdf5Scope scope)
    {
        if (_dataSet == 0)
        {
            long access = scope.Own(Inspect());
            Check(H5Pset_chunk_cache(access, CacheSlots, CacheBytes, preemption: 0.75));
            _dataSet = Check(H5Dopen2(_file, Name, access));
        }

        return _dataSet;
    }

    private bool HasEveryChunk(long dataSet, long creation, Hdf5Scope scope)
    {
        var chunk = new long[_shape.Length];
        Check(H5Pget_chunk(creation, chunk.Length, chunk));
        Check(H5Dget_num_chunks(dataSet, scope.Own(H5Dget_space(dataSet)), out long written));
        return written >= _shape.Zip(chunk, (axis, step) => Math.Ceiling((double)axis / step)).Aggregate((all, along) => all * along);
    }

    // Returns the access properties, having closed the data set: its cache is sized only by the first to open it.
    private long Inspect()
    {
        using var scope = new Hdf5Scope();
        long dataSet = scope.Own(H5Dopen2(_file, Name, 0));
        long creation = scope.Own(H5Dget_create_plist(dataSet));
        if (H5Pget_external_count(creation) != 0)
        {
            throw new InvalidDataException("keeps its values in other files, which are not opened");
        }

        long filters = Check(H5Pget_nfilters(creation));
        for (int at = 0; at < filters; at++)
        {
            int filter = H5Pget_filter2(creation, at, 0, 0, 0, 0, 0, 0);
            if (H5Zfilter_avail(filter) <= 0)
            {
                throw new InvalidDataException(
                    $"is compressed with {(filter == LzfFilter ? "lzf" : $"filter {filter}")}, which libhdf5 lacks; write it with gzip");
            }
        }

        // The library would give zeros for what was never written. Chunks at the edge are stored whole, so bytes prove nothing.
        double claimed = _shape[0] * RowBytes;
        ulong stored = H5Dget_storage_size(dataSet);
        bool isChunked = H5Pget_layout(creation) == Chunked && claimed > 0;
        bool isWhole = (claimed <= stored || (filters > 0 && claimed <= MaxUnpackedBytes))
            && (isChunked ? HasEveryChunk(dataSet, creation, scope) : claimed <= stored);
        return isWhole
            ? H5Dget_access_plist(dataSet)
            : throw new InvalidDataException(
                isChunked ? "lacks some of its chunks: it is not fully written, or is damaged"
                : $"claims {claimed:F0} bytes and stores {stored}: it is virtual, damaged or not fully written");
    }
}
