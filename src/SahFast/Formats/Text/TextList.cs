namespace SahFast.Formats.Text;

/// <summary>Finds one column of names, ids or labels in a text file: the lines of a plain list, or a column of a table.</summary>
internal sealed class TextList
{
    private const int MaxPreambleRows = 6;

    private readonly TextTable _table;
    private readonly ListKind _kind;
    private readonly long? _expected;
    private readonly ReadOptions _options;

    public TextList(ByteSource source, InputPath path, ListKind kind, long? expected, ReadOptions options)
    {
        _table = new TextTable(source, path, TextRow.NoDelimiter, options.Cancellation);
        _kind = kind;
        _expected = expected;
        _options = options;
    }

    private InputPath Path => _table.Path;

    public IEnumerable<ListEntry> Read()
    {
        if (_table.Words is { } words && Path.Part is null or "1" && _kind != ListKind.Codes)
        {
            return _table.Rows().Skip(words.Count is null ? 0 : 1).Select(row => new ListEntry("line", row.Line, row.Cell(0)));
        }

        // In a plain list, commas and quotes belong to the names.
        bool isTable = Path.Part is not null || Path.Extension is ".csv" or ".tsv" || _table.Delimiter == '\t'
            || _table.Lines.Take(MaxPreambleRows)
                .Any(line => new TextRow(0, line.Text, _table.Delimiter) is { Count: > 1 } row && IsHeader(row.Cells));
        IEnumerable<(long Line, string[] Cells)> all = isTable
            ? _table.AllRows().Select(row => (row.Line, row.Cells))
            : _table.AllLines.Select(line => (line.Number, line.Text.Trim() is [_, ..] text ? (string[])[text] : []));
        IEnumerable<(long Line, string[] Cells)> rows = all.Where(row => row.Cells.Length > 0);
        string[][] sample = [.. rows.Take(TextTable.SampleRows).Select(row => row.Cells)];
        if (sample.Length == 0)
        {
            return [];
        }

        int width = sample.Reverse().CountBy(cells => cells.Length).MaxBy(count => count.Value).Key;
        var filled = new Lazy<long>(rows.LongCount);
        if (_options.AllowsMissing && _expected is not null && HasNamelessRows(all, sample[0], filled.Value))
        {
            (rows, filled) = (all, new Lazy<long>(all.LongCount));
            sample = [.. rows.Take(TextTable.SampleRows).Select(row => row.Cells)];
        }

        int header = FindHeader(sample, width, filled);
        int first = header >= 0 ? header + 1 : sample.TakeWhile(cells => cells.Length == 1 && width > 1).Count();
        width = Math.Max(width, header >= 0 ? sample[header].Length : 0);
        int column = ChooseColumn(header >= 0 ? sample[header] : null, sample[first..], width);
        rows = rows.Skip(first);
        if (width > 1 && _expected is <= int.MaxValue and long count && FindTotals(rows.Skip((int)count)) is { } line)
        {
            _options.Notice?.Invoke($"{Path}: leaving out the totals from line {line} on");
            rows = rows.Take((int)count);
        }

        return rows.Select(row => EntryOf(row.Line, row.Cells, column, width));
    }

    // Empty rows are items only where the count is wrong without them, and right with them.
    private bool HasNamelessRows(IEnumerable<(long Line, string[] Cells)> all, string[] first, long filled)
    {
        int header = IsHeader(first) || first.Contains(Path.Part) ? 1 : 0;
        return filled - header < _expected && all.LongCount() - header == _expected;
    }

    // Where the rows start that the table's vectors leave out too.
    public static long? FindTotals(IEnumerable<(long Line, string[] Cells)> surplus)
    {
        (long Line, string[] Cells)[] rows = [.. surplus.Take(MaxPreambleRows + 1)];
        bool areTotals = rows.All(row => row.Cells is [] or ["", ..] || row.Cells.Any(ColumnNames.IsSummary));
        return areTotals && rows.Length is > 0 and <= MaxPreambleRows ? rows[0].Line : null;
    }

    private bool IsHeader(string[] cells) =>
        cells.Any(cell => ColumnNames.IsKey(cell) || (_kind == ListKind.Codes && ColumnNames.Heads(_kind, cell))) || cells is ["", "0"];

