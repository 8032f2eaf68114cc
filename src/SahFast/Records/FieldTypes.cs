using System.Globalization;

namespace SahFast.Records;

/// <summary>Which values a field of each type takes.</summary>
internal static class FieldTypes
{
    public static string Describe(this FieldType type) => type switch
    {
        FieldType.Null => "null",
        FieldType.Text => "text",
        FieldType.Integer => "an integer",
        FieldType.Real => "a real",
        FieldType.Boolean => "a boolean",
        FieldType.Instant => "an instant",
        FieldType.TextList => "a list of texts",
        FieldType.IntegerList => "a list of integers",
        _ => "JSON",
    };

    public static bool IsList(this FieldType type) => type is FieldType.TextList or FieldType.IntegerList;

    public static bool IsNumber(this FieldType type) => type is FieldType.Integer or FieldType.Real;

    public static FieldType Element(this FieldType type) =>
        type == FieldType.TextList ? FieldType.Text : type == FieldType.IntegerList ? FieldType.Integer : type;

    /// <summary>The value as a field of this type holds it, or null if it does not fit. A number fits either type of number.</summary>
    public static FieldValue? Fit(this FieldType type, FieldValue value) =>
        value.Type == type || value.IsNull || type == FieldType.Null ? value
        : (type.IsNumber() && value.Type.IsNumber()) || (type.IsList() && value.IsEmptyList) ? value
        : type == FieldType.Json ? FieldValue.OfCheckedJson(value.ToJson())
        : type == FieldType.Instant && value.Type == FieldType.Text && Instants.TryParse(value.AsText(), out var instant) ? instant
        : value.IsUntyped ? Parse(type, value.AsText())
        : null;

    /// <summary>An integer if the text is one, and else a real.</summary>
    public static FieldValue? ParseNumber(ReadOnlySpan<char> text) =>
        long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long integer) ? (FieldValue)integer
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double real) && !double.IsNaN(real) ? (FieldValue)real
        : default(FieldValue?);

    private static FieldValue? Parse(FieldType type, string text) =>
        type.IsNumber() ? ParseNumber(text)
        : type == FieldType.Boolean && bool.TryParse(text, out bool truth) ? (FieldValue)truth
        : default(FieldValue?);
}
