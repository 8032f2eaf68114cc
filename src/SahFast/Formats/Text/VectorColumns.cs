namespace SahFast.Formats.Text;

/// <summary>Works out from a table's first rows where its data starts and which columns are dimensions.</summary>
internal sealed class VectorColumns
{
    // In a table of whole numbers, a first row of 0, 1, 2... this long is pandas's header and not a coincidence.
    private const int TellingRun = 16;

    private readonly InputPath _path;
    private readonly ReadOptions _options;
    private readonly TextRow[] _body;
    private readonly string[]? _headings;

    public VectorColumns(TextRow[] sample, InputPath path, ReadOptions options)
    {
        (_path, _options) = (path, options);
        Width = sample.Where(HasNumbers).Reverse().CountBy(row => row.Count).OrderByDescending(count => count.Value).FirstOrDefault().Key;
        PreambleRows = IsWordVectorHeader(sample) ? 1 : sample.TakeWhile(IsTitleOrHeader).Count();
        if (PreambleRows + 1 < sample.Length && IsNumberedHeader(sample[PreambleRows], sample[(PreambleRows + 1)..]))
        {
            PreambleRows++;
        }

        _body = sample[PreambleRows..];
        if (_body.Length == 0 || Width == 0)
        {
            throw path.Error(
                sample.Length == 0 ? "is empty" : $"holds no rows of numbers; line {sample[^1].Line} is {Quote.Of(sample[^1].Text)}");
        }

        _headings = sample[..PreambleRows].Reverse().Select(HeadingsOf).FirstOrDefault(headings => headings is not null);
        Width = Math.Max(Width, _headings?.Length ?? 0);
        int[] lists = [.. Enumerable.Range(0, Width).Where(column => IsList(_body[0][column]))];
        IsListInOneCell = lists.Length == 1 && !IsList(_body[0].Text.AsSpan().Trim());
        Columns = IsListInOneCell ? lists : ChooseDimensions();
    }

    /// <summary>The title, comment and header rows before the data.</summary>
    public int PreambleRows { get; }

    /// <summary>The most cells that a row may have.</summary>
    public int Width { get; }

    public int[] Columns { get; }

    /// <summary>Whether the one column holds a whole vector, "[0.1, 0.2]", as databases and data frames write it.</summary>
    public bool IsListInOneCell { get; }

    public static bool IsList(ReadOnlySpan<char> cell) => cell is ['[', .., ']'] or ['{', .., '}'];

    private static bool HasNumbers(TextRow row) => row.Cells.Any(cell => NumberText.IsNumeric(cell) || IsList(cell));

    private bool IsTitleOrHeader(TextRow row) =>
        !HasNumbers(row) || row.Text.StartsWith("# ", StringComparison.Ordinal)
        || (row.Count < Width && !NumberText.IsNumeric(row[0]) && row.Cells.Count(cell => NumberText.IsNumeric(cell)) * 2 < Width - 1)
        || (row.Cells.Any(ColumnNames.IsKey) && row.Cells.Where(cell => NumberText.IsNumeric(cell)).SequenceEqual(Numbering(row)));

    // word2vec's text starts with the count and the dimension, and its rows with a word.
    private bool IsWordVectorHeader(TextRow[] sample) => sample is [{ Count: 2 } first, var second, ..]
        && Width > 2 && NumberText.IsDigits(first[0]) && first.Cell(1) == $"{Width - 1}" && !NumberText.IsNumeric(second[0]);

    private static IEnumerable<string> Numbering(TextRow row) =>
        Enumerable.Range(row.Cells.Contains("0") ? 0 : 1, row.Cells.Count(cell => NumberText.IsNumeric(cell)))
            .Select(number => $"{number}");

    // pandas heads unnamed columns 0, 1, 2...
    private bool IsNumberedHeader(TextRow row, TextRow[] rest)
    {
        string[] numbers = [.. row.Cells.SkipWhile(cell => cell.Length == 0)];
        if (numbers is not ["0", _, ..] || !ColumnNames.Counts(numbers))
        {
            return false;
        }

        bool header = row[0].IsEmpty || HasFractions(rest) || (numbers.Length >= TellingRun && rest[0].Cell(0) != $"{numbers.Length}");
        if (!row[0].IsEmpty)
        {
            _options.Notice?.Invoke(
                $"{_path}: line {row.Line} counts 0, 1, 2... and is taken for {(header ? "a header" : "a vector, not a header")}");
        }

        return header;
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
            DropByHeading(columns, _headings);
        }
        else if (columns.Count > 1 && columns.Count != _options.Dimension && IsRowNumber(columns[0]))
        {
            columns.RemoveAt(0);
        }

        // Text amid the dimensions is a bad value, to be reported with its line.
        int[] chosen = columns.Count == 0 ? throw _path.Error("has only columns of ids, names or labels") : [.. Enumerable
            .Range(columns[0], columns[^1] - columns[0] + 1)
            .Where(column => _headings is null || !ColumnNames.IsKey(_headings[column]))];
        string[] leftOut = [.. Enumerable.Range(0, Width).Except(chosen)
            .Select(column => _headings?[column] is { Length: > 0 } name ? name : $"column {column + 1}")];
        if (leftOut.Length > 0)
        {
            _options.Notice?.Invoke($"{_path}: reading {chosen.Length} dimensions, and leaving out {Quote.List(leftOut)}");
        }

        return chosen;
    }

    private static void DropByHeading(List<int> columns, string[] headings)
    {
        columns.RemoveAll(column => ColumnNames.IsKey(headings[column]) || (column == 0 && headings[0].Length == 0));

        // Beside e0, e1, e2..., a column with a word for its heading is something else.
        bool IsNumbered(int column) => headings[column] is [.., >= '0' and <= '9'];
        if (columns.Count(IsNumbered) > Math.Max(1, columns.Count / 2))
        {
            // Whatever its cells hold, a column headed like the dimensions beside it is one.
            columns.RemoveAll(column => !IsNumbered(column));
            string stem = StemOf(headings[columns[0]]);
            columns.AddRange([.. Enumerable.Range(0, headings.Length)
                .Where(column => IsNumbered(column) && StemOf(headings[column]) == stem).Except(columns)]);
            columns.Sort();
        }
    }

    private static string StemOf(string heading) => heading.AsSpan().TrimEnd("0123456789").ToString();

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
