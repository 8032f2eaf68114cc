using System.Globalization;

namespace SahFast.Records;

/// <summary>Instants as ISO 8601 text.</summary>
internal static class Instants
{
    private const int MostDecimals = 7;

    private static readonly string[] Forms =
    [
        "yyyy-MM-dd", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd HH:mmK", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFK", "yyyy-MM-dd HH:mm:ss.FFFFFFFK",
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzz", "yyyy-MM-dd HH:mm:ss.FFFFFFFzz",
    ];

    public static string Format(DateTimeOffset instant) =>
        instant.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'", CultureInfo.InvariantCulture);

    /// <summary>Text without an offset is in UTC, so that it means the same on every machine. Decimals beyond 100 ns are cut.</summary>
    public static bool TryParse(string text, out DateTimeOffset instant)
    {
        int decimals = text.IndexOf('.', StringComparison.Ordinal) + 1;
        int count = decimals == 0 ? 0 : (text + " ").AsSpan(decimals).IndexOfAnyExceptInRange('0', '9');
        text = count > MostDecimals ? text.Remove(decimals + MostDecimals, count - MostDecimals) : text;
        return DateTimeOffset.TryParseExact(text, Forms, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out instant);
    }
}
