using System.Globalization;
using System.Text;
using SahFast.Formats.Text;

namespace SahFast.Formats;

/// <summary>
/// Reads one name, id or label an item, from a plain list, a column of a table, or an array.
/// Given the number of items, it requires that many entries, and can tell a header from an entry.
/// </summary>
internal static class ListFile
{
    public static string[] ReadNames(string path, long? expected = null, ReadOptions? options = null) =>
        Read(path, ListKind.Names, expected, options, (text, _) => text);

    /// <summary>Labels that are whole numbers come in one spelling, so that 3 and 3.0 are one class.</summary>
    public static string[] ReadLabels(string path, long? expected = null, ReadOptions? options = null) =>
        Read(path, ListKind.Labels, expected, options, (text, _) =>
            !NumberText.IsDigits(text) && NumberText.TryParseWhole(text, out long label)
                ? label.ToString(CultureInfo.InvariantCulture)
                : text);

    public static long[] ReadIds(string path, long? expected = null, ReadOptions? options = null) =>
        Read(path, ListKind.Ids, expected, options, (text, place) => NumberText.TryParseWhole(text, out long id)
            ? id
            : throw new InvalidDataException(
                $"{path}: {place}: {Quote.Of(text)} is not an id, which is a whole number of 64 bits with every digit written"));

    private static T[] Read<T>(string path, ListKind kind, long? expected, ReadOptions? options, Func<string, Place, T> parse)
    {
        options ??= ReadOptions.Default;
        T[] entries = ArrayFile.Open<T[]>(
            path,
            options,
            array => [.. EntriesOf(array).Select((text, row) => parse(text, new Place("row", row)))],
            (text, input) => [.. new TextList(text, input, kind, expected, options.Cancellation)
                .Read().Select(entry => parse(entry.Text, new Place("line", entry.Line)))]);
        if (expected is null || entries.Length == expected)
        {
            return entries;
        }

        string hint = entries.Length == expected + 1 && entries[0] is string first
            ? $"; if {Quote.Of(first)} is a header, give it as {path}:HEADER"
            : "";
        throw new InvalidDataException($"{path}: holds {entries.Length} {kind.ToString().ToLowerInvariant()} for {expected} items{hint}");
    }

    private static IEnumerable<string> EntriesOf(NumericArray array)
    {
        using (array)
        {
            if (array.Shape.Count(axis => axis != 1) > 1)
            {
                throw array.Path.Error($"holds {array}, where a list with one entry an item is wanted");
            }

            return array.Type.Kind switch
            {
                'U' or 'S' => ReadText(array),
                'f' => array.ReadAll<double>().Select(value => value.ToString(CultureInfo.InvariantCulture)),
                'u' => array.ReadAll<ulong>().Select(value => value.ToString(CultureInfo.InvariantCulture)),
                _ => array.ReadAll<long>().Select(value => value.ToString(CultureInfo.InvariantCulture)),
            };
        }
    }

    private static string[] ReadText(NumericArray array)
    {
        Encoding encoding = array.Type.Kind == 'S' ? Encoding.UTF8 : new UTF32Encoding(array.Type.BigEndian, byteOrderMark: false);
        var stored = new byte[array.Type.Size];
        var entries = new string[array.CountInMemory()];
        for (int row = 0; row < entries.Length; row++)
        {
            array.ReadStored(row, stored);
            entries[row] = encoding.GetString(stored).TrimEnd('\0');
        }

        return entries;
    }

    private readonly record struct Place(string Unit, long Number)
    {
        public override string ToString() => $"{Unit} {Number}";
    }
}
