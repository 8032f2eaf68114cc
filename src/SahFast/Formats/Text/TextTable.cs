namespace SahFast.Formats.Text;

/// <summary>A delimited text file, whose delimiter is found from its first lines.</summary>
internal sealed class TextTable
{
    /// <summary>The rows from which a file's layout is judged.</summary>
    public const int SampleRows = 64;

    private const int MaxLinesInCell = 1000;

    private readonly IEnumerable<(long Number, string Text)> _lines;

    /// <param name="source">The text, which must outlive the table.</param>
    /// <param name="path">Its name, for messages.</param>
    /// <param name="otherwise">The delimiter where the lines show none.</param>
    /// <param name="cancellation">Stops reading.</param>
    public TextTable(ByteSource source, InputPath path, char otherwise, CancellationToken cancellation)
    {
        Path = path;
        _lines = TextLines.Read(source, path, cancellation).Where(line => !string.IsNullOrWhiteSpace(line.Text));
        string[] sample = [.. _lines.Take(SampleRows).Select(line => line.Text)];
        if (sample is [['s', 'e', 'p', '=', var declared], ..])
        {
            // Excel's way to declare the delimiter.
            (Delimiter, _lines) = (declared, _lines.Skip(1));
            return;
        }

        // A comma comes after the semicolon, beside which it is a decimal mark.
        Delimiter = "\t;,|".FirstOrDefault(
            candidate => sample.Count(text => IsSplitBy(text, candidate)) * 2 >= sample.Length + (otherwise == TextRow.NoDelimiter ? 1 : 0),
            otherwise);
    }

    public InputPath Path { get; }

    public char Delimiter { get; }

    /// <summary>The lines that are not blank, whole.</summary>
    public IEnumerable<(long Number, string Text)> Lines => _lines;

    /// <summary>The records that are not empty.</summary>
    public IEnumerable<TextRow> Rows()
    {
        using IEnumerator<(long Number, string Text)> lines = _lines.GetEnumerator();
        while (lines.MoveNext())
        {
            var row = new TextRow(lines.Current.Number, lines.Current.Text, Delimiter);
            for (int joined = 0; row.HasOpenQuote && Delimiter != ' '; joined++)
            {
                row = joined < MaxLinesInCell && row.Text.Length < TextLines.MaxLength && lines.MoveNext()
                    ? new TextRow(row.Line, $"{row.Text}\n{lines.Current.Text}", Delimiter)
                    : throw Path.Error($"line {row.Line} opens a quote that is never closed");
            }

            if (row.Count > 0)
            {
                yield return row;
            }
        }
    }

    // Outside quotes, and not as mere padding at the ends.
    private static bool IsSplitBy(string text, char delimiter) =>
        text.Trim().Split('"').Where((_, at) => at % 2 == 0).Any(unquoted => unquoted.Contains(delimiter, StringComparison.Ordinal));
}
