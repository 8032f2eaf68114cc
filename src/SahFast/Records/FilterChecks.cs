namespace SahFast.Records;

/// <summary>Holds a condition to the name and the type of its field.</summary>
internal static class FilterChecks
{
    private const int ListedFields = 12;
    private const int ShownCharacters = 40;

    public static FieldType TypeOf(Filter condition, IReadOnlyDictionary<string, FieldType> fields) =>
        fields.TryGetValue(condition.Field, out FieldType type)
            ? type
            : throw new FilterException(NoSuchField(condition.Field, fields.Keys), condition.Place);

    public static string NoSuchField(string name, IEnumerable<string> fields)
    {
        string[] names = [.. fields];
        string advice = names.Length == 0 ? "the index has no fields"
            : Array.Find(names, other => other.Equals(name, StringComparison.OrdinalIgnoreCase)) is { } alike ? $"did you mean '{alike}'?"
            : $"there are {string.Join(", ", names.Take(ListedFields))}{(names.Length > ListedFields ? " and more" : "")}";
        return $"there is no field '{name}' ({advice})";
    }

    /// <summary>A condition's values as its field holds them.</summary>
    public static FieldValue[] ValuesOf(Filter condition, FieldType type)
    {
        if (WhyNot(condition, type) is { } reason)
        {
            throw new FilterException($"'{condition.Field}' is {type.Describe()}, {reason}", condition.Place);
        }

        FieldType wanted = condition.Kind == FilterKind.Contains ? type.Element() : type;
        FieldValue[] values = condition.Values;
        for (int at = 0; at < values.Length; at++)
        {
            FieldValue fitted = wanted.Fit(values[at]) ?? throw Misfit(condition, type, values[at]);
            if (fitted.Type != values[at].Type)
            {
                values = values == condition.Values ? [.. values] : values;
                values[at] = fitted;
            }
        }

        return values;
    }

    public static string Show(FieldValue value) =>
        FilterText.Literal(value) is var text && text.Length <= ShownCharacters
            ? text
            : text[..(ShownCharacters - (char.IsLowSurrogate(text[ShownCharacters]) ? 1 : 0))] + "...";

    private static string? WhyNot(Filter condition, FieldType type) => condition.Kind switch
    {
        _ when type == FieldType.Null => null,
        FilterKind.IsNull => null,
        _ when type == FieldType.Json => "of which a filter can ask only IS NULL",
        FilterKind.Contains => type.IsList() ? null : "and CONTAINS needs a list",
        FilterKind.StartsWith => type == FieldType.Text ? null : "and a prefix needs text",
        FilterKind.In when Array.TrueForAll(condition.Values, value => value.Type.IsList()) => null,
        _ => type.IsList() ? "so use CONTAINS" : null,
    };

    private static FilterException Misfit(Filter condition, FieldType type, FieldValue value)
    {
        string hint = type == FieldType.Instant ? " (write it like '2024-05-17T09:30:00Z')"
            : value.IsUntyped ? ""
            : $", which is {value.Type.Describe()}";
        return new($"'{condition.Field}' is {type.Describe()}, and cannot be compared with {Show(value)}{hint}", condition.Place);
    }
}
