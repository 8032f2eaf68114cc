using SahFast.Formats;
using SahFast.Formats.Text;

namespace SahFast.DataFiles.Fields;

/// <summary>The cells of a delimited table under its headings, less the rows that the reader of its vectors leaves out too.</summary>
internal sealed class TextFields(ByteSource source, InputPath path, ReadOptions options)
{
    private readonly TextTable _table = new(source, path, TextRow.NoDelimiter, options.Cancellation);

    /// <param name="names">The fields, by which the header is known.</param>
    /// <param name="choose">Given the headings, says which is each field's.</param>
    /// <param name="expected">The number of items, if this file holds them all.</param>
    public IEnumerable<object?[]> Read(string[] names, Func<IEnumerable<string>, string?[]> choose, long? expected)
    {
        TextRow[] sample = [.. _table.Rows().Take(TextTable.SampleRows)];
        TextRow? header = sample.Where(row => HeadingsOf(row).Any(names.Contains)).MaxBy(row => HeadingsOf(row).Intersect(names).Count())
            ?? sample.FirstOrDefault();
        string[] headings = header is null ? [] : HeadingsOf(header);

        // R writes no heading above its row names.
        if (sample.Where(row => row.Line > header!.Line).ToArray() is [_, ..] body && body.All(row => row.Text.StartsWith('"'))
            && body.Max(row => row.Count) == headings.Length + 1)
        {
            headings = ["", .. headings];
        }

        int[] columns = Array.ConvertAll(choose(headings), name => Array.IndexOf(headings, name));
        if (headings.Where(names.Contains).CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw path.Error($"has two columns headed {Quote.Of(twice)}");
        }

        return header is null ? [] : Body(header, headings.Length, expected).Select(row => CellsOf(row, columns, headings.Length));
    }

    private static string[] HeadingsOf(TextRow row) => row.StartsLikeComment ? [row.Cell(0)[1..].Trim(), .. row.Cells[1..]] : row.Cells;

    private IEnumerable<TextRow> Body(TextRow header, int width, long? expected)
    {
        bool IsComment(TextRow row) => row.StartsLikeComment && width > 1 && row.Text.AsSpan().Count(_table.Delimiter) < width - 1;
        IEnumerable<TextRow> all = _table.AllRows().Where(row => row.Line > header.Line && !IsComment(row));
        IEnumerable<TextRow> rows = all.Where(row => row.Count > 0);
        if (expected is not (<= int.MaxValue and long items) || rows.LongCount() is var filled && filled == items)
        {
            return rows;
        }

        // Empty rows are items, and totals are not, only where the count says so.
        return filled < items ? (all.LongCount() == items ? all : rows)
            : TextList.FindTotals(rows.Skip((int)items).Select(row => (row.Line, row.Cells))) is null ? rows
            : rows.Take((int)items);
    }

    private object?[] CellsOf(TextRow row, int[] columns, int width) => row.Count > width
        ? throw path.Error($"line {row.Line} has {row.Count} cells, but the header has {width}")
        : Array.ConvertAll(columns, object? (column) => (column < 0 ? "" : row.Cell(column)) switch
        {
            "" => null,
            var text when text.Contains('\uFFFD', StringComparison.Ordinal) =>
                throw path.Error($"line {row.Line} is not valid Unicode; save the file as UTF-8"),
            var text => new Untyped(text, DecimalComma: _table.Delimiter == ';'),
        });
}
