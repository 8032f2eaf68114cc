using System.Text.Json;
using Apache.Arrow;
using Apache.Arrow.Types;
using SahFast.DataFiles.Cells;
using SahFast.DataFiles.Tables;
using SahFast.Formats;
using Field = Apache.Arrow.Field;

namespace SahFast.DataFiles.Arrow;

/// <summary>A column, or a member of a struct. Its numbers are checked in one pass, and then read a record batch at a time.</summary>
internal sealed class ArrowColumn : DataColumn
{
    private readonly ArrowBatches _batches;
    private readonly PageCache _cache;
    private readonly Field _field;
    private readonly Field _innermost;
    private readonly int _lists;
    private readonly int[] _path;
    private readonly Lazy<Layout> _layout;

    /// <param name="batches">The file.</param>
    /// <param name="cache">Its recent batches.</param>
    /// <param name="name">The names down to the field, joined by dots.</param>
    /// <param name="field">The field.</param>
    /// <param name="path">Its place among the columns, and then among the members of each struct.</param>
    public ArrowColumn(ArrowBatches batches, PageCache cache, string name, Field field, int[] path)
    {
        (_batches, _cache, Name, _field, _innermost, _path) = (batches, cache, name, field, field, path);
        for (; ArrowCells.ElementOf(_innermost) is { } element; _lists++)
        {
            _innermost = element;
        }

        _layout = new(Measure);
    }

    public override string Name { get; }

    public override Type? ValueType => ((_innermost.DataType as DictionaryType)?.ValueType.TypeId, _innermost.DataType.TypeId) switch
    {
        (ArrowTypeId.String or ArrowTypeId.LargeString or ArrowTypeId.StringView, _) when _lists == 0 => typeof(string),
        (_, ArrowTypeId.String or ArrowTypeId.LargeString or ArrowTypeId.StringView) when _lists == 0 => typeof(string),
        (_, ArrowTypeId.Binary or ArrowTypeId.LargeBinary or ArrowTypeId.BinaryView) when _lists == 0 => typeof(string),
        (_, ArrowTypeId.HalfFloat) => typeof(Half),
        (_, ArrowTypeId.Float) => typeof(float),
        (_, ArrowTypeId.Double) => typeof(double),
        (_, ArrowTypeId.Boolean) => typeof(bool),
        (_, ArrowTypeId.Int8) => typeof(sbyte),
        (_, ArrowTypeId.Int16) => typeof(short),
        (_, ArrowTypeId.Int32) => typeof(int),
        (_, ArrowTypeId.Int64) => typeof(long),
        (_, ArrowTypeId.UInt8) => typeof(byte),
        (_, ArrowTypeId.UInt16) => typeof(ushort),
        (_, ArrowTypeId.UInt32) => typeof(uint),
        (_, ArrowTypeId.UInt64) => typeof(ulong),
        _ => IsByteRow ? typeof(byte) : null,
    };

    public override bool HoldsArrays => _lists > 0 || IsByteRow;

    public bool IsStruct => _field.DataType is StructType;

    public bool ListsDecimals => _lists == 1 && ArrowCells.ScaleOf(_innermost.DataType) is not null;

    // Arrow has no bfloat16 of its own. Lance's, and others like it, are extensions over two bytes.
    internal override ElementType? NumberType => _innermost.DataType is FixedWidthType { BitWidth: 16 }
        && $"{ArrowCells.ExtensionOf(_innermost)}{ArrowCells.ExtensionOf(_field)}".Contains("bfloat16", StringComparison.OrdinalIgnoreCase)
            ? ElementType.BFloat16
            : ElementType.Of(ValueType);

    private bool IsByteRow => _field.DataType.TypeId == ArrowTypeId.FixedSizedBinary && ArrowCells.ExtensionOf(_field) is null;

    private int ValueBytes => Math.Max(1, ((FixedWidthType)_innermost.DataType).BitWidth / 8);

    public override long[] GetShape()
    {
        (_, int[] axes, long rows) = _layout.Value;
        return IsByteRow ? [rows, ValueBytes] : [rows, .. TensorAxes(axes) ?? axes.Select(axis => (long)axis)];
    }

    public override void Read(long firstRow, Span<byte> destination)
    {
        (List<Batch> batches, int[] axes, _) = _layout.Value;
        long rowBytes = axes.Aggregate((long)ValueBytes, (bytes, axis) => bytes * axis);
        int found = batches.BinarySearch(new Batch(0, firstRow, 0), Comparer<Batch>.Create((a, b) => a.FirstRow.CompareTo(b.FirstRow)));
        for (int at = found >= 0 ? found : ~found - 1; !destination.IsEmpty; at++)
        {
            Batch batch = batches[at];
            byte[] values = _cache.Get(batch, batch.Rows * rowBytes, () => Decode(_batches.Read(batch.Number)!, batch, axes));
            ReadOnlySpan<byte> rest = values.AsSpan((int)(Math.Max(0, firstRow - batch.FirstRow) * rowBytes));
            int taken = Math.Min(rest.Length, destination.Length);
            rest[..taken].CopyTo(destination);
            destination = destination[taken..];
        }
    }

    public override IEnumerable<string> ReadText() => ReadCells().Select((cell, row) =>
        Cell.EntryOf(cell) ?? throw new InvalidDataException($"row {row} (counted from 0) is null"));

