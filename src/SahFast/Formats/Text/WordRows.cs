using System.Globalization;

namespace SahFast.Formats.Text;

/// <summary>
/// The text of word2vec, fastText, GloVe and node2vec: a word and its numbers, parted by blanks. A word may be a quote, a bracket,
/// a '#' or a number, or hold blanks, so a row is split from its end.
/// </summary>
/// <param name="Dimension">The numbers of a row.</param>
/// <param name="Count">The rows that a header claims, if there is one.</param>
internal sealed record WordRows(int Dimension, long? Count)
{
    // Without a header, a narrower table may be anything.
    private const int TellingDimension = 16;

    /// <summary>From a first line that gives the count and the dimension.</summary>
    public static WordRows? Declared(string[] lines) =>
        lines is [var header, _, ..] && header.Trim().Split(' ') is [var rows, var columns]
        && long.TryParse(rows, NumberStyles.None, CultureInfo.InvariantCulture, out long count)
        && int.TryParse(columns, NumberStyles.None, CultureInfo.InvariantCulture, out int dimension) && dimension > 1
        && new WordRows(dimension, count) is var words && words.IsWhole(lines[1]) ? words : null;

    public static WordRows? Undeclared(string[] lines)
    {
        int cells = lines.FirstOrDefault("").Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries).Length;
        var words = new WordRows(cells - 1, null);
        if (words.Dimension < TellingDimension || !lines.All(words.IsWhole))
        {
            return null;
        }

        // Keys and labels at the edges, and R's quoted names, are a table's.
        TextRow[] rows = [.. lines.Select(line => words.Split(0, line)!)];
        bool HasFractions(int column) => rows.Any(row => !NumberText.IsDigits(row[column]));
        bool AreMost(Func<TextRow, bool> test) => rows.Count(test) * 2 > rows.Length;
        return HasFractions(1) && HasFractions(words.Dimension) && AreMost(row => !NumberText.LooksNumeric(row[0]))
            && !AreMost(row => row[0] is ['"', .., '"'] || row[0].ContainsAny('[', '(', '{')) ? words : null;
    }

    /// <summary>Null for a line that has too few or too many numbers.</summary>
    public TextRow? Split(long line, string text)
    {
        List<Range> cells = [];
        ReadOnlySpan<char> rest = text.AsSpan().TrimEnd(' ');
        while (cells.Count < Dimension && rest.LastIndexOfAny(' ', '\t') is >= 0 and int blank)
        {
            cells.Add((blank + 1)..rest.Length);
            rest = rest[..blank].TrimEnd(' ');
        }

        int inner = rest.LastIndexOf(' ');
        if (cells.Count < Dimension || rest.IsEmpty || rest.Contains('\t') || (inner >= 0 && NumberText.IsNumeric(rest[(inner + 1)..])))
        {
            return null;
        }

        cells.Add(..rest.Length);
        cells.Reverse();
        return new TextRow(line, text, cells);
    }

    private bool IsWhole(string line) =>
        Split(0, line) is { } row && Enumerable.Range(1, Dimension).All(column => NumberText.IsNumeric(row[column]));
}
