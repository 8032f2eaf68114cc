namespace SahFast.Formats.Text;

/// <summary>Tells by its values alone whether a column of whole numbers at a table's edge holds keys, and not a dimension.</summary>
internal sealed class KeyColumn
{
    // Fewer rows than this can rise, or be whole, by chance.
    private const int TellingRows = 8;
    private const double TellingRatio = 20;

    /// <param name="rows">The first rows of data.</param>
    /// <param name="column">The column in doubt.</param>
    /// <param name="others">The other columns of numbers.</param>
    public KeyColumn(TextRow[] rows, int column, int[] others)
    {
        double[] keys = WholeNumbers(rows, column);
        if (keys.Length == 0 || keys.Length < rows.Length - 1)
        {
            return;
        }

        double largest = rows.Max(row => others.Max(other => NumberText.TryParse(row[other], out float value) ? Math.Abs(value) : 0));
        bool distinct = keys.Distinct().Count() == keys.Length;
        bool huge = largest > 0 && keys.Max(Math.Abs) > Math.Max(1000, TellingRatio * largest);
        bool rises = keys.Length >= TellingRows && Rises(keys) && !others.Any(other => Rises(WholeNumbers(rows, other)));
        StandsOut = others.Count(other => WholeNumbers(rows, other).Length < keys.Length) * 2 > others.Length;
        IsSure = others.Length > 1 && keys.Length >= 3 && distinct && ((rises && (StandsOut || huge)) || (huge && StandsOut));
        IsSuspect = huge || rises || (StandsOut && keys.Length >= TellingRows && keys.Distinct().Count() > 1);
    }

    /// <summary>Whether it is whole where most other columns have fractions.</summary>
    public bool StandsOut { get; }

    public bool IsSure { get; }

    public bool IsSuspect { get; }

    private static bool Rises(double[] values) => values.Length > 2 && values.Zip(values[1..]).All(pair => pair.First < pair.Second);

    // numpy.savetxt writes keys as it writes floats.
    private static double[] WholeNumbers(TextRow[] rows, int column) =>
        [.. rows.Select(row => NumberText.TryParseWhole(row[column], out long key) ? key : double.NaN).Where(double.IsFinite)];
}
