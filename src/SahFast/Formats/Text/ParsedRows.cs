using System.Runtime.InteropServices;

namespace SahFast.Formats.Text;

/// <summary>Gathers vectors parsed from text into an array of float32, and refuses one that differs from the first in length.</summary>
internal sealed class ParsedRows
{
    private readonly Spool _spool;
    private readonly string _unit;
    private readonly List<float> _pending = [];
    private int _rowStart;
    private int _dimension;

    private ParsedRows(InputPath path, string unit, Spool spool)
    {
        Path = path;
        _unit = unit;
        _spool = spool;
    }

    public InputPath Path { get; }

    public long Count { get; private set; }

    /// <summary>The values of the row that has not been ended yet.</summary>
    public ReadOnlySpan<float> Current => CollectionsMarshal.AsSpan(_pending)[_rowStart..];

    /// <param name="path">The file.</param>
    /// <param name="unit">What the places in messages count: lines or rows.</param>
    /// <param name="fill">Adds the rows.</param>
    /// <param name="layout">Changes the layout of rows by dimension, where the format says more.</param>
    public static NumericArray Collect(
        InputPath path, string unit, Action<ParsedRows> fill, Func<ArrayLayout, ArrayLayout>? layout = null) =>
        Ownership.Pass(new Spool(), spool =>
        {
            var rows = new ParsedRows(path, unit, spool);
            fill(rows);
            rows.Flush();
            var plain = new ArrayLayout(ElementType.Float32, [rows.Count, rows._dimension]);
            return new NumericArray(path, spool, layout?.Invoke(plain) ?? plain);
        });

    public InvalidDataException Error(long place, string cause) => Path.Error($"{_unit} {place}: {cause}");

    public void Add(float value) => _pending.Add(value);

    public void AddRow(ReadOnlySpan<float> values, long place)
    {
        foreach (float value in values)
        {
            Add(float.IsFinite(value) ? value : throw Error(place, "the vector holds NaN or an infinity"));
        }

        EndRow(place);
    }

    public void EndRow(long place)
    {
        if (Current.IsEmpty)
        {
            throw Error(place, "the vector is empty");
        }

        if (Count > 0 && Current.Length != _dimension)
        {
            throw Path.Error($"{_unit} {place} has {Current.Length} values, but the first row has {_dimension}");
        }

        _dimension = Current.Length;
        Count++;
        if (_pending.Count >= 1 << 14)
        {
            Flush();
        }

        _rowStart = _pending.Count;
    }

    public void DropRow() => CollectionsMarshal.SetCount(_pending, _rowStart);

    private void Flush()
    {
        _spool.Append(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_pending)));
        _pending.Clear();
    }
}
