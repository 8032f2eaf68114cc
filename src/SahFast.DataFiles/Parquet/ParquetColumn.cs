using System.Runtime.CompilerServices;
using System.Text;
using SahFast.DataFiles.Cells;
using SahFast.Formats;

namespace SahFast.DataFiles.Parquet;

internal sealed class ParquetColumn : DataColumn
{
    private readonly Leaf _leaf;
    private readonly PageCache _cache;
    private readonly Lazy<ColumnChunk[]> _chunks;
    private readonly Lazy<RowShape> _shape;

    public ParquetColumn(Leaf leaf, PageCache cache, Func<ColumnChunk[]> chunks)
    {
        _leaf = leaf;
        _cache = cache;
        _chunks = new(chunks);
        _shape = new(MeasureRows);
    }

    public override string Name => _leaf.Name;

    public override Type? ValueType => _leaf.ValueType;

    public override bool HoldsArrays => _leaf.Repetition > 0 || _leaf.IsByteRow;

    public override long[] GetShape()
    {
        long rows = _chunks.Value.Sum(chunk => chunk.Rows);
        return _shape.Value switch
        {
            _ when _leaf.IsByteRow => [rows, _leaf.Size],
            _ when !HoldsArrays => [rows],
            var shape when shape.Inner == shape.Length => [rows, shape.Length],
            var shape => [rows, shape.Length / shape.Inner, shape.Inner],
        };
    }

    public override void Read(long firstRow, Span<byte> destination)
    {
        int size = _leaf.Size;
        long length = _shape.Value.Length;
        for (long position = firstRow * length; !destination.IsEmpty;)
        {
            ColumnChunk chunk = LastAtMost(_chunks.Value, chunk => chunk.FirstRow, position / length);
            long inChunk = position - (chunk.FirstRow * length);
            Page page = LastAtMost(chunk.Pages, page => page.First, inChunk);
            ReadOnlySpan<byte> values = Decoded(chunk, page).Span[(int)((inChunk - page.First) * size)..];
            int taken = Math.Min(values.Length, destination.Length);
            ArgumentOutOfRangeException.ThrowIfZero(taken, nameof(firstRow));
            values[..taken].CopyTo(destination);
            destination = destination[taken..];
            position += taken / size;
        }
    }

    public override IEnumerable<string> ReadText() =>
        from chunk in _chunks.Value
        from page in chunk.Pages
        from value in chunk.DecodeVarying(page, page.Count, Checked(chunk, page, _shape.Value))
        select Encoding.UTF8.GetString(value.Span);

    public LeafCursor OpenCursor() => new(_leaf, _chunks.Value);

    internal override IEnumerable<string?>? ReadEntries() => HoldsArrays ? null : ReadScalars().Select(Cell.EntryOf);

    internal override IEnumerable<byte[]?>? ReadBlobs() => _leaf.IsBlob ? ReadScalars().Select(cell => (byte[]?)cell) : null;

    private IEnumerable<object?> ReadScalars()
    {
        for (LeafCursor cursor = OpenCursor(); !cursor.IsAtEnd;)
        {
            yield return cursor.Take();
        }
    }

    private static T LastAtMost<T>(T[] ordered, Func<T, long> start, long position)
    {
        int low = 0;
        for (int high = ordered.Length - 1; low < high;)
        {
            int middle = (low + high + 1) / 2;
            (low, high) = start(ordered[middle]) <= position ? (middle, high) : (low, middle - 1);
        }

        return ordered[low];
    }

    private static PageBytes Checked(ColumnChunk chunk, Page page, RowShape shape)
    {
        (byte[] repetition, byte[] definition, PageBytes values) = chunk.Load(page);
        shape.Require(chunk, page, repetition, definition);
        return values;
    }

    private ReadOnlyMemory<byte> Decoded(ColumnChunk chunk, Page page) => _cache.Get(page, (long)page.Count * _leaf.StoredSize, () =>
    {
        ReadOnlyMemory<byte> values = chunk.DecodeFixed(page, page.Count, Checked(chunk, page, _shape.Value));
        return new StrongBox<ReadOnlyMemory<byte>>(
            _leaf.Size == _leaf.StoredSize ? values : PageValues.Narrow(values.Span, _leaf.StoredSize, _leaf.Size));
    }).Value;

    // The footer's counts show a null or ragged row before any long work; its chunk is then read to name it.
    private RowShape MeasureRows()
    {
        var shape = RowShape.Measure(_leaf, _chunks.Value.FirstOrDefault());
        if (_chunks.Value.FirstOrDefault(chunk => chunk.Count != (Int128)chunk.Rows * shape.Length) is not { } uneven)
        {
            return shape;
        }

        Array.ForEach(uneven.Pages, page => Checked(uneven, page, shape));
        Damage.Unless(uneven.Count % shape.Length != 0, "a column does not have the rows of its row group");
        throw shape.Ragged(uneven.FirstRow + uneven.Rows - 1);
    }
}
