namespace SahFast.Formats.Text;

/// <summary>The headings by which people mark a column as ids, names or labels.</summary>
internal static class ColumnNames
{
    /// <summary>A column that only counts the rows. pandas and R leave its heading empty.</summary>
    public static bool IsRowNumber(string heading) =>
        Normalise(heading) is "" or "index" or "idx" or "row" or "rownum" or "rownumber" or "no" or "nr" or "unnamed0" or "level0"
            or "indexlevel0";

    public static bool IsId(string heading) => Normalise(heading) is "id" or "ids" or "key" or "rowid" or "uid" or "pk" or "identifier"
        || heading is [.., ' ' or '_' or '-' or '.', 'i' or 'I', 'd' or 'D'] or [.., >= 'a' and <= 'z', 'I', 'd' or 'D'];

    public static bool IsName(string heading) => Normalise(heading) is "name" or "names" or "file" or "files" or "filename" or "filenames"
        or "path" or "paths" or "filepath" or "image" or "images" or "imagename" or "imagepath" or "photo" or "title" or "url";

    public static bool IsLabel(string heading) => Normalise(heading) is "label" or "labels" or "class" or "classes" or "classname"
        or "classid" or "labelid" or "category" or "target" or "group";

    public static bool IsVector(string heading) => Normalise(heading) is var name
        && (name is "values" or "features" or "feature" or "emb" or "vec" or "descriptor"
            || name.EndsWith("embedding", StringComparison.Ordinal) || name.EndsWith("embeddings", StringComparison.Ordinal)
            || name.EndsWith("vector", StringComparison.Ordinal) || name.EndsWith("vectors", StringComparison.Ordinal)
            || name.StartsWith("embedding", StringComparison.Ordinal) || heading.EndsWith("_emb", StringComparison.Ordinal));

    /// <summary>The lists of numbers that records carry beside their vectors.</summary>
    public static bool IsOtherList(string heading) => Normalise(heading) is var name
        && (name is "box" or "boxes" or "shape" or "size" or "coordinates" or "coords" or "location" or "tokens" or "offsets" or "indices"
            or "tags" or "labels" or "ids" or "span" or "keypoints" or "landmarks" or "inputids" or "tokenids" or "attentionmask"
            || name.EndsWith("bbox", StringComparison.Ordinal) || name is "bboxes" or "boundingbox");

    /// <summary>Whether a heading marks the column that a list of this kind is taken from.</summary>
    public static bool Heads(ListKind kind, string heading) => kind switch
    {
        ListKind.Ids => IsId(heading),
        ListKind.Names => IsName(heading),
        ListKind.Labels => IsLabel(heading),
        _ => Normalise(heading) is "code" or "codes" or "bits" or "hashes" or "hex" or "fingerprint" or [.., 'h', 'a', 's', 'h'],
    };

    /// <summary>The label of a row of totals or averages.</summary>
    public static bool IsSummary(string label) => label.Length <= 16 && Normalise(label) is "total" or "totals" or "grandtotal" or "sum"
        or "all" or "mean" or "average" or "avg" or "summe" or "gesamt" or "totaal" or "totale" or "somme" or "suma";

    /// <summary>Whether a heading names a column that describes an item and is not a dimension.</summary>
    public static bool IsKey(string heading) =>
        heading == "#" || (Normalise(heading).Length > 0 && IsRowNumber(heading)) || IsId(heading) || IsName(heading) || IsLabel(heading);

    /// <summary>Whether a column runs 0, 1, 2... or 1, 2, 3...</summary>
    public static bool Counts(IReadOnlyList<string> cells) =>
        cells is ["0" or "1", ..]
            && cells.Index().All(cell => NumberText.IsDigits(cell.Item) && cell.Item == $"{cell.Index + (cells[0] == "1" ? 1 : 0)}");

    private static string Normalise(string heading) => string.Concat(heading.Where(char.IsLetterOrDigit)).ToLowerInvariant();
}
