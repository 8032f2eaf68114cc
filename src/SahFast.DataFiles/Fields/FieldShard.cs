using System.Globalization;
using SahFast.DataFiles.Cells;
using SahFast.Formats;
using SahFast.Formats.Json;

namespace SahFast.DataFiles.Fields;

/// <summary>The wanted cells of one file, which is open only while they are gone through.</summary>
internal sealed class FieldShard(string path, string[] names, long? expected, ReadOptions options)
{
    private readonly bool[] _has = new bool[names.Length];

    public InputPath Path { get; } = new(path, null);

    /// <summary>All that the file has, once it was read.</summary>
    public string[] Columns { get; private set; } = [];

    public bool Has(int field) => _has[field];

    public IEnumerable<object?[]> Rows()
    {
        using ByteSource source = ArrayFile.OpenBytes(Path, options);
        byte[] head = source.Peek(0, 512);
        DataFormat? format = options.Formats.FirstOrDefault(format => format.Recognizes(head));
        using ColumnFile? file = format is null ? null : new ColumnFile(format, source, Path, options);
        IEnumerable<object?[]> rows = file is not null ? FromColumns(file)
            : head.AsSpan().StartsWith(NpyReader.Magic) || head is [(byte)'P', (byte)'K', 3, 4, ..]
                ? throw Path.Error("holds arrays, which have no fields; take them from a table, as FILE:A,B")
            : ForeignFormats.Describe(head) is { } foreign ? throw Path.Error(foreign)
            : JsonFile.Holds(source, Path) ? new JsonFields(source, Path, options).Read(names, Choose, expected)
            : new TextFields(source, Path, options).Read(names, Choose, expected);
        object?[]? partitions = null;
        foreach (object?[] row in rows)
        {
            partitions ??= [.. names.Select((name, field) => Find(name) is not null ? null : PartitionOf(field))];
            for (int field = 0; field < row.Length; field++)
            {
                row[field] ??= partitions[field];
            }

            yield return row;
        }
    }

    private static IEnumerable<object?> PlainCells(ColumnFile file, int column)
    {
        if (file.IsText(column))
        {
            return file.TextOf(column);
        }

        NumericArray array = file.ArrayOf(column);
        return ListFile.EntriesOf(array).Select(object? (text) => array.Type switch
        {
            { Kind: 'b' } => text != "0",
            { IsFloat: true, Size: 8 } => double.Parse(text, CultureInfo.InvariantCulture),
            { IsFloat: true } => Cell.OfSingle(float.Parse(text, CultureInfo.InvariantCulture)),
            _ => new Numeral(text),
        });
    }

    // The full name, or else the one column that ends in it.
    private string? Find(string name) => Columns.Contains(name) ? name
        : Columns.Where(column => new Field(column, false).LastName == name).ToArray() is [var only] ? only
        : null;

    private string?[] Choose(IEnumerable<string> columns)
    {
        Columns = [.. columns];
        string?[] chosen = Array.ConvertAll(names, Find);
        for (int field = 0; field < chosen.Length; field++)
        {
            _has[field] = chosen[field] is not null;
        }

        return chosen;
    }

    // Spark and Hive take a partition's column out of its files, and put it in the folder's name: year=2020.
    private Untyped? PartitionOf(int field)
    {
        string? folder = System.IO.Path.GetDirectoryName(Storage.SystemPath.Full(Path.File))!.Split('/', '\\')
            .LastOrDefault(name => name.StartsWith(names[field] + "=", StringComparison.Ordinal));
        _has[field] |= folder is not null;
        return folder?[(names[field].Length + 1)..] is { } value and not "__HIVE_DEFAULT_PARTITION__"
            ? new Untyped(Uri.UnescapeDataString(value), DecimalComma: false)
            : null;
    }

    private IEnumerable<object?[]> FromColumns(ColumnFile file)
    {
        var nested = file.File as ICellFile;
        string?[] chosen = Choose(nested?.CellNames ?? file.Fields.Select(field => field.Name));
        IEnumerable<object?> CellsOf(string name) => nested is not null
            ? ColumnFile.Blamed(Path with { Part = Quote.Printable(name) }, nested.ReadCells(name), options)
            : PlainCells(file, Array.IndexOf(Columns, name));

        // Where the file has none of the fields, any column counts its rows.
        string?[] read = chosen.Any(name => name is not null) || Columns is [] ? chosen : [.. chosen, Columns[0]];
        IEnumerator<object?>?[] columns = Array.ConvertAll(read, name => name is null ? null : CellsOf(name).GetEnumerator());
        int present = read.Count(name => name is not null);
        for (int moved; (moved = columns.Count(column => column?.MoveNext() == true)) > 0;)
        {
            yield return moved == present
                ? [.. columns.Take(names.Length).Select(column => column?.Current)]
                : throw Path.Error($"has different numbers of rows in {Quote.List(names)}");
        }
    }
}
