using System.Buffers;
using System.Globalization;

namespace SahFast.Formats.Text;

/// <summary>Numbers as programs and spreadsheets spell them.</summary>
internal static class NumberText
{
    private const int MaxLength = 400;

    private static readonly SearchValues<char> DigitsAndSeparators = SearchValues.Create("0123456789.,' \u00A0\u202F");

    /// <summary>Takes a point or a comma for the decimal mark, and no thousands separator.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out float value)
    {
        if (float.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return true;
        }

        if (text.Length > MaxLength)
        {
            return false;
        }

        Span<char> plain = stackalloc char[text.Length];
        text.Replace(plain, ',', '.');
        plain.Replace('\u2212', '-');
        return float.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }

    /// <summary>Whether a cell holds a number, or what stands where one is missing.</summary>
    public static bool IsNumeric(ReadOnlySpan<char> text) =>
        TryParse(text, out _) || text is "NA" or "N/A" or "#N/A" or "inf" or "-inf" or "null" or "NULL";

    /// <summary>Whether a cell is meant as a number, even if dressed as 1,234.5, (12) or 3%, which are not read.</summary>
    public static bool LooksNumeric(ReadOnlySpan<char> text) =>
        IsNumeric(text) || (text.ContainsAnyInRange('0', '9') && !text.Trim("+-\u2212()%$€£").ContainsAnyExcept(DigitsAndSeparators));

    public static bool IsDigits(ReadOnlySpan<char> text) =>
        text.TrimStart('-') is { IsEmpty: false } digits && !digits.ContainsAnyExceptInRange('0', '9');

    /// <summary>Whether 1,234 could be a thousand and more, and not only one and a bit.</summary>
    public static bool MayGroupThousands(ReadOnlySpan<char> text) =>
        text.TrimStart("+-") is [>= '1' and <= '9', .. { Length: <= 2 }, ',' or '.', _, _, _] && !text.ContainsAny('e', 'E');

    /// <summary>
    /// Takes 17, 17.0 and NumPy's 1.700000000000000000e+01. Refuses 1.23457E+15, where a spreadsheet has dropped digits,
    /// and 1.000, which may be a thousand.
    /// </summary>
    public static bool TryParseWhole(ReadOnlySpan<char> text, out long value)
    {
        if (long.TryParse(text, NumberStyles.Integer, CultureInfo.InvariantCulture, out value))
        {
            return true;
        }

        int exponentAt = text.IndexOfAny('e', 'E');
        string pointed = text.ToString().Replace(',', '.');
        bool whole = decimal.TryParse(pointed, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number)
            && decimal.IsInteger(number) && Math.Abs(number) <= 1L << 53 && !MayGroupThousands(text)
            && (exponentAt < 0 || Math.Abs((double)number) < Math.Pow(10, exponentAt - (text[0] == '-' ? 2 : 1)));
        value = whole ? (long)number : 0;
        return whole;
    }
}
