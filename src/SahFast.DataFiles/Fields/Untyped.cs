using System.Text.Json;
using System.Text.RegularExpressions;
using SahFast.DataFiles.Cells;
using SahFast.Records;

namespace SahFast.DataFiles.Fields;

/// <summary>A cell of a table of text, whose type only its whole column can tell.</summary>
/// <param name="Text">The cell.</param>
/// <param name="DecimalComma">Whether the table's delimiter says that a comma in a number may mark decimals.</param>
internal sealed partial record Untyped(string Text, bool DecimalComma)
{
    /// <summary>What stands for null among numbers. Among text, NA is Namibia.</summary>
    public bool MayBeNull =>
        Text is "NA" or "N/A" or "n/a" or "#N/A" or "NaN" or "nan" or "null" or "NULL" or "None" or "NaT" or "<NA>" or @"\N";

    /// <summary>Whether it is a date that is not ISO's, or a number with a currency, a percent sign or groups of thousands.</summary>
    public bool IsDressed => Dressed().IsMatch(Text);

    /// <summary>The <see cref="Cell"/> that it spells. 007, +49301234 and 1,234 are text, since a number would say less.</summary>
    public object Parse() => Text switch
    {
        _ when Number().IsMatch(Text) => new Numeral(Text),
        _ when DecimalComma && Number().IsMatch(Text.Replace(',', '.')) => new Numeral(Text.Replace(',', '.')),
        "inf" or "-inf" => Text == "inf" ? double.PositiveInfinity : double.NegativeInfinity,
        _ when bool.TryParse(Text, out bool truth) => truth,
        ['[', .., ']'] => ParseList() ?? (object)Text,
        _ => ParseInstant(Text, needsZone: false) ?? (object)Text,
    };

    /// <summary>ISO 8601 only, since 01/02/2024 is two different days. A time without a zone is UTC.</summary>
    public static DateTimeOffset? ParseInstant(string text, bool needsZone) =>
        text.Length is >= 10 and <= 40 && Instant().Match(text) is { Success: true } match && (!needsZone || match.Groups["zone"].Success)
        && Instants.TryParse(text.Replace(" UTC", "Z", StringComparison.Ordinal), out DateTimeOffset instant)
            ? instant
            : null;

    // As JSON, Python or NumPy print one.
    private List<object?>? ParseList()
    {
        if (List().Match(Text) is not { Success: true } list)
        {
            return null;
        }

        try
        {
            return [.. list.Groups["item"].Captures.Select(object? (item) => item.Value switch
            {
                ['"', ..] => JsonElement.Parse(item.Value).GetString(),
                ['\'', .. var text, '\''] => text,
                var digits => new Numeral(digits),
            })];
        }
        catch (Exception exception) when (exception is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    [GeneratedRegex(@"^-?(0|[1-9][0-9]*)(\.[0-9]+([eE][-+]?[0-9]{1,3})?|[eE][-+][0-9]{1,3})?\z")]
    private static partial Regex Number();

    [GeneratedRegex(@"^([0-9]{1,4}[-/. ]([0-9]{1,2}|[A-Za-z]{3,9})[-/. ][0-9]{1,4}( [0-9:]+( [AP]M)?)?"
        + @"|-?[$€£] ?-?[0-9][0-9.,]*|-?[0-9][0-9.,]* ?[%€]|-?[0-9]{1,3}(,[0-9]{3})+(\.[0-9]+)?)\z")]
    private static partial Regex Dressed();

    [GeneratedRegex(@"^[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9:.]+(?<zone>Z| UTC|[-+][0-9:]+)?)?\z")]
    private static partial Regex Instant();

    [GeneratedRegex(@"^\[\s*(?>(?<item>""(?>[^""\\]|\\.)*""|'[^'\\]*'|-?(0|[1-9][0-9]*))(\s*,\s*|\s+|(?=\])))*\]\z")]
    private static partial Regex List();
}
