namespace SahFast.Formats.Text;

/// <summary>Works out from a table's first rows where its data starts and which columns are dimensions.</summary>
internal sealed class VectorColumns
{
    // In a table of whole numbers, a first row of 0, 1, 2... this long is pandas's header and not a coincidence.
    private const int TellingRun = 16;

    // Above fractions, the numbers up to this in any order are headings.
    private const int TellingOrder = 6;

    private readonly InputPath _path;
    private readonly ReadOptions _options;
    private readonly TextRow[] _body;
    private readonly string[]? _headings;
    private readonly int _numbersInRow;
    private readonly int? _labelColumn;

    // The cells of the sample that hold a vector with no brackets around it.
    private readonly HashSet<string> _encoded = [];

    public VectorColumns(TextRow[] sample, WordRows? words, InputPath path, ReadOptions options)
    {
        (_path, _options) = (path, options);
        if (words is not null && path.Part is null)
        {
            (PreambleRows, Width, Columns) = (words.Count is null ? 0 : 1, words.Dimension + 1, [.. Enumerable.Range(1, words.Dimension)]);
            (_body, _numbersInRow, _labelColumn) = ([], words.Dimension, 0);
            DimensionHeadings.TellLeftOut(Columns, Width, null, path, options);
            return;
        }

        _encoded = EncodedCells(sample, isNamed: path.Part is not null);
        Width = sample.Where(HasNumbers).Reverse().CountBy(row => row.Count).OrderByDescending(count => count.Value).FirstOrDefault().Key;
        int[] numbers = [.. sample.Where(row => row.Count == Width).Select(CountNumbers).Order()];
        _numbersInRow = Math.Max(1, numbers.ElementAtOrDefault(numbers.Length / 2));
        PreambleRows = IsWordVectorHeader(sample) ? 1 : sample.TakeWhile(IsTitleOrHeader).Count();
        if (PreambleRows + 1 < sample.Length && IsNumberedHeader(sample[PreambleRows], sample[(PreambleRows + 1)..]))
        {
            PreambleRows++;
        }

        _body = [.. sample[PreambleRows..].Where(row => !IsComment(row))];
        if (_body.Length == 0 || Width == 0)
        {
            throw path.Error(
                sample.Length == 0 ? "is empty" : $"holds no rows of numbers; line {sample[^1].Line} is {Quote.Of(sample[^1].Text)}");
        }

        _headings = sample[..PreambleRows].Reverse().Select(HeadingsOf).FirstOrDefault(headings => headings is not null);
        Width = Math.Max(Width, _headings?.Length ?? 0);
        TellSkipped(sample[..PreambleRows]);
        Field[] fields = [.. Enumerable.Range(0, Width).Select(column => new Field(
            _headings?[column] ?? $"{column + 1}", _body.Count(row => PrintedVector.Is(row[column])) * 2 >= _body.Length))];
        CellVectors? FormOf(Field field) => _encoded.Count > 0 && Array.IndexOf(fields, field) is var column
            && _body.Any(row => _encoded.Contains(row.Cell(column)))
                ? CellVectors.Of(path.Part is null ? field.Name : "vector", _body.Select(row => row.Cell(column)))
                : null;
        bool isInOneCell = path.Part is not null || (fields.Any(field => field.IsVector) && !FieldChoice.HasOnlyOtherLists(fields))
            || fields.Any(field => FormOf(field) is not null);
        Columns = isInOneCell ? [ChooseList(fields, field => FormOf(field) is not null)] : ChooseDimensions();
        Form = isInOneCell ? FormOf(fields[Columns[0]])?.Told(path, options) ?? CellVectors.Printed : null;
        _labelColumn = Enumerable.Range(0, Width).Except(Columns).Cast<int?>().FirstOrDefault();
    }

    /// <summary>The title, comment and header rows before the data.</summary>
    public int PreambleRows { get; }

    /// <summary>The most cells that a row may have.</summary>
    public int Width { get; }

    public int[] Columns { get; }

    /// <summary>Set where the one column holds a whole vector, "[0.1, 0.2]", as databases and data frames write it.</summary>
    public CellVectors? Form { get; }

    /// <summary>Whether a row starts with "# " and is not whole: a text cell or a word may start so too.</summary>
    public bool IsComment(TextRow row) => row.StartsLikeComment && (Width == 1 || row.Count != Width || CountNumbers(row) < _numbersInRow);

    /// <summary>The row's first cell that is not a dimension, if there is such a column.</summary>
    public string? LabelOf(TextRow row) => _labelColumn is { } column ? row.Cell(column) : null;

