using System.Globalization;
using System.Text;
using System.Text.Json;
using SahFast.Formats.Text;

namespace SahFast.Formats.Json;

/// <summary>
/// The fields of a JSON file's first records. A field is a path of member names. Arrays add nothing to a path, and nor do
/// objects keyed by numbers, which is how pandas writes a column.
/// </summary>
internal sealed class JsonSurvey
{
    private const int MaxFields = 1024;
    private const int SampleStrings = 8;

    private readonly JsonTokens _tokens;
    private readonly OrderedDictionary<string, Found> _found = [];

    /// <param name="tokens">The file.</param>
    /// <param name="records">How many to look at.</param>
    public JsonSurvey(JsonTokens tokens, long records)
    {
        _tokens = tokens;
        while (Records < records && tokens.Next())
        {
            Records++;
            if (tokens.Type != JsonTokenType.StartArray)
            {
                Visit([], inArray: false);
                continue;
            }

            // An array that is the whole file holds records, of which the first are enough.
            for (long element = 0; tokens.NextInside(); element++)
            {
                if (element >= records)
                {
                    return;
                }

                Visit([], inArray: true);
            }
        }
    }

    /// <summary>The values at the top, up to the size of the sample.</summary>
    public long Records { get; }

    public Field[] Fields => [.. _found.Values.Select(found => found.Field)];

    /// <summary>Whether the file is one object that gives a vector for each of its keys.</summary>
    public bool IsMapOfVectors => Records == 1 && _found.Count > 1
        && _found.Values.Count(found => found.Field.IsVector && found.Path.Length == 1) >= Math.Max(2, _found.Count - 1)
        && _found.Values.All(found => found.Field.IsVector && found.Depth == 1)
        && (_found.Count >= TextTable.SampleRows || !_found.Keys.Any(name => ColumnNames.IsVector(name) || name is "ids" or "id"));

    public string[] PathOf(int field) => _found.GetAt(field).Value.Path;

    /// <summary>The first strings of a field that may be vectors.</summary>
    public IReadOnlyList<string> StringsOf(Field field) => _found[field.Name].Strings;

    public bool Has(IEnumerable<string> path) => _found.ContainsKey(string.Join('.', path));

    private void Visit(string[] path, bool inArray, int depth = 0)
    {
        switch (_tokens.Type)
        {
            case JsonTokenType.StartObject:
                while (_tokens.NextInside())
                {
                    string name = _tokens.Text;
                    _tokens.Next();
                    Visit(NumberText.IsDigits(name) ? path : [.. path, name], inArray: false, depth);
                }

                break;
            case JsonTokenType.StartArray:
                for (bool noted = false; _tokens.NextInside();)
                {
                    if (!noted || _tokens.Type != JsonTokenType.Number)
                    {
                        noted = _tokens.Type == JsonTokenType.Number;
                        Visit(path, inArray: true, depth + 1);
                    }
                }

                break;
            default:
                bool isNumber = _tokens.Type is JsonTokenType.Number or JsonTokenType.True or JsonTokenType.False;
                Note(path, inArray && (isNumber || IsQuotedDimension(path)), depth);
                break;
        }
    }

    private bool IsQuotedDimension(string[] path) => _tokens.Type == JsonTokenType.String && _tokens.Bytes.Contains((byte)'.')
        && float.TryParse(_tokens.Bytes[1..^1], NumberStyles.Float, CultureInfo.InvariantCulture, out _)
        && path is [.., var name] && ColumnNames.IsVector(name);

    private void Note(string[] path, bool isVector, int depth)
    {
        string name = string.Join('.', path);
        if (_found.TryGetValue(name, out Found? known) ? isVector && !known.Field.IsVector : _found.Count < MaxFields)
        {
            _found[name] = new Found(new Field(name, isVector), path, depth);
        }

        if (_tokens.Type == JsonTokenType.String && _found.GetValueOrDefault(name) is { Strings.Count: < SampleStrings } found)
        {
            // None of the forms of a vector needs more than these escapes.
            found.Strings.Add(Encoding.UTF8.GetString(_tokens.Bytes[1..^1])
                .Replace(@"\n", "\n", StringComparison.Ordinal).Replace(@"\/", "/", StringComparison.Ordinal)
                .Replace(@"\u002B", "+", StringComparison.OrdinalIgnoreCase).Replace(@"\u003D", "=", StringComparison.OrdinalIgnoreCase));
        }
    }

    private sealed record Found(Field Field, string[] Path, int Depth)
    {
        public List<string> Strings { get; } = [];
    }
}
