namespace SahFast.Records;

/// <summary>Writes a filter in the form that <see cref="FilterParser"/> reads.</summary>
internal static class FilterText
{
    public static string Write(Filter filter) => filter.Kind switch
    {
        FilterKind.And => filter.Parts.Length == 0 ? "TRUE" : string.Join(" AND ", filter.Parts.Select(Enclosed)),
        FilterKind.Or => filter.Parts.Length == 0 ? "FALSE" : string.Join(" OR ", filter.Parts.Select(Enclosed)),
        FilterKind.Not => $"NOT {Enclosed(filter.Parts[0])}",
        _ => $"{Name(filter.Field)} {Test(filter.Kind, Array.ConvertAll(filter.Values, Literal))}",
    };

    public static string Literal(FieldValue value) => value.Type switch
    {
        FieldType.Text or FieldType.Json => Quoted(value.AsText(), "'"),
        FieldType.Instant => $"TIMESTAMP '{value}'",
        FieldType.TextList or FieldType.IntegerList => $"[{string.Join(", ", value.Elements().Select(Literal))}]",
        _ => value.ToString(),
    };

    private static string Enclosed(Filter part) => part.Kind is FilterKind.And or FilterKind.Or ? $"({Write(part)})" : Write(part);

    private static string Name(string field) => FilterTokens.IsPlainName(field) ? field : Quoted(field, "\"");

    private static string Quoted(string text, string quote) => quote + text.Replace(quote, quote + quote, StringComparison.Ordinal) + quote;

    private static string Test(FilterKind kind, string[] values) => kind switch
    {
        FilterKind.In => values is [var value] ? $"= {value}" : $"IN ({string.Join(", ", values)})",
        FilterKind.Less => $"< {values[0]}",
        FilterKind.LessOrEqual => $"<= {values[0]}",
        FilterKind.Greater => $"> {values[0]}",
        FilterKind.GreaterOrEqual => $">= {values[0]}",
        FilterKind.Between => $"BETWEEN {values[0]} AND {values[1]}",
        FilterKind.IsNull => "IS NULL",
        FilterKind.Contains => values is [var value] ? $"CONTAINS {value}" : $"CONTAINS ANY ({string.Join(", ", values)})",
        _ => $"STARTS WITH {values[0]}",
    };
}
