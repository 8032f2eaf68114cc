using System.Globalization;
using System.Text.Json;
using SahFast.Formats.Text;

namespace SahFast.Formats.Json;

/// <summary>Vectors or a list from JSON or JSON Lines, wherever in the records they lie.</summary>
internal sealed class JsonFile
{
    // Enough to get past a first vector of the largest dimension.
    private const int TellingTokens = 2 * Limits.MaxDimension;

    private readonly ByteSource _source;
    private readonly InputPath _path;
    private readonly ReadOptions _options;
    private readonly JsonSurvey _survey;

    public JsonFile(ByteSource source, InputPath path, ReadOptions options)
    {
        _source = source;
        _path = path;
        _options = options;
        _survey = Survey(TextTable.SampleRows);

        // The first records may all lack a field.
        if (path.Part is not null && !Fields.Any(field => field.Name == path.Part || field.LastName == path.Part))
        {
            _survey = Survey(long.MaxValue);
        }
    }

    public Field[] Fields => _survey.Fields;

    /// <summary>Whether text is JSON, and not a table whose first cell has brackets: NumPy's <c>[1 2]</c>, or the word [CLS].</summary>
    public static bool Holds(ByteSource source, InputPath path)
    {
        using var tokens = new JsonTokens(source, path, CancellationToken.None);
        try
        {
            if (!tokens.Next() || tokens.Type is not (JsonTokenType.StartArray or JsonTokenType.StartObject))
            {
                return false;
            }

            // A member's name settles it. A plain value between lists is a cell beside a vector.
            for (int read = 0, depth = 1; read < TellingTokens && !path.IsJson && tokens.Next(); read++)
            {
                bool opens = tokens.Type is JsonTokenType.StartArray or JsonTokenType.StartObject;
                if (tokens.Type == JsonTokenType.PropertyName || (depth == 0 && !opens))
                {
                    return depth > 0;
                }

                depth += opens ? 1 : 0;
                depth -= tokens.Type is JsonTokenType.EndArray or JsonTokenType.EndObject ? 1 : 0;
            }

            return true;
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }

    public NumericArray ReadVectors()
    {
        Field[] fields = Fields;
        bool isMap = _path.Part is null && _survey.IsMapOfVectors;
        if (isMap)
        {
            _options.Notice?.Invoke($"{_path}: taking each member for a row; {_path}:NAME reads one alone");
        }

        int? chosen = isMap ? null : ChooseVectors(fields);
        CellVectors? form = chosen is { } field && !fields[field].IsVector
            ? FormOf(fields[field])?.Told(_path, _options) ?? CellVectors.Printed
            : null;
        string[] path = chosen is null ? [] : _survey.PathOf(chosen.Value);
        int[]? order = new ResponseOrder(_survey, Tokens, _path, _options.Notice).Of(path);
        using JsonTokens tokens = Tokens();
        var walk = new JsonWalk(tokens, path);
        return ResponseOrder.Apply(order, ParsedRows.Collect(_path, "line", rows =>
        {
            foreach (JsonTokens first in walk.Values(vectors: form is null))
            {
                if (form is not null)
                {
                    form.AddTo(rows, first.Text, first.Line);
                }
                else
                {
                    AddVector(rows, first);
                }
            }

            if (walk.Flattened)
            {
                _options.Notice?.Invoke($"{_path}: a record holds several vectors; each of the {rows.Count} in all is taken for a row");
            }
        }));
    }

    /// <summary>A field's plain values; or where the vectors stand under keys, those keys.</summary>
    public IEnumerable<ListEntry> ReadList(ListKind kind)
    {
        bool isMap = _path.Part is null && (_survey.IsMapOfVectors || (Fields is [{ Name: "", IsVector: true }] && StartsWithObject()));
        string[] path = isMap ? [] : _survey.PathOf(FieldChoice.List(_path, Fields, kind));
        return ResponseOrder.Apply(new ResponseOrder(_survey, Tokens, _path, notice: null).Of(path), Entries(path, isMap));
    }

    private IEnumerable<ListEntry> Entries(string[] path, bool isMap)
    {
        using JsonTokens tokens = Tokens();
        var walk = new JsonWalk(tokens, path, _options.AllowsMissing && !isMap);
        foreach (JsonTokens value in walk.Values(vectors: isMap))
        {
            yield return new ListEntry("line", value.Line, isMap ? walk.Key ?? "" : value.Text, walk.IsMissing);
            while (isMap && tokens.NextInside())
            {
                tokens.Skip();
            }
        }
    }

    private static void AddVector(ParsedRows rows, JsonTokens tokens)
    {
        long line = tokens.Line;
        do
        {
            rows.Add(tokens.Type switch
            {
                JsonTokenType.True => 1,
                JsonTokenType.False => 0,
                JsonTokenType.Number or JsonTokenType.String
                    when float.TryParse(tokens.Bytes.Trim((byte)'"'), NumberStyles.Float, CultureInfo.InvariantCulture, out float value)
                    && float.IsFinite(value) => value,
                _ => throw tokens.Error($"{Quote.Of(tokens.Text)} is not a finite number"),
            });
            if (rows.Current.Length > Limits.MaxDimension)
            {
                throw tokens.Error($"a vector has 1 to {Limits.MaxDimension} dimensions, and this has more");
            }
        }
        while (tokens.NextInside());
        rows.EndRow(line);
    }

    // pandas's orient="split" numbers the columns and rows of a matrix.
    private int ChooseVectors(Field[] fields) => _path.Part is null
        && fields is [{ Name: "columns", IsVector: true }, { Name: "index" }, { Name: "data", IsVector: true }]
            ? 2
            : FieldChoice.Vectors(_path, fields, _options, field => FormOf(field) is not null);

    private CellVectors? FormOf(Field field) => CellVectors.Of(field.LastName, _survey.StringsOf(field));

    private JsonSurvey Survey(long records)
    {
        using JsonTokens tokens = Tokens();
        return new JsonSurvey(tokens, records);
    }

    private bool StartsWithObject()
    {
        using JsonTokens tokens = Tokens();
        return tokens.Next() && tokens.Type == JsonTokenType.StartObject;
    }

    private JsonTokens Tokens() => new(_source, _path, _options.Cancellation);
}
