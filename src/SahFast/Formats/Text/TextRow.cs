namespace SahFast.Formats.Text;

/// <summary>One record of a delimited file, less any empty cells at its end.</summary>
internal sealed class TextRow
{
    /// <summary>The delimiter of a file that has one column.</summary>
    public const char NoDelimiter = '\0';

    private readonly List<Range> _cells = [];
    private readonly bool _isLiteral;

    /// <summary>A row whose cells are known, and in which no character has a meaning.</summary>
    public TextRow(long line, string text, List<Range> cells) => (Line, Text, _cells, _isLiteral) = (line, text, cells, true);

    /// <summary>Splits a record. A space as the delimiter stands for any run of blanks, and a printed vector is one cell.</summary>
    public TextRow(long line, string text, char delimiter)
    {
        (Line, Text) = (line, text);
        for (int start = 0, end; start <= text.Length; start = end + 1)
        {
            while (start < text.Length && char.IsWhiteSpace(text[start]) && (delimiter == ' ' || text[start] != delimiter))
            {
                start++;
            }

            int closing = start < text.Length && text[start] == '"' ? ClosingQuote(text, start) : start;
            int vector = PrintedVector.Measure(text.AsSpan(start));
            HasOpenQuote |= closing < 0 && (delimiter != ' ' || PrintedVector.Measure(text.AsSpan(start + 1)) != 0);
            HasOpenVector |= vector == PrintedVector.Unclosed && !StartsLikeComment;
            int from = HasOpenVector ? text.Length : Math.Max(start + Math.Max(vector, 0), closing);
            int distance = delimiter == ' ' ? text.AsSpan(from).IndexOfAny(' ', '\t') : text.AsSpan(from).IndexOf(delimiter);
            end = distance < 0 ? text.Length : from + distance;
            _cells.Add(start..end);
        }

        while (Count > 0 && this[Count - 1].IsEmpty)
        {
            _cells.RemoveAt(Count - 1);
        }
    }

    public long Line { get; }

    public string Text { get; }

    public int Count => _cells.Count;

    /// <summary>Whether a quoted cell goes on past the end of the text.</summary>
    public bool HasOpenQuote { get; }

    /// <summary>Whether a printed vector with no quotes around it goes on past the end of the text.</summary>
    public bool HasOpenVector { get; }

    public bool StartsLikeComment => !_isLiteral && Text.StartsWith("# ", StringComparison.Ordinal);

    public string[] Cells => [.. Enumerable.Range(0, Count).Select(Cell)];

    /// <summary>A cell without its blanks and outer quotes; empty past the end of the row.</summary>
    public ReadOnlySpan<char> this[int column]
    {
        get
        {
            ReadOnlySpan<char> cell = column < Count ? Text.AsSpan(_cells[column]) : [];
            return _isLiteral ? cell : cell.Trim() is ['"', .. var quoted, '"'] ? quoted.Trim() : cell.Trim();
        }
    }

    public string Cell(int column) => column < Count && !_isLiteral && Text.AsSpan(_cells[column]).StartsWith('"')
        ? this[column].ToString().Replace("\"\"", "\"", StringComparison.Ordinal)
        : this[column].ToString();

    private static int ClosingQuote(string text, int opening)
    {
        int quote = text.IndexOf('"', opening + 1);
        while (quote >= 0 && quote + 1 < text.Length && text[quote + 1] == '"')
        {
            quote = text.IndexOf('"', quote + 2);
        }

        return quote;
    }
}
