using System.Collections.ObjectModel;
using SahFast.Records;

namespace SahFast.Search.Segments;

/// <summary>An index's fields in the order in which they came. A field stays once it has come, and its type only ever widens.</summary>
internal sealed class FieldSchema
{
    private const int MaxNameCharacters = 256;

    private readonly OrderedDictionary<string, FieldType> _types;
    private readonly HashSet<string> _lists;

    private FieldSchema(OrderedDictionary<string, FieldType> types, HashSet<string> lists) =>
        (_types, _lists, Types) = (types, lists, new ReadOnlyDictionary<string, FieldType>(types));

    public static FieldSchema None { get; } = new([], []);

    public IReadOnlyDictionary<string, FieldType> Types { get; }

    /// <param name="fields">Distinct names, each with its type and whether it holds lists.</param>
    public static FieldSchema Of(IReadOnlyList<(string Name, FieldType Type, bool HoldsLists)> fields) => new(
        new(fields.Select(field => KeyValuePair.Create(field.Name, field.Type))),
        [.. fields.Where(field => field.HoldsLists).Select(field => field.Name)]);

    /// <summary>Also true of a field whose lists have all been empty, and which so has no type yet.</summary>
    public bool HoldsLists(string name) => _lists.Contains(name);

    /// <summary>The schema that takes these values too.</summary>
    /// <exception cref="ArgumentException">A name is not allowed or repeats, or a value does not fit its field.</exception>
    public FieldSchema With(ReadOnlySpan<FieldColumn> columns)
    {
        FieldSchema schema = this;
        HashSet<string> seen = [];
        foreach ((string name, ReadOnlyMemory<FieldValue> values) in columns)
        {
            RequireName(name);
            schema = seen.Add(name) ? schema.With(name, values.Span) : throw new ArgumentException($"The field '{name}' is given twice.");
        }

        return schema;
    }

    /// <summary>The schema in which a field has this type, or for numbers the wider one.</summary>
    /// <exception cref="ArgumentException">The name is not allowed, or the field has another type.</exception>
    public FieldSchema With(string name, FieldType type, bool holdsLists = false)
    {
        RequireName(name);
        FieldType known = _types.GetValueOrDefault(name);
        FieldType joined = !Enum.IsDefined(type) ? throw new ArgumentException($"{type} is no type of a field.")
            : known == FieldType.Null ? type
            : type == FieldType.Null || type == known ? known
            : known.IsNumber() && type.IsNumber() ? FieldType.Real
            : throw new ArgumentException($"The field '{name}' is {known.Describe()}, and cannot become {type.Describe()}.");
        holdsLists |= joined.IsList() || HoldsLists(name);
        if (holdsLists && joined != FieldType.Null && !joined.IsList())
        {
            throw new ArgumentException($"The field '{name}' cannot hold both lists and {joined.Describe()}.");
        }

        if (_types.ContainsKey(name) && joined == known && holdsLists == HoldsLists(name))
        {
            return this;
        }

        var types = new OrderedDictionary<string, FieldType>(_types) { [name] = joined };
        return types.Count <= Limits.MaxFields
            ? new FieldSchema(types, holdsLists ? [.. _lists, name] : _lists)
            : throw new ArgumentException($"An index has at most {Limits.MaxFields} fields, and '{name}' is one more.");
    }

    /// <exception cref="ArgumentException">The two give a field different types.</exception>
    public FieldSchema With(FieldSchema other) =>
        other.Types.Aggregate(this, (schema, field) => schema.With(field.Key, field.Value, other.HoldsLists(field.Key)));

    private static void RequireName(string name)
    {
        if (name is not { Length: > 0 and <= MaxNameCharacters } || !NameLookup.IsUnicode(name))
        {
            throw new ArgumentException($"A field's name must have 1 to {MaxNameCharacters} characters of valid Unicode.");
        }
    }

    private FieldSchema With(string name, ReadOnlySpan<FieldValue> values)
    {
        FieldType type = _types.GetValueOrDefault(name);
        bool isOpen = type == FieldType.Null && !HoldsLists(name);
        bool hasEmptyList = false;
        foreach (FieldValue value in values)
        {
            hasEmptyList |= value.IsEmptyList;

            // JSON takes any value and an instant takes text, so within a field's first batch their place does not matter.
            bool widens = (type == FieldType.Null && !value.IsEmptyList) || (type, value.Type) is (FieldType.Integer, FieldType.Real)
                || (isOpen && (type, value.Type) is (_, FieldType.Json) or (FieldType.Text, FieldType.Instant));
            type = widens ? value.Type : type;
        }

        for (int row = 0; row < values.Length; row++)
        {
            if (type.Fit(values[row]) is null)
            {
                throw new ArgumentException(
                    $"The field '{name}' is {type.Describe()}, but row {row} (counted from 0) gives it "
                    + $"{FilterChecks.Show(values[row])}, which is {values[row].Type.Describe()}.");
            }
        }

        return With(name, type, hasEmptyList && type == FieldType.Null);
    }
}