    // The index of the header's row, or -1.
    private int FindHeader(string[][] sample, int width, Lazy<long> rows)
    {
        string[][] top = sample[..Math.Min(sample.Length, MaxPreambleRows)];
        int named = Array.FindIndex(top, cells => cells.Contains(Path.Part));
        if (named >= 0 && (!NumberText.IsDigits(Path.Part) || IsHeader(top[named])))
        {
            return named;
        }

        // A word such as "image" may be an entry too. It heads the list if it comes first and once, or if the count says so.
        int header = Array.FindIndex(top, cells => cells.Length >= width && IsHeader(cells));
        bool once = header >= 0 && sample.Count(cells => cells.SequenceEqual(top[header])) == 1;
        if (once && header == 0 && Path.Part is null && rows.Value == _expected)
        {
            throw Path.Error($"is one entry short if {Quote.List(top[0])} is its header; if it has none, give it as {Path.File}:1");
        }

        if (once && rows.Value != _expected && (header == 0 || width > 1 || rows.Value - header - 1 == _expected))
        {
            return header;
        }

        // Hex may start with a letter.
        int words = _kind == ListKind.Codes ? 0 : CountWordsAboveNumbers(sample, width);
        return words > 0 && (_kind == ListKind.Ids || rows.Value != _expected) ? words - 1 : -1;
    }

    private static int CountWordsAboveNumbers(string[][] sample, int width)
    {
        int words = sample.Take(MaxPreambleRows).TakeWhile(cells => !cells.Any(cell => cell is [>= '0' and <= '9' or '-', ..])).Count();
        bool IsNumbers(int column) => sample[words..].All(cells => NumberText.IsNumeric(cells.ElementAtOrDefault(column)));
        return words < sample.Length && Enumerable.Range(0, width).Any(IsNumbers) ? words : 0;
    }

    private int ChooseColumn(string[]? headings, string[][] body, int width)
    {
        if (Path.Part is not null)
        {
            string[] numbers = [.. Enumerable.Range(1, width).Select(number => $"{number}")];
            return Path.ChoosePart(
                headings is not null && (headings.Contains(Path.Part) || !numbers.Contains(Path.Part)) ? headings : numbers, "columns");
        }

        int[] columns = [.. Enumerable.Range(0, width)
            .Where(column => body.Length == 0 || body.Any(cells => cells.ElementAtOrDefault(column)?.Length > 0))];
        if (columns.Where(column => ColumnNames.Heads(_kind, headings?.ElementAtOrDefault(column) ?? "")).ToArray() is [var headed])
        {
            return headed;
        }

        string[] ColumnOf(int column) => [.. body.Select(cells => cells.ElementAtOrDefault(column) ?? "")];
        bool IsNumbers(int column) => ColumnOf(column).All(cell => NumberText.IsNumeric(cell));
        return columns switch
        {
            [var only] => only,
            _ when _kind == ListKind.Codes && columns.Where(column => ColumnOf(column).All(_options.IsCode!)).ToArray() is [var codes] =>
                codes,
            [var left, var right] when _kind == ListKind.Ids && IsNumbers(left) != IsNumbers(right) => IsNumbers(left) ? left : right,
            [var left, var right] when ColumnNames.Counts(ColumnOf(left)) => right,
            _ => throw Path.Error(headings is null
                ? $"has {width} columns and no header; choose one by its number, as {Path.File}:1"
                : $"has the columns {Quote.List(headings)}; choose one as {Path.File}:NAME"),
        };
    }

    private ListEntry EntryOf(long line, string[] cells, int column, int width) => cells.ElementAtOrDefault(column) switch
    {
        _ when cells.Length > width => throw Path.Error($"line {line} has {cells.Length} cells, but the other rows have {width}"),
        null or "" when _options.AllowsMissing => new ListEntry("line", line, "", IsMissing: true),
        null or "" => throw Path.Error($"line {line}, column {column + 1}: the value is missing"),
        var cell when cell.Contains('\uFFFD', StringComparison.Ordinal) =>
            throw Path.Error($"line {line} is not valid Unicode; save the file as UTF-8"),
        var cell => new ListEntry("line", line, cell),
    };
}
