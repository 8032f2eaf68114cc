namespace SahFast.Records;

/// <summary>
/// A condition on an item's fields. It is immutable, and belongs to no index. As in SQL, a comparison with a field that is null is
/// unknown: neither it nor its negation passes the item.
/// </summary>
public sealed class Filter
{
    internal const int MaxDepth = 100;
    internal const int MaxConditions = 10_000;

    private readonly int _depth = 1;
    private readonly int _conditions = 1;

    internal Filter(FilterKind kind, string field, FieldValue[] values, FilterPlace place = default)
    {
        ArgumentNullException.ThrowIfNull(field);
        (Kind, Field, Values, Place) = (kind, field, values, place);
        if (Array.Exists(values, value => value.IsNull))
        {
            throw new FilterException($"'{field}' is compared with null, which nothing equals; use IS NULL", place);
        }
    }

    private Filter(FilterKind kind, Filter[] parts, FilterPlace place)
    {
        (Kind, Parts, Place) = (kind, parts, place);
        foreach (Filter part in parts)
        {
            _depth = Math.Max(_depth, part._depth + 1);
            _conditions = Math.Min(MaxConditions + 2, _conditions + part._conditions);
        }

        if (_depth > MaxDepth || _conditions > MaxConditions + 1)
        {
            throw new FilterException($"there are more than {MaxConditions} conditions, or more than {MaxDepth} levels of them", place);
        }
    }

    /// <summary>Passes every item.</summary>
    public static Filter Everything { get; } = new(FilterKind.And, [], default);

    /// <summary>Passes no item.</summary>
    public static Filter Nothing { get; } = new(FilterKind.Or, [], default);

    internal FilterKind Kind { get; }

    /// <summary>Empty where there are <see cref="Parts"/>.</summary>
    internal string Field { get; } = "";

    internal FieldValue[] Values { get; } = [];

    internal Filter[] Parts { get; } = [];

    internal FilterPlace Place { get; }

    internal bool IsCondition => Kind > FilterKind.Not;

    /// <summary>Reads a filter that is written like SQL's <c>WHERE</c>: <c>tenant = @t AND year &gt;= 2020</c>.</summary>
    /// <param name="text">At most 1,048,576 characters.</param>
    /// <param name="parameters">The value of each <c>@name</c>, by its name without the sign. A value is never read as syntax.</param>
    /// <exception cref="FilterException">The text is no filter, or a parameter is missing.</exception>
    public static Filter Parse(string text, IReadOnlyDictionary<string, FieldValue>? parameters = null)
    {
        ArgumentNullException.ThrowIfNull(text);
        return new FilterParser(text, parameters).Parse();
    }

    /// <summary><c>field = value</c>.</summary>
    public static Filter Equal(string field, FieldValue value) => new(FilterKind.In, field, [value]);

    /// <summary><c>field != value</c>.</summary>
    public static Filter NotEqual(string field, FieldValue value) => Not(Equal(field, value));

    /// <summary><c>field &lt; value</c>.</summary>
    public static Filter Less(string field, FieldValue value) => new(FilterKind.Less, field, [value]);

    /// <summary><c>field &lt;= value</c>.</summary>
    public static Filter LessOrEqual(string field, FieldValue value) => new(FilterKind.LessOrEqual, field, [value]);

    /// <summary><c>field &gt; value</c>.</summary>
    public static Filter Greater(string field, FieldValue value) => new(FilterKind.Greater, field, [value]);

    /// <summary><c>field &gt;= value</c>.</summary>
    public static Filter GreaterOrEqual(string field, FieldValue value) => new(FilterKind.GreaterOrEqual, field, [value]);

    /// <summary><c>field BETWEEN least AND greatest</c>, both included.</summary>
    public static Filter Between(string field, FieldValue least, FieldValue greatest) => new(FilterKind.Between, field, [least, greatest]);

    /// <summary><c>field IN (values)</c>.</summary>
    public static Filter In(string field, params ReadOnlySpan<FieldValue> values) => new(FilterKind.In, field, [.. values]);

    /// <summary><c>field IS NULL</c>, which an item that was given no such field is too.</summary>
    public static Filter IsNull(string field) => new(FilterKind.IsNull, field, []);

    /// <summary><c>field CONTAINS value</c>, for a list.</summary>
    public static Filter Contains(string field, FieldValue value) => ContainsAny(field, value);

    /// <summary><c>field CONTAINS ANY (values)</c>, for a list.</summary>
    public static Filter ContainsAny(string field, params ReadOnlySpan<FieldValue> values) => new(FilterKind.Contains, field, [.. values]);

    /// <summary><c>field STARTS WITH prefix</c>, for text. Case matters.</summary>
    public static Filter StartsWith(string field, string prefix) => new(FilterKind.StartsWith, field, [prefix]);

    /// <summary>Passes what all of the filters pass.</summary>
    public static Filter And(params ReadOnlySpan<Filter> filters) => Join(FilterKind.And, filters, default);

    /// <summary>Passes what any of the filters passes.</summary>
    public static Filter Or(params ReadOnlySpan<Filter> filters) => Join(FilterKind.Or, filters, default);

    /// <summary>Passes the items for which a filter is false, and not those for which it is unknown.</summary>
    public static Filter Not(Filter filter)
    {
        ArgumentNullException.ThrowIfNull(filter);
        return filter.Kind == FilterKind.Not ? filter.Parts[0] : new(FilterKind.Not, [filter], filter.Place);
    }

    /// <summary>Makes the checks that a search makes: each field exists, and has a type that suits its condition.</summary>
    /// <exception cref="FilterException">A name or a type is wrong.</exception>
    public void Validate(IReadOnlyDictionary<string, FieldType> fields)
    {
        ArgumentNullException.ThrowIfNull(fields);
        if (IsCondition)
        {
            _ = FilterChecks.ValuesOf(this, FilterChecks.TypeOf(this, fields));
        }

        foreach (Filter part in Parts)
        {
            part.Validate(fields);
        }
    }

    /// <summary>
    /// A filter that passes the same items of an index with just these fields, such as one shard of several: any other field counts
    /// as null. Take this step last, since the result's negation may differ from this filter's.
    /// </summary>
    public Filter For(IReadOnlyDictionary<string, FieldType> fields)
    {
        ArgumentNullException.ThrowIfNull(fields);
        return For(fields, negated: false);
    }

    /// <summary>The text form, which <see cref="Parse"/> reads.</summary>
    public override string ToString() => FilterText.Write(this);

    internal static Filter Join(FilterKind kind, ReadOnlySpan<Filter> filters, FilterPlace place)
    {
        List<Filter> parts = [];
        foreach (Filter filter in filters)
        {
            ArgumentNullException.ThrowIfNull(filter);
            parts.AddRange(filter.Kind == kind ? filter.Parts : [filter]);
        }

        return parts.Count == 1 ? parts[0] : new(kind, [.. parts], place);
    }

    private Filter For(IReadOnlyDictionary<string, FieldType> fields, bool negated) =>
        Kind == FilterKind.Not ? Not(Parts[0].For(fields, !negated))
        : !IsCondition ? Join(Kind, Array.ConvertAll(Parts, part => part.For(fields, negated)), Place)
        : fields.ContainsKey(Field) ? this
        : Kind == FilterKind.IsNull || negated ? Everything
        : Nothing;
}

/// <summary>The first three join filters, and the others are conditions on a field.</summary>
internal enum FilterKind
{
    And,
    Or,
    Not,
    In,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Between,
    IsNull,
    Contains,
    StartsWith,
}
