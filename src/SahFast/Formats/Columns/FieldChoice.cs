using SahFast.Formats.Text;

namespace SahFast.Formats;

/// <summary>Picks the field that a path means, alike in every format. A choice among several is told, and a doubtful one refused.</summary>
internal static class FieldChoice
{
    private const int TellingColumns = 8;

    /// <summary>The field that the path names in full, or by its last name alone.</summary>
    public static int Named(InputPath path, Field[] fields)
    {
        int exact = Array.FindIndex(fields, field => field.Name == path.Part);
        return exact >= 0 ? exact : Only(fields, field => field.LastName == path.Part) ?? throw Refusal(path, fields);
    }

    /// <param name="path">The file.</param>
    /// <param name="fields">All that it has.</param>
    /// <param name="options">The role, and who is told.</param>
    /// <param name="isEncoded">Whether a field holds a vector as text or bytes. It may have to read, so it is asked only at need.</param>
    public static int Vectors(InputPath path, Field[] fields, ReadOptions options, Func<Field, bool>? isEncoded = null)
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
        Field[] usable = [.. fields.Where(field => !IsSparse(field, fields))];
        Field[] lists = [.. usable.Where(field => field.IsVector)];
        Field[] named = [.. usable.Where(IsTelling)];
        Field[] Vectors(Field[] among) => [.. among.Where(field => field.IsVector || isEncoded?.Invoke(field) == true)];
        Field[] telling = Vectors(named);
        Field? chosen = Only(lists.Where(field => field.LastName == ofRole)) ?? Only(telling) ?? Only(lists.Where(IsTelling));
        Field[] rivals = [.. lists.Union(telling)];
        if (chosen is null)
        {
            rivals = Vectors(usable);
            chosen = ChooseUntelling(path, fields, rivals, named);

            rivals = [.. rivals.Union(named).Union(Numbered(fields))];
        }

        if (rivals.Except([chosen]).Select(field => field.Name).ToArray() is [_, ..] others)
        {
            options.Notice?.Invoke($"{path}: reading {Quote.Of(chosen.Name)}, and not {Quote.List(others)}; {path}:NAME chooses");
        }
        else if (ColumnNames.IsOtherList(chosen.LastName) && fields.Length > 1)
        {
            options.Notice?.Invoke($"{path}: reading {Quote.Of(chosen.Name)} as the vectors, since it holds the only lists of numbers");
        }

        return Array.IndexOf(fields, chosen);
    }

    /// <summary>Whether the only lists are boxes and the like, beside columns that are headed as dimensions.</summary>
    public static bool HasOnlyOtherLists(Field[] fields) =>
        Numbered(fields) is not [] && fields.All(field => !field.IsVector || ColumnNames.IsOtherList(field.LastName));

    public static int List(InputPath path, Field[] fields, ListKind kind) => path.Part is not null
        ? Named(path, fields)
        : Only(fields, field => ColumnNames.Heads(kind, field.LastName))
            ?? Only(fields, field => !field.IsVector)
            ?? (fields.Length == 1 ? 0 : throw Refusal(path, fields));

    private static Field ChooseUntelling(InputPath path, Field[] fields, Field[] vectors, Field[] named)
    {
        // Reading a field that is named as the vectors gives the true reason why it holds none.
        bool hasSparse = fields.Any(field => IsSparse(field, fields));
        bool IsDoubtful(Field field) => ColumnNames.IsOtherList(field.LastName) && (vectors.Length > 1 || named.Length > 0 || hasSparse);
        return (vectors.Where(field => field.IsVector).ToArray(), vectors) switch
        {
            ([var list], _) when !IsDoubtful(list) => list,
            ([], [var encoded]) when !IsDoubtful(encoded) => encoded,
            (_, [] or [_]) when hasSparse => throw path.Error("holds sparse vectors, as 'indices' and 'values'; save them dense"),
            (_, [] or [_]) when named is [var only] => only,
            (_, []) => throw path.Error($"holds no lists of numbers{Among(fields)}"),
            _ => throw Refusal(path, [.. vectors.Union(named)]),
        };
    }

    // e0, e1, e2...
    private static Field[] Numbered(Field[] fields) =>
        Array.FindAll(fields, field => !field.IsVector && field.Name is [.., >= '0' and <= '9']) is { Length: >= TellingColumns } many
            ? many
            : [];

    private static bool IsTelling(Field field) => ColumnNames.IsVector(field.LastName);

    // Alone, the values of a sparse vector would pass for a short dense one.
    private static bool IsSparse(Field field, Field[] fields) => field.LastName is "values" or "indices"
        && fields.Count(other => other.IsVector && other.LastName is "values" or "indices"
            && other.Name[..^other.LastName.Length] == field.Name[..^field.LastName.Length]) == 2;

    private static Field? Only(IEnumerable<Field> fields) => fields.ToArray() is [var only] ? only : null;

    private static int? Only(Field[] fields, Func<Field, bool> wanted) =>
        fields.Index().Where(field => wanted(field.Item)).ToArray() is [var only] ? only.Index : null;

    private static string Among(Field[] fields) =>
        fields.Length == 0 ? "" : $" among {Quote.List([.. fields.Select(field => field.Name)])}";

    private static InvalidDataException Refusal(InputPath path, Field[] fields) =>
        path.Error($"has {(path.Part is null ? "no clear choice" : "no such name")}{Among(fields)}; choose one as {path.File}:NAME");
}
