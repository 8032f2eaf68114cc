using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

namespace SahFast.Benchmarks.Keywords;

/// <summary>SQLite's FTS5, in memory and merged into one tree, through the system's library. It keeps no copy of the texts.</summary>
internal sealed partial class Fts5 : IDisposable
{
    /// <summary>The two ways to ask for a ranking. Which is faster depends on the query.</summary>
    public static readonly string[] Orders = ["rank", "bm25(t)"];

    private const string Library = "libsqlite3.so.0";
    private const int Row = 100;
    private const int Done = 101;
    private const nint CopyTheText = -1;

    private readonly nint _database;
    private readonly nint[] _searches;

    /// <param name="columns">Each column's texts.</param>
    /// <param name="stems">Whether to use its Porter stemmer.</param>
    /// <param name="detail">With "none" it keeps no counts, and so cannot rank without the texts.</param>
    public Fts5(string[][] columns, bool stems, string detail = "full")
    {
        Check(Open(":memory:", out _database));
        string names = string.Join(", ", columns.Select((_, column) => $"c{column}"));
        Value($"CREATE VIRTUAL TABLE t USING fts5({names}, content='', detail={detail}, tokenize='{(stems ? "porter " : "")}unicode61')");
        Value("BEGIN");
        nint insert = Prepare($"INSERT INTO t(rowid, {names}) VALUES (?{string.Concat(columns.Select(_ => ", ?"))})");
        for (int row = 0; row < columns[0].Length; row++)
        {
            Check(BindInteger(insert, 1, row));
            for (int column = 0; column < columns.Length; column++)
            {
                Check(BindText(insert, column + 2, columns[column][row], -1, CopyTheText));
            }

            Check(Step(insert));
            Check(Reset(insert));
        }

        Check(Finish(insert));
        Value("INSERT INTO t(t) VALUES ('optimize')");
        Value("COMMIT");
        _searches = [.. Orders.Select(order => Prepare($"SELECT rowid FROM t WHERE t MATCH ? ORDER BY {order} LIMIT 10"))];
    }

    public static string Version => Marshal.PtrToStringUTF8(LibraryVersion())!;

    /// <summary>Of the words and their lists alone, without the texts' lengths or the pages around them.</summary>
    public long Bytes => Value("SELECT sum(length(block)) FROM t_data");

    /// <summary>The query that matches any of a text's words.</summary>
    public static string AnyOf(string text) => string.Join(" OR ", Word().Matches(text).Select(word => $"\"{word.Value}\""));

    /// <summary>Replaces <paramref name="rows"/> by the best ten.</summary>
    public List<long> Search(string match, int order, List<long> rows)
    {
        rows.Clear();
        Check(BindText(_searches[order], 1, match, -1, CopyTheText));
        while (Check(Step(_searches[order])) == Row)
        {
            rows.Add(Column(_searches[order], 0));
        }

        Check(Reset(_searches[order]));
        return rows;
    }

    public void Dispose()
    {
        Array.ForEach(_searches, search => Check(Finish(search)));
        Check(Close(_database));
    }

    private static int Check(int code) =>
        code is 0 or Row or Done ? code : throw new BenchmarkException($"SQLite failed with code {code}.");

    [GeneratedRegex(@"[\p{L}\p{N}]+")]
    private static partial Regex Word();

    [LibraryImport(Library, EntryPoint = "sqlite3_libversion")]
    private static partial nint LibraryVersion();

    [LibraryImport(Library, EntryPoint = "sqlite3_open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, out nint database);

    [LibraryImport(Library, EntryPoint = "sqlite3_close")]
    private static partial int Close(nint database);

    [LibraryImport(Library, EntryPoint = "sqlite3_prepare_v2", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Prepare(nint database, string sql, int length, out nint statement, nint rest);

    [LibraryImport(Library, EntryPoint = "sqlite3_bind_text", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int BindText(nint statement, int place, string text, int length, nint release);

    [LibraryImport(Library, EntryPoint = "sqlite3_bind_int64")]
    private static partial int BindInteger(nint statement, int place, long value);

    [LibraryImport(Library, EntryPoint = "sqlite3_step")]
    private static partial int Step(nint statement);

    [LibraryImport(Library, EntryPoint = "sqlite3_column_int64")]
    private static partial long Column(nint statement, int column);

    [LibraryImport(Library, EntryPoint = "sqlite3_reset")]
    private static partial int Reset(nint statement);

    [LibraryImport(Library, EntryPoint = "sqlite3_finalize")]
    private static partial int Finish(nint statement);

    private nint Prepare(string sql)
    {
        Check(Prepare(_database, sql, -1, out nint statement, 0));
        return statement;
    }

    private long Value(string sql)
    {
        nint statement = Prepare(sql);
        long value = Check(Step(statement)) == Row ? Column(statement, 0) : 0;
        Check(Finish(statement));
        return value;
    }
}
