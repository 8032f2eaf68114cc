using System.Globalization;
using System.Text;
using SahFast.Search;

namespace SahFast.Exchange;

/// <summary>
/// Writes a PostgreSQL script that makes and fills a table in one transaction. The rows are INSERTs: were a COPY refused,
/// psql would run its rows as commands, names included.
/// </summary>
internal static class SqlExport
{
    public const string DefaultTable = "codes";

    // PostgreSQL would cut a longer name short.
    public const int MaxTableBytes = 63;
    private const int RowsPerStatement = 1000;

    public static bool IsTableName(string text) => Encoding.UTF8.GetByteCount(text) is > 0 and <= MaxTableBytes;

    public static void Write(HashIndex index, IEnumerable<IndexItem> items, string table, Stream stream)
    {
        string identifier = $"\"{table.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true);
        writer.Write("SET client_encoding = 'UTF8';\nBEGIN;\n");
        writer.Write($"CREATE TABLE {identifier} (id bigint PRIMARY KEY, code bit({index.Bits}) NOT NULL, name text)");

        var row = new StringBuilder();
        long rows = 0;
        foreach (IndexItem item in items)
        {
            row.Clear().Append(rows++ % RowsPerStatement == 0 ? $";\nINSERT INTO {identifier} VALUES\n" : ",\n");
            row.Append(CultureInfo.InvariantCulture, $"({item.Id}, B'");
            foreach (byte bits in item.Code.Span)
            {
                row.Append(CultureInfo.InvariantCulture, $"{bits:B8}");
            }

            row.Length -= (8 * index.CodeBytes) - index.Bits;
            AppendName(row.Append("', "), item);
            writer.Write(row.Append(')'));
        }

        writer.Write(";\nCOMMIT;\n");
    }

    // An E'' literal reads the same whatever standard_conforming_strings is.
    private static void AppendName(StringBuilder row, IndexItem item)
    {
        if (item.Name is null)
        {
            row.Append("NULL");
            return;
        }

        row.Append("E'");
        foreach (char letter in item.Name)
        {
            _ = letter switch
            {
                '\0' => throw new InvalidDataException($"the name of id {item.Id} holds a NUL character, which PostgreSQL cannot store"),
                '\'' or '\\' => row.Append(letter, 2),
                < ' ' => row.Append(CultureInfo.InvariantCulture, $"\\u{(int)letter:X4}"),
                _ => row.Append(letter),
            };
        }

        row.Append('\'');
    }
}
