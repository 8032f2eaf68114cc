using System.Globalization;

namespace SahFast.Formats.Text;

/// <summary>Parses CSV, TSV, blank-separated and hesaff text into an array of float32.</summary>
internal sealed class TextVectors
{
    // Position and ellipse come before each descriptor.
    private const int RegionValues = 5;

    private readonly TextTable _table;
    private readonly ReadOptions _options;
    private readonly RunningTotals _totals = new();
    private (long Line, string Text)? _firstPoint;
    private (long Line, string Text)? _firstComma;
    private bool _commaIsSurelyDecimal;
    private string? _doubtOfLastRow;

    private TextVectors(TextTable table, ReadOptions options)
    {
        _table = table;
        _options = options;
    }

    private InputPath Path => _table.Path;

    public static NumericArray Read(ByteSource source, InputPath path, ReadOptions options)
    {
        var parser = new TextVectors(new TextTable(source, path, otherwise: ' ', options.Cancellation), options);
        TextRow[] sample = [.. parser._table.Rows().Take(TextTable.SampleRows)];
        if (path.Part is null && IsHesaff(sample, out int dimension, out long regions))
        {
            return ParsedRows.Collect(path, "line", rows => parser.AddRegions(rows, dimension, regions), layout =>
                layout with { Shape = [regions, dimension], Meaning = ArrayMeaning.SiftDescriptors });
        }

        // numpy.savetxt writes a single vector as a column.
        var columns = new VectorColumns(sample, parser._table.Words, path, options);
        return ParsedRows.Collect(path, "line", rows => parser.AddTable(rows, columns), layout =>
            layout.Shape is [var length, 1] ? layout with { Shape = [length] } : layout);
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

    private void AddRegions(ParsedRows rows, int dimension, long regions)
    {
        int[] columns = [.. Enumerable.Range(RegionValues, dimension)];
        foreach (TextRow row in _table.Rows().Skip(2).Where(row => !row.StartsLikeComment))
        {
            AddCells(rows, row, columns, RegionValues + dimension);
            rows.EndRow(row.Line);
        }

        RequireOneDecimalMark();
        if (rows.Count != regions)
        {
            throw Path.Error($"is cut short or damaged: its header claims {regions} regions, but it holds {rows.Count}");
        }
    }

    private void AddTable(ParsedRows rows, VectorColumns layout)
    {
        long comments = 0;
        long firstComment = 0;
        foreach (TextRow row in _table.Rows().Skip(layout.PreambleRows))
        {
            if (layout.IsComment(row))
            {
                firstComment = comments++ == 0 ? row.Line : firstComment;
            }
            else if (layout.Form is { } form)
            {
                form.AddTo(rows, row[layout.Columns[0]], row.Line, mayBeMatrix: layout.Width == 1);
                RequireAtMost(row, layout.Width == 1 ? 1 : int.MaxValue);
            }
            else
            {
                AddCells(rows, row, layout.Columns, layout.Width);
                EndUnlessTotals(rows, row, layout.LabelOf(row));
            }
        }

        RequireOneDecimalMark();
        if (_table.Words?.Count is { } words && words != rows.Count)
        {
            _options.Notice?.Invoke($"{Path}: its header claims {words} words, but it holds {rows.Count}; it may be cut short");
        }

        if (comments > 0)
        {
            _options.Notice?.Invoke($"{Path}: skipping {comments} '#' comments among the rows, the first on line {firstComment}");
        }

        if (_doubtOfLastRow is not null)
        {
            _options.Notice?.Invoke(_doubtOfLastRow);
        }
    }

    // Neither sign is enough alone: "total" is also a word with a vector, and a vector may be the sum of others.
    private void EndUnlessTotals(ParsedRows rows, TextRow row, string? label)
    {
        if (_table.Words?.Count is not null)
        {
            rows.EndRow(row.Line);
            return;
        }

        bool isSum = _totals.IsSum(rows.Current);
        bool isLabelled = label is not null && ColumnNames.IsSummary(label);
        if ((isSum && (isLabelled || label == "")) || (isLabelled && _totals.IsMean(rows.Current)))
        {
            _options.Notice?.Invoke($"{Path}: leaving out line {row.Line}, which holds the totals or averages of the rows above it");
            rows.DropRow();
            return;
        }

        _doubtOfLastRow = isLabelled || (isSum && rows.Count > 2)
            ? $"{Path}: line {row.Line} looks like a row of totals but is read as a vector; delete it if it is not one"
            : null;
        _totals.Add(rows.Current);
        rows.EndRow(row.Line);
    }

    private void AddCells(ParsedRows rows, TextRow row, int[] columns, int width)
    {
        RequireAtMost(row, width);
        if (row.Count <= columns.Max())
        {
            throw WrongWidth(row, width);
        }

        foreach (int column in columns)
        {
            rows.Add(Parse(row[column], row.Line, column));
        }
    }

    private void RequireAtMost(TextRow row, int width)
    {
        if (row.Count > width)
        {
            throw WrongWidth(row, width);
        }
    }

    private InvalidDataException WrongWidth(TextRow row, int width) =>
        Path.Error($"line {row.Line} has {row.Count} cells, but the other rows have {width}");

    private float Parse(ReadOnlySpan<char> text, long line, int column)
    {
        if (!NumberText.TryParse(text, out float value) || !float.IsFinite(value))
        {
            string cause = text.IsEmpty ? "the value is missing" : $"{Quote.Of(text)} is not a finite number";
            throw Path.Error($"line {line}, column {column + 1}: {cause}");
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

        return value;
    }

    private void RequireOneDecimalMark()
    {
        if (_firstComma is not var (line, text))
        {
            return;
        }

        if (_firstPoint is var (pointLine, pointText))
        {
            throw Path.Error($"has {Quote.Of(text)} on line {line} and {Quote.Of(pointText)} on line {pointLine}; "
                + "save it with one decimal mark and no thousands separators");
        }

        if (!_commaIsSurelyDecimal && _table.Delimiter != ';')
        {
            throw Path.Error(
                $"line {line}: the comma in {Quote.Of(text)} may mark decimals or thousands; save the numbers with neither kind of comma");
        }
    }
}
