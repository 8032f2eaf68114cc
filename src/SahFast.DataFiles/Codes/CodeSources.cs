using SahFast.Formats.Json;
using SahFast.Formats.Text;

namespace SahFast.Formats;

/// <summary>Finds the codes in a file of any format: an array as it is, and a column of strings packed into one.</summary>
internal static class CodeSources
{
    // A wider table has a column for each bit or byte.
    private const int MaxColumnsBesideCodes = 6;

    public static NumericArray Open(string path, int? bits, bool lowBitFirst, ReadOptions options)
    {
        NumericArray Pack(IEnumerable<ListEntry> entries, InputPath input) => CodeText.Pack(entries, input, bits, lowBitFirst, options);

        NumericArray FromArray(NumericArray array)
        {
            using NumericArray? text = array.Type.IsText ? array : null;
            return text is null ? array : Pack(ListFile.Numbered(ListFile.EntriesOf(text)), text.Path);
        }

        NumericArray FromColumns(ColumnFile file)
        {
            int column = Choose(file.Path, file.Fields, options);
            using ColumnFile? text = file.IsText(column) ? file : null;
            return text is null ? file.ArrayOf(column, owner: file) : Pack(ListFile.Numbered(text.TextOf(column)), text.Path);
        }

        NumericArray FromJson(JsonFile file, ByteSource source, InputPath input)
        {
            Field field = file.Fields[Choose(input, file.Fields, options)];
            var chosen = new JsonFile(source, field.Name == "" ? input : input with { Part = Quote.Printable(field.Name) }, options);
            IEnumerable<ListEntry> entries = chosen.ReadList(ListKind.Codes);
            return !field.IsVector || entries.Take(TextTable.SampleRows).Any(entry => CodeText.IsCode(entry.Text))
                ? Pack(entries, input)
                : chosen.ReadVectors();
        }

        return ArrayFile.Open(path, options, FromArray, FromColumns, (source, input) =>
        {
            if (JsonFile.Holds(source, input))
            {
                return FromJson(new JsonFile(source, input, options), source, input);
            }

            return HasColumnOfCodes(new TextTable(source, input, ' ', options.Cancellation))
                ? Pack(new TextList(source, input, ListKind.Codes, null, options with { IsCode = CodeText.IsCode }).Read(), input)
                : TextVectors.Read(source, input, options);
        });
    }

    private static int Choose(InputPath path, Field[] fields, ReadOptions options) =>
        fields.Any(field => field.IsVector) && !fields.Any(field => ColumnNames.Heads(ListKind.Codes, field.LastName))
            ? FieldChoice.Vectors(path, fields, options)
            : FieldChoice.List(path, fields, ListKind.Codes);

    private static bool HasColumnOfCodes(TextTable table)
    {
        string[][] rows = [.. table.Rows().Take(TextTable.SampleRows).Select(row => row.Cells)];
        string[] cells = [.. rows.SelectMany(row => row)];
        bool isNamed = table.Path.Part is not null || cells.Any(cell => ColumnNames.Heads(ListKind.Codes, cell));
        return cells.Any(CodeText.IsCode) && !cells.Any(cell => PrintedVector.Is(cell))
            && (isNamed || rows[^1].Length <= MaxColumnsBesideCodes + 1);
    }
}
