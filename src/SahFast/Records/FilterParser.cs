using System.Runtime.InteropServices;
using System.Text.Json;

namespace SahFast.Records;

/// <summary>Reads a filter's text by recursive descent. docs/records.md has the grammar.</summary>
internal sealed class FilterParser(string text, IReadOnlyDictionary<string, FieldValue>? parameters)
{
    public const int MaxCharacters = 1 << 20;

    private FilterTokens _tokens;
    private int _depth;

    public Filter Parse()
    {
        if (text.Length > MaxCharacters)
        {
            throw new FilterException($"there are {text.Length} characters, and the limit is {MaxCharacters}", default);
        }

        _tokens = new FilterTokens(text);
        Filter filter = ParseJoined(FilterKind.Or);
        return _tokens.Kind == TokenKind.End ? filter : throw Expected("AND, OR or the end");
    }

    private static Filter Negated(bool negated, Filter filter) => negated ? Filter.Not(filter) : filter;

    private Filter ParseJoined(FilterKind kind)
    {
        FilterPlace place = _tokens.Place;
        List<Filter> parts = [];
        do
        {
            parts.Add(kind == FilterKind.Or ? ParseJoined(FilterKind.And) : ParseTerm());
        }
        while (_tokens.Take(kind == FilterKind.Or ? "OR" : "AND"));
        return parts.Count == 1 ? parts[0] : Filter.Join(kind, CollectionsMarshal.AsSpan(parts), place);
    }

    private Filter ParseTerm()
    {
        if (++_depth > Filter.MaxDepth)
        {
            throw new FilterException($"the nesting is deeper than {Filter.MaxDepth}", _tokens.Place);
        }

        Filter term = _tokens.Take("NOT") ? Filter.Not(ParseTerm())
            : _tokens.Take("(") ? ParseEnclosed()
            : _tokens.IsName && !IsAtInstant() ? ParseCondition()
            : ParseValueFirst();
        _depth--;
        return term;
    }

    private Filter ParseEnclosed()
    {
        Filter inner = ParseJoined(FilterKind.Or);
        return _tokens.Take(")") ? inner : throw Expected("AND, OR or )");
    }

    private Filter ParseCondition()
    {
        FilterPlace place = _tokens.Place;
        string field = ParseName();
        if (TakeComparison(mirrored: false) is var (kind, differs))
        {
            return Negated(differs, new Filter(kind, field, [ParseValue()], place));
        }

        if (_tokens.Take("IS"))
        {
            bool isNot = _tokens.Take("NOT");
            return _tokens.Take("NULL") ? Negated(isNot, new Filter(FilterKind.IsNull, field, [], place)) : throw Expected("NULL");
        }

        // A boolean field may stand alone.
        if (_tokens.Kind == TokenKind.End || _tokens.Is("AND") || _tokens.Is("OR") || _tokens.Is(")"))
        {
            return new Filter(FilterKind.In, field, [true], place);
        }

        bool negated = _tokens.Take("NOT");
        (kind, FieldValue[] values) = ParseTest();
        return Negated(negated, new Filter(kind, field, values, place));
    }

    private (FilterKind Kind, FieldValue[] Values) ParseTest()
    {
        if (_tokens.Take("BETWEEN"))
        {
            FieldValue least = ParseValue();
            return _tokens.Take("AND") ? (FilterKind.Between, [least, ParseValue()]) : throw Expected("AND");
        }

        return _tokens.Take("IN") ? (FilterKind.In, ParseSet())
            : _tokens.Take("CONTAINS") ? (FilterKind.Contains, _tokens.Take("ANY") ? ParseSet() : [ParseValue()])
            : _tokens.Take("STARTS") ? (FilterKind.StartsWith, _tokens.Take("WITH") ? [ParseValue()] : throw Expected("WITH"))
            : _tokens.Take("LIKE") ? ParsePattern()
            : throw Expected("a comparison, IN, BETWEEN, IS NULL, CONTAINS or STARTS WITH");
    }

    // A parameter is refused, since a % in a user's text would become syntax.
    private (FilterKind Kind, FieldValue[] Values) ParsePattern()
    {
        string pattern = _tokens.Kind == TokenKind.Text ? _tokens.Contents : "";
        if (!pattern.EndsWith('%') || pattern.AsSpan(..^1).ContainsAny('%', '_'))
        {
            throw new FilterException(
                "LIKE takes only a prefix such as 'abc%'; for a parameter, or text with % or _, use STARTS WITH", _tokens.Place);
        }

        _tokens.Advance();
        return (FilterKind.StartsWith, [pattern[..^1]]);
    }