    private static HashSet<string> EncodedCells(TextRow[] sample, bool isNamed)
    {
        HashSet<string> encoded = [];
        for (int column = 0; column < sample.Select(row => row.Count).DefaultIfEmpty().Max(); column++)
        {
            string[] cells = [.. sample.Select(row => row.Cell(column)).Where(cell => cell != "" && !IsPlainValue(cell))];
            string heading = isNamed || cells.Any(ColumnNames.IsVector) ? "vector" : "";
            if (cells.Length * 2 >= sample.Length && CellVectors.Of(heading, cells) is { } form && form != CellVectors.Printed)
            {
                // A heading may be base64 too, but is not as long.
                encoded.UnionWith(cells.Where(cell => form.Separator is { } separator
                    ? cell.Split(separator).Any(part => NumberText.IsNumeric(part))
                    : cell.Length == cells[^1].Length));
            }
        }

        return encoded;
    }

    private static bool IsPlainValue(string cell) => NumberText.IsNumeric(cell) || PrintedVector.Is(cell);

    private bool IsValue(string cell) => IsPlainValue(cell) || _encoded.Contains(cell);

    private bool HasNumbers(TextRow row) => row.Cells.Any(IsValue);

    private int CountNumbers(TextRow row) => row.Cells.Count(IsValue);

    private bool IsTitleOrHeader(TextRow row) =>
        !HasNumbers(row) || IsComment(row)
        || (row.Count < Width && !NumberText.IsNumeric(row[0]) && CountNumbers(row) * 2 < Width - 1
            && !HasVector(row))
        || (row.Cells.Any(ColumnNames.IsKey) && IsNumbering([.. row.Cells.Where(cell => NumberText.IsNumeric(cell))])
            && !HasVector(row));

    private bool HasVector(TextRow row) => row.Cells.Any(cell => PrintedVector.Is(cell) || _encoded.Contains(cell));

    // word2vec's text starts with the count and the dimension, and its rows with a word.
    private bool IsWordVectorHeader(TextRow[] sample) => sample is [{ Count: 2 } first, var second, ..]
        && Width > 2 && NumberText.IsDigits(first[0]) && first.Cell(1) == $"{Width - 1}" && !NumberText.IsNumeric(second[0]);

    // 0, 1, 2... or 1, 2, 3..., in any order.
    private static bool IsNumbering(string[] cells) =>
        ColumnNames.Counts([.. cells.OrderBy(cell => cell.Length).ThenBy(cell => cell, StringComparer.Ordinal)]);

    // pandas heads unnamed columns 0, 1, 2..., beside any that were given names.
    private bool IsNumberedHeader(TextRow row, TextRow[] rest)
    {
        string[] numbers = [.. row.Cells.Where(cell => NumberText.IsNumeric(cell))];
        bool isPlain = numbers is ["0", _, ..] && ColumnNames.Counts(numbers);
        if (HasVector(row) || (!isPlain && !(IsNumbering(numbers) && numbers.Length >= TellingOrder && HasFractions(rest))))
        {
            return false;
        }

        int first = Array.IndexOf(row.Cells, numbers[0]);
        bool isSure = row[0].IsEmpty || Enumerable.Range(0, row.Count)
            .Any(column => !NumberText.LooksNumeric(row[column]) && rest.All(below => NumberText.IsNumeric(below[column])));
        bool header = isSure || HasFractions(rest) || (numbers.Length >= TellingRun && rest[0].Cell(first) != $"{numbers.Length}");
        if (!isSure)
        {
            _options.Notice?.Invoke(
                $"{_path}: line {row.Line} counts 0, 1, 2... and is taken for {(header ? "a header" : "a vector, not a header")}");
        }

        return header;
    }

    // One line above the data is a header, or stands in its place.
    private void TellSkipped(TextRow[] preamble)
    {
        bool hidesNumbers = preamble.Any(row => row.StartsLikeComment && CountNumbers(row) * 2 > Width);
        if (hidesNumbers || preamble.Count(row => !row.StartsLikeComment) > 1)
        {
            _options.Notice?.Invoke($"{_path}: the rows start on line {_body[0].Line}; the titles and '#' comments above are skipped");
        }
    }

    private int ChooseList(Field[] fields, Func<Field, bool> isEncoded)
    {
        int chosen = FieldChoice.Vectors(_path, fields, _options, isEncoded);
        string[] numbers = [.. Enumerable.Range(0, Width)
            .Where(column => _body.All(row => NumberText.IsNumeric(row[column])) && !ColumnNames.IsKey(fields[column].Name))
            .Where(column => column != chosen && fields[column].Name != "").Select(column => DimensionHeadings.NameOf(column, _headings))];
        if (_path.Part is null && numbers.Length > 0)
        {
            string name = Quote.Of(DimensionHeadings.NameOf(chosen, _headings));
            _options.Notice?.Invoke($"{_path}: reading the vectors in {name}, and leaving out {Quote.List(numbers)}");
        }

        return chosen;
    }

