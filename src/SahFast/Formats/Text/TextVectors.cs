using System.Globalization;
using System.Runtime.InteropServices;

namespace SahFast.Formats.Text;

/// <summary>Parses CSV, TSV, blank-separated and hesaff text into an array of float32.</summary>
internal sealed class TextVectors
{
    // Position and ellipse come before each descriptor.
    private const int RegionValues = 5;

    private readonly TextTable _table;
    private readonly List<float> _pending = [];
    private (long Line, string Text)? _firstPoint;
    private (long Line, string Text)? _firstComma;
    private bool _commaIsSurelyDecimal;
    private int _dimension;
    private long _rows;

    private TextVectors(TextTable table) => _table = table;

    public static NumericArray Read(ByteSource source, InputPath path, ReadOptions options)
    {
        if (path.Part is not null)
        {
            throw path.Error("is a table, whose vectors have no name; give the path alone");
        }

        var parser = new TextVectors(new TextTable(source, path, otherwise: ' ', options.Cancellation));
        TextRow[] sample = [.. parser._table.Rows().Take(TextTable.SampleRows)];
        return IsHesaff(sample, out int dimension, out long regions)
            ? parser.ReadHesaff(dimension, regions)
            : parser.ReadTable(new VectorColumns(sample, path, options));
    }

    private static bool IsHesaff(TextRow[] sample, out int dimension, out long regions)
    {
        (dimension, regions) = (0, 0);
        return sample is [{ Count: 1 }, { Count: 1 }, ..]
            && int.TryParse(sample[0][0], NumberStyles.None, CultureInfo.InvariantCulture, out dimension)
            && dimension is > 0 and <= Limits.MaxDimension
            && long.TryParse(sample[1][0], NumberStyles.None, CultureInfo.InvariantCulture, out regions)
            && (sample.Length == 2 ? dimension == 128 : sample[2].Count > RegionValues);
    }

    private NumericArray ReadHesaff(int dimension, long regions)
    {
        int[] columns = [.. Enumerable.Range(RegionValues, dimension)];
        Spool parsed = Parse(_table.Rows().Skip(2), row => AddCells(row, columns, RegionValues + dimension));
        var layout = new ArrayLayout(ElementType.Float32, [_rows, dimension]) { Meaning = ArrayMeaning.SiftDescriptors };
        return Ownership.Pass(parsed, values => _rows == regions
            ? new NumericArray(_table.Path, values, layout)
            : throw _table.Path.Error($"is cut short or damaged: its header claims {regions} regions, but it holds {_rows}"));
    }

    private NumericArray ReadTable(VectorColumns layout)
    {
        Spool values = Parse(_table.Rows().Skip(layout.PreambleRows), layout.IsListInOneCell
            ? row => AddList(row, layout.Columns[0])
            : row => AddCells(row, layout.Columns, layout.Width));

        // numpy.savetxt writes a single vector as a column.
        return new NumericArray(_table.Path, values, new ArrayLayout(ElementType.Float32, _dimension == 1 ? [_rows] : [_rows, _dimension]));
    }

    private Spool Parse(IEnumerable<TextRow> rows, Action<TextRow> add) => Spool.Fill(spool =>
    {
        foreach (TextRow row in rows.Where(row => !row.Text.StartsWith("# ", StringComparison.Ordinal)))
        {
            add(row);
            _rows++;
            if (_pending.Count >= 1 << 14)
            {
                Flush(spool);
            }
        }

        Flush(spool);
        RequireOneDecimalMark();
    });

    private void Flush(Spool spool)
    {
        spool.Append(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(_pending)));
        _pending.Clear();
    }

    private void AddCells(TextRow row, int[] columns, int width)
    {
        if (row.Count > width || row.Count <= columns[^1])
        {
            throw _table.Path.Error($"line {row.Line} has {row.Count} cells, but the other rows have {width}");
        }

        _dimension = columns.Length;
        foreach (int column in columns)
        {
            AddValue(row[column], row.Line, column);
        }
    }

    private void AddList(TextRow row, int column)
    {
        ReadOnlySpan<char> cell = row[column];
        string[] values = VectorColumns.IsList(cell)
            ? cell[1..^1].ToString().Split([',', ' ', '\n'], StringSplitOptions.RemoveEmptyEntries)
            : throw _table.Path.Error($"line {row.Line}, column {column + 1}: {Quote.Of(cell)} is not a list of numbers");
        if (_rows > 0 && values.Length != _dimension)
        {
            throw _table.Path.Error($"line {row.Line} has {values.Length} values, but the first row has {_dimension}");
        }

        _dimension = values.Length;
        Array.ForEach(values, value => AddValue(value, row.Line, column));
    }

    private void AddValue(ReadOnlySpan<char> text, long line, int column)
    {
        if (!NumberText.TryParse(text, out float value) || !float.IsFinite(value))
        {
            string cause = text.IsEmpty ? "the value is missing" : $"{Quote.Of(text)} is not a finite number";
            throw _table.Path.Error($"line {line}, column {column + 1}: {cause}");
        }

        if (text.Contains(','))
        {
            _firstComma ??= (line, text.ToString());
            _commaIsSurelyDecimal |= !NumberText.MayGroupThousands(text);
        }
        else if (_firstPoint is null && text.Contains('.'))
        {
            _firstPoint = (line, text.ToString());
        }

        _pending.Add(value);
    }

    private void RequireOneDecimalMark()
    {
        if (_firstComma is not var (line, text))
        {
            return;
        }

        if (_firstPoint is var (pointLine, pointText))
        {
            throw _table.Path.Error($"has {Quote.Of(text)} on line {line} and {Quote.Of(pointText)} on line {pointLine}; "
                + "save it with one decimal mark and no thousands separators");
        }

        if (!_commaIsSurelyDecimal && _table.Delimiter != ';')
        {
            throw _table.Path.Error(
                $"line {line}: the comma in {Quote.Of(text)} may mark decimals or thousands; save the numbers with neither kind of comma");
        }
    }
}
