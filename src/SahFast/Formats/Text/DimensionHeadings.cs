using System.Globalization;

namespace SahFast.Formats.Text;

/// <summary>Tells by their headings which of a table's columns of numbers are dimensions, and in what order.</summary>
internal static class DimensionHeadings
{
    private const int TellingRun = 8;

    /// <summary>For a table whose columns have types. Says which are left out.</summary>
    public static int[] Choose(string[] headings, List<int> numbers, InputPath path, ReadOptions options)
    {
        Narrow(numbers, headings);
        if (numbers.Count > 1)
        {
            TellLeftOut(numbers, headings.Length, headings, path, options);
        }

        return Order([.. numbers], headings, path, options);
    }

    public static void Narrow(List<int> columns, string[] headings)
    {
        columns.RemoveAll(column => ColumnNames.IsKey(headings[column]) || (column == 0 && headings[0].Length == 0));

        // Beside e0, e1, e2..., a column with a word for its heading is something else.
        bool IsNumbered(int column) => headings[column] is [.., >= '0' and <= '9'];
        if (columns.Count(IsNumbered) > Math.Max(1, columns.Count / 2))
        {
            // Whatever its cells hold, a column headed like the dimensions beside it is one.
            columns.RemoveAll(column => !IsNumbered(column));

            // So is a stray 'md5' or 'x1' beside a long run.
            var runs = columns.CountBy(column => StemOf(headings[column])).ToDictionary();
            columns.RemoveAll(column => runs[StemOf(headings[column])] <= 2 && runs.Values.Max() >= TellingRun);
            string stem = StemOf(headings[columns[0]]);
            columns.AddRange([.. Enumerable.Range(0, headings.Length)
                .Where(column => IsNumbered(column) && StemOf(headings[column]) == stem).Except(columns)]);
            columns.Sort();
        }
    }

    /// <summary>Puts e0, e1, e10, e2..., as sorting by name leaves them, in the order of their numbers.</summary>
    public static int[] Order(int[] columns, string[] headings, InputPath path, ReadOptions options)
    {
        int NumberOf(int column) => int.TryParse(
            headings[column].AsSpan(StemOf(headings[column]).Length), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
            ? number
            : -1;
        if (columns.Length < 2 || columns.Any(column => NumberOf(column) < 0 || StemOf(headings[column]) != StemOf(headings[columns[0]])))
        {
            return columns;
        }

        int[] ordered = [.. columns.OrderBy(NumberOf)];
        string range = $"{Quote.Of(headings[ordered[0]])} to {Quote.Of(headings[ordered[^1]])}";
        if (ordered.Skip(1).Where((column, at) => NumberOf(column) != NumberOf(ordered[at]) + 1).Any())
        {
            options.Notice?.Invoke($"{path}: among the columns {range}, a number is missing or repeated");
        }

        if (!ordered.SequenceEqual(columns))
        {
            options.Notice?.Invoke($"{path}: the columns {range} are out of order, and are read in the order of their numbers");
        }

        return ordered;
    }

    public static void TellLeftOut(IReadOnlyCollection<int> chosen, int width, string[]? headings, InputPath path, ReadOptions options)
    {
        string[] leftOut = [.. Enumerable.Range(0, width).Except(chosen).Select(column => NameOf(column, headings))];
        if (leftOut.Length > 0)
        {
            options.Notice?.Invoke($"{path}: reading {chosen.Count} dimensions, and leaving out {Quote.List(leftOut)}");
        }
    }

    public static string NameOf(int column, string[]? headings) =>
        headings?[column] is { Length: > 0 } name ? name : $"column {column + 1}";

    private static string StemOf(string heading) => heading.AsSpan().TrimEnd("0123456789").ToString();
}