    // TRUE, FALSE, 2020 <= year, or 'x' IN tags.
    private Filter ParseValueFirst()
    {
        FieldValue value = ParseValue("a field's name");
        (FilterKind Kind, bool Differs)? test = TakeComparison(mirrored: true);
        if (test is null && _tokens.Take("NOT") is var isNot)
        {
            test = _tokens.Take("IN") ? (FilterKind.Contains, isNot)
                : value.Type == FieldType.Boolean && !isNot ? null
                : throw Expected("a comparison or IN");
        }

        FilterPlace place = _tokens.Place;
        return test is var (kind, differs) ? Negated(differs, new Filter(kind, ParseName(), [value], place))
            : value.AsBoolean() ? Filter.Everything
            : Filter.Nothing;
    }

    private (FilterKind Kind, bool Differs)? TakeComparison(bool mirrored) =>
        _tokens.Take("=") || _tokens.Take("==") ? (FilterKind.In, false)
        : _tokens.Take("!=") || _tokens.Take("<>") ? (FilterKind.In, true)
        : _tokens.Take(mirrored ? ">" : "<") ? (FilterKind.Less, false)
        : _tokens.Take(mirrored ? ">=" : "<=") ? (FilterKind.LessOrEqual, false)
        : _tokens.Take(mirrored ? "<" : ">") ? (FilterKind.Greater, false)
        : _tokens.Take(mirrored ? "<=" : ">=") ? (FilterKind.GreaterOrEqual, false)
        : null;

    private string ParseName()
    {
        string name = _tokens.IsName ? _tokens.Contents : throw Expected("a field's name");
        _tokens.Advance();
        return name;
    }

    private FieldValue[] ParseSet()
    {
        if (_tokens.Kind != TokenKind.Parameter)
        {
            return _tokens.Take("(") ? ParseValues(")") : _tokens.Take("[") ? ParseValues("]") : throw Expected("values in parentheses");
        }

        FieldValue value = ParseValue();
        return value.Type == FieldType.Json || (value.IsUntyped && value.AsText().StartsWith('['))
            ? ElementsOfJson(value)
            : value.Elements();
    }

    private FieldValue[] ElementsOfJson(FieldValue value)
    {
        try
        {
            using var json = JsonDocument.Parse(value.AsText());
            return json.RootElement.ValueKind == JsonValueKind.Array
                ? [.. json.RootElement.EnumerateArray().Select(FieldValue.FromJson)]
                : [value];
        }
        catch (JsonException)
        {
            throw new FilterException("the parameter before this starts like a JSON list, but is none", _tokens.Place);
        }
    }

    private FieldValue[] ParseValues(string closer)
    {
        List<FieldValue> values = [];
        while (!_tokens.Take(closer))
        {
            bool isInBrackets = closer == "]";
            _ = values.Count == 0 || _tokens.Take(",") ? 0 : throw Expected($"a comma or {closer}");
            values.Add(isInBrackets && _tokens.Is("[") ? throw Expected("a value that is no list") : ParseValue());
        }

        return [.. values];
    }

    private FieldValue ParseValue(string wanted = "a value")
    {
        FilterPlace place = _tokens.Place;
        if (_tokens.Take("["))
        {
            FieldValue[] elements = ParseValues("]");
            return elements.All(element => element.Type == FieldType.Text) ? FieldValue.FromList(elements.Select(text => text.AsText()))
                : elements.All(element => element.Type == FieldType.Integer) ? FieldValue.FromList(elements.Select(one => one.AsInteger()))
                : throw new FilterException("a list holds only texts, or only integers", place);
        }

        FieldValue value = _tokens.Kind switch
        {
            TokenKind.Text => _tokens.Contents,
            TokenKind.Number => FieldTypes.ParseNumber(_tokens.Span) ?? throw new FilterException("this is no number", place),
            TokenKind.Parameter => parameters?.TryGetValue(_tokens.Contents, out FieldValue given) == true
                ? given
                : throw new FilterException("this parameter was given no value", place),
            _ when _tokens.Is("TRUE") || _tokens.Is("FALSE") => _tokens.Is("TRUE"),
            _ when _tokens.Is("NULL") => default(FieldValue),
            _ when IsAtInstant() => ReadInstant(),
            _ => throw Expected(_tokens.IsName ? $"{wanted} (text goes in single quotes)" : wanted),
        };
        _tokens.Advance();
        return value;
    }

    // These words stay free as names of fields.
    private bool IsAtInstant()
    {
        FilterTokens ahead = _tokens;
        return (ahead.Take("TIMESTAMP") || ahead.Take("DATE")) && ahead.Kind == TokenKind.Text;
    }

    private DateTimeOffset ReadInstant()
    {
        _tokens.Advance();
        return Instants.TryParse(_tokens.Contents, out DateTimeOffset instant) ? instant : throw Expected("an instant in ISO 8601");
    }

    private FilterException Expected(string wanted) => new($"expected {wanted}", _tokens.Place);
}
