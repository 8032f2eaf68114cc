namespace SahFast.Formats;

/// <summary>Puts text from a file into a message: short, on one line, and with nothing that a terminal would obey.</summary>
internal static class Quote
{
    private const int MaxLength = 40;
    private const int MaxItems = 12;

    public static string Of(ReadOnlySpan<char> text) =>
        text.Length > MaxLength ? $"'{Printable(text[..MaxLength].ToString())}...'" : $"'{Printable(text.ToString())}'";

    public static string List(IReadOnlyCollection<string> items) =>
        string.Join(", ", items.Take(MaxItems).Select(item => Of(item))) + (items.Count > MaxItems ? ", ..." : "");

    public static string Printable(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(letter => char.IsControl(letter) ? '?' : letter)) : text;
}