    private static bool HasFractions(TextRow[] rows) =>
        rows.Any(row => row.Cells.Any(cell => NumberText.IsNumeric(cell) && !NumberText.IsDigits(cell)));

    private string[]? HeadingsOf(TextRow row)
    {
        string[] cells = row.Cells;
        if (cells[0].StartsWith('#') && (cells[0] != "#" || cells.Length > Width))
        {
            cells = cells[0] == "#" ? cells[1..] : [cells[0][1..].Trim(), .. cells[1..]];
        }

        if (cells.Length > 1 && cells.Length * 2 == Width && row.Text.Contains(',', StringComparison.Ordinal) && !HasFractions(_body))
        {
            throw _path.Error(
                $"line {row.Line} names {cells.Length} columns but the rows have {Width}: commas seem to part both cells and decimals");
        }

        // R writes no heading above its row names.
        return cells.Length == Width || (cells.Length > Width && cells.Any(ColumnNames.IsKey)) ? cells
            : cells.Length == Width - 1 && _body[0].Text.StartsWith('"') && !_body[0].Text.EndsWith('"') ? ["", .. cells]
            : null;
    }

    private int[] ChooseDimensions()
    {
        List<int> columns = [.. Enumerable.Range(0, Width)
            .Where(column => _body.Count(row => NumberText.LooksNumeric(row[column])) * 2 >= _body.Length)];
        if (columns.Count == 0)
        {
            throw _path.Error($"has no column of numbers; line {_body[0].Line} is {Quote.Of(_body[0].Text)}");
        }

        if (_headings is not null)
        {
            DimensionHeadings.Narrow(columns, _headings);
        }
        else if (columns.Count > 1 && columns.Count != _options.Dimension && IsRowNumber(columns[0]))
        {
            columns.RemoveAt(0);
        }

        if (columns.Count > 1)
        {
            DropOrDoubtKeys(columns, columns[0]);
            DropOrDoubtKeys(columns, columns[^1]);
        }

        // Text amid the dimensions is a bad value, to be reported with its line.
        int[] chosen = columns.Count == 0 ? throw _path.Error("has only columns of ids, names or labels") : [.. Enumerable
            .Range(columns[0], columns[^1] - columns[0] + 1)
            .Where(column => _headings is null || columns.Contains(column)
                || !(ColumnNames.IsKey(_headings[column]) || _headings[columns[0]] is [.., >= '0' and <= '9']))];
        RequireNoBrackets(chosen);
        DimensionHeadings.TellLeftOut(chosen, Width, _headings, _path, _options);
        return _headings is null ? chosen : DimensionHeadings.Order(chosen, _headings, _path, _options);
    }

    // The first and last values of a list in an unknown form would pass for text beside the numbers.
    private void RequireNoBrackets(int[] chosen)
    {
        foreach (int column in (int[])[chosen[0] - 1, chosen[^1] + 1])
        {
            bool TouchesBracket(TextRow row) => column < chosen[0]
                ? row[column].LastIndexOfAny('[', '(', '{') is >= 0 and int open && NumberText.IsNumeric(row[column][(open + 1)..])
                : row[column].IndexOfAny(']', ')', '}') is >= 0 and int close && NumberText.IsNumeric(row[column][..close]);
            if (column >= 0 && _body.All(TouchesBracket))
            {
                throw _path.Error($"line {_body[0].Line}: {Quote.Of(_body[0][column])} is part of a list in a form that is not read; "
                    + "save it as JSON or CSV");
            }
        }
    }

    private void DropOrDoubtKeys(List<int> columns, int column)
    {
        if (columns.Count < 2 || _headings?[column] is [.., >= '0' and <= '9'])
        {
            return;
        }

        var key = new KeyColumn(_body, column, [.. columns.Where(other => other != column)]);
        bool fitsModel = columns.Count == _options.Dimension;
        if (_headings is null && !fitsModel && (key.IsSure || (key.StandsOut && columns.Count - 1 == _options.Dimension)))
        {
            columns.Remove(column);
        }
        else if (fitsModel ? key.IsSure : key.IsSuspect)
        {
            _options.Notice?.Invoke(
                $"{_path}: column {column + 1} looks like keys or labels but is taken for a dimension; if it is not one, head it 'id'");
        }
    }

    private bool IsRowNumber(int column)
    {
        if (_body.Length < 3 || !ColumnNames.Counts([.. _body.Select(row => row.Cell(column))]))
        {
            return false;
        }

        bool sure = HasFractions(_body) || _body.Length >= TellingRun;
        if (!sure)
        {
            _options.Notice?.Invoke(
                $"{_path}: column {column + 1} counts the rows but is taken for a dimension; if it is not one, head it 'id'");
        }

        return sure;
    }
}
