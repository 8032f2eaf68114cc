using System.Globalization;
using System.Text;
using SahFast.Formats.Json;
using SahFast.Formats.Text;

namespace SahFast.Formats;

/// <summary>
/// Reads one name or id an item: from a plain list, an array, a column or field picked as <c>FILE:NAME</c>, or those of a
/// folder of shards.
/// </summary>
public static class ListFile
{
    /// <summary>Reads names.</summary>
    /// <param name="path">The file or folder, with <c>:NAME</c> where the heading does not show the column.</param>
    /// <param name="expected">The number of items, which is then required, and tells a header from an entry.</param>
    /// <param name="options">Further formats, and who is told of guesses.</param>
    /// <exception cref="InvalidDataException">The file is damaged, or an entry is missing.</exception>
    /// <exception cref="IOException">The file cannot be read.</exception>
    public static string[] ReadNames(string path, long? expected = null, ReadOptions? options = null) =>
        Read([path], ListKind.Names, expected, options, NameOf);

    /// <summary>Reads ids, which are whole numbers of 64 bits.</summary>
    /// <inheritdoc cref="ReadNames"/>
    public static long[] ReadIds(string path, long? expected = null, ReadOptions? options = null) =>
        ReadIdsAcross([path], expected, options);

    /// <summary>The names of items, of which one that is null, absent or an empty cell is an item without a name.</summary>
    internal static string?[] ReadNamesAcross(string[] paths, long? expected, ReadOptions options)
    {
        options = options with { AllowsMissing = true };
        string?[] names = Read(paths, ListKind.Names, expected, options, (entry, path) => entry.IsMissing ? null : NameOf(entry, path));
        if (Array.IndexOf(names, null) is >= 0 and int first)
        {
            options.Notice?.Invoke($"{ShardList.NameOf(paths)}: {names.Count(name => name is null)} of the {names.Length} items "
                + $"have no name, the first being item {first} (counted from 0)");
        }

        return names;
    }

    internal static long[] ReadIdsAcross(string[] paths, long? expected, ReadOptions? options) =>
        Read(paths, ListKind.Ids, expected, options, (entry, path) => NumberText.TryParseWhole(entry.Text, out long id)
            ? id
            : throw path.Error($"{entry.Place}: {Quote.Of(entry.Text)} is not an id{WhyNoId(entry.Text)}"));

    /// <summary>Follows "is not an id".</summary>
    internal static string WhyNoId(string text) =>
        NumberText.IsDigits(text) ? $": ids are signed, from {long.MinValue} to {long.MaxValue}; such keys can be names"
            + (ulong.TryParse(text, CultureInfo.InvariantCulture, out _) ? ", or be viewed as int64" : "")
        : NumberText.LooksNumeric(text) ? ", which is a whole number of 64 bits with every digit written"
        : ", which is a whole number; keys of text can be names";

    /// <summary>Labels that are whole numbers come in one spelling, so that 3 and 3.0 are one class.</summary>
    internal static string[] ReadLabels(string path, long? expected = null, ReadOptions? options = null) =>
        Read([path], ListKind.Labels, expected, options, (entry, _) =>
            !NumberText.IsDigits(entry.Text) && NumberText.TryParseWhole(entry.Text, out long label)
                ? label.ToString(CultureInfo.InvariantCulture)
                : entry.Text);

    internal static IEnumerable<ListEntry> Numbered(IEnumerable<string?> rows) =>
        rows.Select((text, row) => new ListEntry("row", row, text ?? "", IsMissing: text is null));

    private static string NameOf(ListEntry entry, InputPath path) =>
        entry.Text.Contains('\uFFFD', StringComparison.Ordinal) ? throw path.Error($"{entry.Place} is not valid Unicode") : entry.Text;

    private static T[] Read<T>(string[] paths, ListKind kind, long? expected, ReadOptions? options, Func<ListEntry, InputPath, T> parse)
    {
        options ??= ReadOptions.Default;
        string[] files = ShardList.Expand(paths, options with { Notice = null }, forList: true);
        List<T> entries = [];
        foreach (string file in files)
        {
            InputPath path = InputPath.Parse(file);
            ReadEntries(file, kind, files.Length == 1 ? expected : null, options, entry =>
                entries.Add(!entry.IsMissing || options.AllowsMissing
                    ? parse(entry, path)
                    : throw path.Error($"{entry.Place} (counted from 0) is null")));
        }

        if (expected is null || entries.Count == expected)
        {
            return [.. entries];
        }

        string hint = entries.Count == expected + 1 && entries[0] is string first
            ? $"; if {Quote.Of(first)} is a header, give it as {paths[0]}:HEADER"
            : "";
        throw new InvalidDataException(
            $"{ShardList.NameOf(paths)}: holds {entries.Count} {kind.ToString().ToLowerInvariant()} for {expected} items{hint}");
    }

    private static void ReadEntries(string path, ListKind kind, long? expected, ReadOptions options, Action<ListEntry> take)
    {
        bool TakeAll(IEnumerable<ListEntry> entries, IDisposable? owner = null)
        {
            using (owner)
            {
                foreach (ListEntry entry in entries)
                {
                    take(entry);
                }
            }

            return true;
        }

        // A plain list may have a line of JSON for each name.
        ArrayFile.Open(
            path,
            options,
            array => TakeAll(Numbered(EntriesOf(array)), array),
            columns => TakeAll(Numbered(EntriesOf(columns, FieldChoice.List(columns.Path, columns.Fields, kind))), columns),
            (text, input) => TakeAll((input.IsJson || input.Part is not null) && JsonFile.Holds(text, input)
                ? new JsonFile(text, input, options).ReadList(kind)
                : new TextList(text, input, kind, expected, options).Read()));
    }

    private static IEnumerable<string?> EntriesOf(ColumnFile file, int column) =>
        file.File.Columns[column].ReadEntries() is { } entries ? file.Blamed(column, entries)
        : file.IsText(column) ? file.TextOf(column)
        : EntriesOf(file.ArrayOf(column));

    internal static IEnumerable<string> EntriesOf(NumericArray array)
    {
        if (array.Shape.Count(axis => axis != 1) > 1)
        {
            throw array.Path.Error($"holds {array}, where a list with one entry an item is wanted");
        }

        return array.Type.Kind switch
        {
            'U' or 'S' => ReadText(array),
            'f' or 'h' => array.ReadAll<double>().Select(value => value.ToString(CultureInfo.InvariantCulture)),
            'u' => array.ReadAll<ulong>().Select(value => value.ToString(CultureInfo.InvariantCulture)),
            _ => array.ReadAll<long>().Select(value => value.ToString(CultureInfo.InvariantCulture)),
        };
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
}
