using SahFast.Formats.Text;

namespace SahFast.Formats;

/// <summary>Picks the field that a path means, alike in every format. A choice among several is told, and a doubtful one refused.</summary>
internal static class FieldChoice
{
    /// <summary>The field that the path names in full, or by its last name alone.</summary>
    public static int Named(InputPath path, Field[] fields)
    {
        int exact = Array.FindIndex(fields, field => field.Name == path.Part);
        return exact >= 0 ? exact : Only(fields, field => field.LastName == path.Part) ?? throw Refusal(path, fields);
    }

    public static int Vectors(InputPath path, Field[] fields, ReadOptions options)
    {
        if (path.Part is not null)
        {
            return Named(path, fields);
        }

        // The names of ann-benchmarks.
        string ofRole = options.Role switch
        {
            ArrayRole.Queries => "test",
            ArrayRole.Neighbours => "neighbors",
            _ => "train",
        };
        Field[] vectors = [.. fields.Where(field => field.IsVector)];
        int chosen = Only(fields, field => field.IsVector && field.LastName == ofRole)
            ?? Only(fields, field => field.IsVector)
            ?? Only(fields, field => field.IsVector && ColumnNames.IsVector(field.LastName))
            ?? throw (vectors.Length > 0 ? Refusal(path, vectors) : path.Error($"holds no lists of numbers{Among(fields)}"));
        if (vectors.Length > 1)
        {
            string others = Quote.List([.. vectors.Except([fields[chosen]]).Select(field => field.Name)]);
            options.Notice?.Invoke($"{path}: reading {Quote.Of(fields[chosen].Name)}, and not {others}; {path}:NAME chooses");
        }

        return chosen;
    }

    public static int List(InputPath path, Field[] fields, ListKind kind) => path.Part is not null
        ? Named(path, fields)
        : Only(fields, field => ColumnNames.Heads(kind, field.LastName))
            ?? Only(fields, field => !field.IsVector)
            ?? (fields.Length == 1 ? 0 : throw Refusal(path, fields));

    private static int? Only(Field[] fields, Func<Field, bool> wanted) =>
        fields.Index().Where(field => wanted(field.Item)).ToArray() is [var only] ? only.Index : null;

    private static string Among(Field[] fields) =>
        fields.Length == 0 ? "" : $" among {Quote.List([.. fields.Select(field => field.Name)])}";

    private static InvalidDataException Refusal(InputPath path, Field[] fields) =>
        path.Error($"has {(path.Part is null ? "no clear choice" : "no such name")}{Among(fields)}; choose one as {path.File}:NAME");
}
