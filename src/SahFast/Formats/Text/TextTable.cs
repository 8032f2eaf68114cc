using System.Text;

namespace SahFast.Formats.Text;

/// <summary>A delimited text file, whose delimiter is found from its first lines.</summary>
internal sealed class TextTable
{
    /// <summary>The rows from which a file's layout is judged.</summary>
    public const int SampleRows = 64;

    private const int MaxJoins = 1000;

    private readonly IEnumerable<(long Number, string Text)> _lines;

    /// <param name="source">The text, which must outlive the table.</param>
    /// <param name="path">Its name, for messages.</param>
    /// <param name="otherwise">The delimiter where the lines show none.</param>
    /// <param name="cancellation">Stops reading.</param>
    public TextTable(ByteSource source, InputPath path, char otherwise, CancellationToken cancellation)
    {
        Path = path;
        _lines = TextLines.Read(source, path, cancellation);
        if (Lines.FirstOrDefault() is (long number, ['s', 'e', 'p', '=', var declared]))
        {
            // Excel's way to declare the delimiter.
            (Delimiter, _lines) = (declared, _lines.Where(line => line.Number > number));
            return;
        }

        // A comma comes after the semicolon, beside which it is a decimal mark.
        Delimiter = "\t;,|".FirstOrDefault(candidate => Splits(candidate, otherwise == TextRow.NoDelimiter), otherwise);
        string[] sample = [.. Lines.Take(SampleRows).Select(line => line.Text)];
        bool isBlankParted = Delimiter == otherwise || (Delimiter == '\t' && sample.All(line => line.AsSpan().Count('\t') == 1));
        Words = WordRows.Declared(sample) ?? (isBlankParted ? WordRows.Undeclared(sample) : null);
        Delimiter = Words is null ? Delimiter : ' ';
    }

    public InputPath Path { get; }

    public char Delimiter { get; }

    /// <summary>The lines that are not blank, whole.</summary>
    public IEnumerable<(long Number, string Text)> Lines => _lines.Where(line => !string.IsNullOrWhiteSpace(line.Text));

    public IEnumerable<(long Number, string Text)> AllLines => _lines;

    /// <summary>Set where the rows are words with their vectors.</summary>
    public WordRows? Words { get; }

    /// <summary>The records that are not empty.</summary>
    public IEnumerable<TextRow> Rows() => AllRows().Where(row => row.Count > 0);

    /// <summary>With the empty ones, which may be items that have no values.</summary>
    public IEnumerable<TextRow> AllRows() => Records(Delimiter).Select(row => row switch
    {
        { HasOpenQuote: true } => throw Path.Error($"line {row.Line} opens a quote that is never closed"),
        { HasOpenVector: true } => throw Path.Error($"line {row.Line} opens a bracket that is never closed"),
        _ => row,
    });

    // Outside quotes and printed vectors, and not as mere padding at the ends. Null where the record ends inside a vector.
    private static bool? IsSplitBy(string text, char delimiter)
    {
        ReadOnlySpan<char> rest = text.AsSpan().Trim();
        for (bool quoted = false; !rest.IsEmpty;)
        {
            if (rest[0] == delimiter && !quoted)
            {
                return true;
            }

            quoted ^= rest[0] == '"';
            int vector = quoted ? 0 : PrintedVector.Measure(rest);
            if (vector == PrintedVector.Unclosed)
            {
                return null;
            }

            rest = rest[Math.Max(1, vector)..];
        }

        return false;
    }

    // Under the right delimiter a wrapped vector starts a cell, and its lines are joined.
    private bool Splits(char delimiter, bool needsMajority)
    {
        bool?[] split = [.. Records(delimiter).Where(row => !string.IsNullOrWhiteSpace(row.Text)).Take(SampleRows)
            .Select(row => IsSplitBy(row.Text, delimiter))];
        return split.Count(isSplit => isSplit is null) < 2
            && split.Count(isSplit => isSplit == true) * 2 >= split.Length + (needsMajority ? 1 : 0);
    }

    // A record that is still open at the limit or at the end comes last.
    private IEnumerable<TextRow> Records(char delimiter)
    {
        using IEnumerator<(long Number, string Text)> lines = _lines.GetEnumerator();
        while (lines.MoveNext())
        {
            (long number, string line) = lines.Current;
            TextRow row = Words?.Split(number, line) ?? new TextRow(number, line, delimiter);
            for (int joins = 0; row.HasOpenQuote || row.HasOpenVector; joins++)
            {
                if (joins == MaxJoins || Extend(row, lines) is not { } text)
                {
                    yield return row;
                    yield break;
                }

                row = new TextRow(row.Line, text, delimiter);
            }

            yield return row;
        }
    }

    // Up to the next line that could close the cell, so that a vector wrapped over hundreds of lines is split only once more.
    private static string? Extend(TextRow row, IEnumerator<(long Number, string Text)> lines)
    {
        var text = new StringBuilder(row.Text);
        while (text.Length < TextLines.MaxLength && lines.MoveNext())
        {
            text.Append('\n').Append(lines.Current.Text);
            if (lines.Current.Text.AsSpan().ContainsAny(row.HasOpenQuote ? "\"" : "])}"))
            {
                return text.ToString();
            }
        }

        return null;
    }
}
