using System.Text.Json;
using SahFast.DataFiles.Cells;
using SahFast.Formats;
using SahFast.Formats.Json;
using SahFast.Formats.Text;

namespace SahFast.DataFiles.Fields;

/// <summary>Several members of JSON records in one pass. As for vectors, arrays and numbered keys add nothing to a member's path.</summary>
internal sealed class JsonFields(ByteSource source, InputPath path, ReadOptions options)
{
    /// <inheritdoc cref="TextFields.Read"/>
    public IEnumerable<object?[]> Read(string[] names, Func<IEnumerable<string>, string?[]> choose, long? expected)
    {
        (JsonSurvey survey, OrderedDictionary<string, string[]> members) = Survey(TextTable.SampleRows);
        string?[] chosen = choose(members.Keys);
        if (chosen.Contains(null))
        {
            (survey, members) = Survey(long.MaxValue);
            chosen = choose(members.Keys);
        }

        // Where the file has none of the fields, any member counts its records.
        string?[] read = chosen.Any(name => name is not null) ? chosen : [.. chosen, members.Keys.FirstOrDefault()];
        string[]?[] paths = Array.ConvertAll(read, name => name is null ? null : members[name]);
        int[]? order = paths.OfType<string[]>().Select(new ResponseOrder(survey, Tokens, path, notice: null).Of).FirstOrDefault();
        bool mayBeColumns = survey.Records == 1 && path.Extension is not (".jsonl" or ".ndjson") && expected != 1;
        return ResponseOrder.Apply(order, Rows(paths, names, mayBeColumns)).Select(row => row[..names.Length]);
    }

    private static object? ReadCell(JsonTokens tokens)
    {
        switch (tokens.Type)
        {
            case JsonTokenType.StartArray:
                List<object?> items = [];
                while (tokens.NextInside())
                {
                    items.Add(ReadCell(tokens));
                }

                return items;
            case JsonTokenType.StartObject:
                OrderedDictionary<string, object?> members = [];
                while (tokens.NextInside())
                {
                    string name = tokens.Text;
                    tokens.Next();
                    members[name] = ReadCell(tokens);
                }

                return members;
            case JsonTokenType.String:
                return tokens.Text;
            case JsonTokenType.Number:
                return new Numeral(tokens.Text);
            default:
                return tokens.Type == JsonTokenType.Null ? null : tokens.Type == JsonTokenType.True;
        }
    }

    // Gives each of the fields, whose paths lead here, one cell for each record at or below the current value.
    private static IEnumerable<(int Field, object? Cell)> Visit(JsonTokens tokens, string[]?[] paths, int[] fields, int matched)
    {
        if (tokens.Type is not (JsonTokenType.StartArray or JsonTokenType.StartObject)
            || fields.Any(field => paths[field]!.Length == matched))
        {
            object? cell = ReadCell(tokens);
            return fields.Select(field => (field, paths[field]![matched..].Aggregate(
                cell, (outer, name) => (outer as OrderedDictionary<string, object?>)?.GetValueOrDefault(name))));
        }

        return VisitInside(tokens, paths, fields, matched);
    }

    private static IEnumerable<(int Field, object? Cell)> VisitInside(JsonTokens tokens, string[]?[] paths, int[] fields, int matched)
    {
        bool isArray = tokens.Type == JsonTokenType.StartArray;
        List<int> absent = [.. fields];
        while (tokens.NextInside())
        {
            string? name = isArray ? null : tokens.Text;
            _ = isArray || tokens.Next();
            int[] named = Array.FindAll(absent.ToArray(), field => paths[field]![matched] == name);
            bool isRecord = named is [] && (isArray || (NumberText.IsDigits(name) && tokens.Type == JsonTokenType.StartObject));
            int[] inside = isRecord ? fields : named;
            if (inside is [])
            {
                tokens.Skip();
                continue;
            }

            absent.RemoveAll(inside.Contains);
            foreach ((int, object?) found in Visit(tokens, paths, inside, isRecord ? matched : matched + 1))
            {
                yield return found;
            }
        }

        foreach (int field in absent)
        {
            yield return (field, null);
        }
    }

    private JsonTokens Tokens() => new(source, path, options.Cancellation);

    // Each path, and each object on the way.
    private (JsonSurvey, OrderedDictionary<string, string[]>) Survey(long records)
    {
        using JsonTokens tokens = Tokens();
        var survey = new JsonSurvey(tokens, records);
        OrderedDictionary<string, string[]> members = [];
        foreach (string[] leaf in Enumerable.Range(0, survey.Fields.Length).Select(survey.PathOf))
        {
            for (int length = leaf.Length; length > 0; length--)
            {
                members.TryAdd(string.Join('.', leaf[..length]), leaf[..length]);
            }
        }

        return (survey, members);
    }

    private IEnumerable<object?[]> Rows(string[]?[] paths, string[] names, bool mayBeColumns)
    {
        int[] fields = [.. Enumerable.Range(0, paths.Length).Where(field => paths[field] is not null)];
        Queue<object?>[] cells = Array.ConvertAll(paths, _ => new Queue<object?>());
        object?[] Take() => [.. cells.Select((queue, field) => paths[field] is null ? null : queue.Dequeue())];
        using JsonTokens tokens = Tokens();
        while (fields is not [] && tokens.Next())
        {
            foreach ((int field, object? cell) in Visit(tokens, paths, fields, 0))
            {
                // A field's first cell waits, since if it is the only one it may be a whole column.
                cells[field].Enqueue(cell);
                if (Array.TrueForAll(fields, other => cells[other].Count > 1))
                {
                    mayBeColumns = false;
                    yield return Take();
                }
            }
        }

        foreach (int field in fields.Where(field => mayBeColumns && cells[field].Count == 1))
        {
            cells[field] = cells[field].Peek() switch
            {
                List<object?> column => new(column),
                OrderedDictionary<string, object?> column when column.Keys.All(key => NumberText.IsDigits(key)) => new(column.Values),
                _ => cells[field],
            };
        }

        if (fields.DistinctBy(field => cells[field].Count).Count() > 1)
        {
            throw path.Error($"has different numbers of values for {Quote.List(names)}");
        }

        while (fields is [var any, ..] && cells[any].Count > 0)
        {
            yield return Take();
        }
    }
}