    public IEnumerable<object?> ReadCells()
    {
        foreach (RecordBatch batch in _batches.All())
        {
            IArrowArray[] chain = ArrowBatches.Guard(() => ChainOf(batch));
            foreach (int row in Enumerable.Range(0, Math.Max(0, batch.Length)))
            {
                yield return ArrowBatches.Guard(() => IsNull(chain, row) ? null : ArrowCells.Read(chain[^1], _field, row));
            }
        }
    }

    internal override IEnumerable<string?>? ReadEntries() => HoldsArrays ? null : ReadCells().Select(Cell.EntryOf);

    internal override IEnumerable<byte[]?>? ReadBlobs() =>
        IsByteRow || _field.DataType.TypeId is ArrowTypeId.Binary or ArrowTypeId.LargeBinary or ArrowTypeId.BinaryView
            ? ReadCells().Select(cell => (byte[]?)cell)
            : null;

    private static bool IsNull(IArrowArray[] chain, int row) => System.Array.Exists(chain, array => array.IsNull(row));

    // The array, after those of the structs around it.
    private IArrowArray[] ChainOf(RecordBatch batch)
    {
        var chain = new IArrowArray[_path.Length];
        for (int depth = 0; depth < chain.Length; depth++)
        {
            chain[depth] = depth == 0 ? batch.Column(_path[0]) : ((StructArray)chain[depth - 1]).Fields[_path[depth]];
        }

        return chain;
    }

    // A fixed-shape tensor is stored flat.
    private long[]? TensorAxes(int[] axes) => ArrowBatches.Guard(() =>
    {
        if (ArrowCells.ExtensionOf(_field) != "arrow.fixed_shape_tensor")
        {
            return null;
        }

        var tensor = JsonElement.Parse(_field.Metadata["ARROW:extension:metadata"]);
        long[] shape = [.. TableLog.Items(TableLog.At(tensor, "shape")).Select(axis => axis.GetInt64())];
        return axes is [var length] && shape.Aggregate(1.0, (all, axis) => all * axis) == length ? shape : null;
    });

    private Layout Measure()
    {
        List<Batch> batches = [];
        int[]? axes = null;
        long rows = 0;
        foreach ((int number, RecordBatch batch) in _batches.All().Index().Where(batch => batch.Item.Length > 0))
        {
            axes ??= ArrowBatches.Guard(() => AxesOf(ChainOf(batch)[^1]));
            batches.Add(new Batch(number, rows, batch.Length));
            _ = Decode(batch, batches[^1], axes);
            rows += batch.Length;
        }

        return new Layout(batches, axes ?? [.. Enumerable.Repeat(1, _lists)], rows);
    }

    private int[] AxesOf(IArrowArray array)
    {
        var axes = new int[_lists];
        for (int depth = 0, at = 0; depth < axes.Length && !array.IsNull(at) && (depth == 0 || axes[depth - 1] > 0); depth++)
        {
            (array, at, axes[depth]) = ArrowCells.ElementsOf(array, at);
        }

        return axes;
    }

    private byte[] Decode(RecordBatch records, Batch batch, int[] axes) => ArrowBatches.Guard(() =>
    {
        IArrowArray[] chain = ChainOf(records);
        IArrowArray leaf = axes.Aggregate(chain[^1], (array, _) => ArrowArrayFactory.BuildArray(array.Data.Children[0]));
        bool isBits = leaf is BooleanArray;
        long length = axes.Aggregate((long)batch.Rows, (all, axis) => checked(all * axis));

        // Too few values mean a null or short row, which is then found and named.
        var values = new byte[Math.Min(checked(length * ValueBytes), leaf.Data.Buffers[1].Length * (isBits ? 8L : 1))];
        int filled = 0;
        for (int row = 0; row < batch.Rows; row++)
        {
            string? fault = IsNull(chain, row) ? "is null" : Copy(chain[^1], row, 1, depth: 0);
            if (fault is not null)
            {
                throw new InvalidDataException($"row {batch.FirstRow + row} (counted from 0) {fault}");
            }
        }

        return values;

        string? Copy(IArrowArray array, int first, int count, int depth)
        {
            if (array.NullCount != 0 && Enumerable.Range(first, count).Any(array.IsNull))
            {
                return "holds a null";
            }

            for (int at = first; depth < axes.Length && at < first + count; at++)
            {
                (IArrowArray inner, int start, int size) = ArrowCells.ElementsOf(array, at);
                string? fault = size == 0 ? "is empty"
                    : size != axes[depth] ? $"differs in length from the first, which has {axes[depth]}"
                    : Copy(inner, start, size, depth + 1);
                if (fault is not null)
                {
                    return fault;
                }
            }

            if (depth == axes.Length)
            {
                CopyValues(array, first, values.AsSpan(filled, checked(count * ValueBytes)));
                filled += count * ValueBytes;
            }

            return null;
        }
    });

    private void CopyValues(IArrowArray array, int first, Span<byte> destination)
    {
        ReadOnlySpan<byte> stored = array.Data.Buffers[1].Span;
        if (array is not BooleanArray)
        {
            stored.Slice(checked((array.Offset + first) * ValueBytes), destination.Length).CopyTo(destination);
            return;
        }

        for (int at = 0; at < destination.Length; at++)
        {
            destination[at] = BitUtility.GetBit(stored, array.Offset + first + at) ? (byte)1 : (byte)0;
        }
    }

    private sealed record Batch(int Number, long FirstRow, int Rows);

    private sealed record Layout(List<Batch> Batches, int[] Axes, long Rows);
}
