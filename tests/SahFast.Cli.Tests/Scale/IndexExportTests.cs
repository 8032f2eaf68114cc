using SahFast.Search;

namespace SahFast.Cli.Tests.Scale;

/// <summary>The exact bytes. tests/checks/scale.sh has Faiss and PostgreSQL read such files.</summary>
public sealed class IndexExportTests : IDisposable
{
    // Bits, bytes a code, count, trained, metric.
    private const string Header = "10000000" + "02000000" + "0200000000000000" + "01" + "01000000";
    private const string Flat = "49427846" + Header + "0400000000000000" + "8010A5F0";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Faiss_ForRowNumbers_IsAFlatIndex()
    {
        Run export = Export("out.faiss", [0, 1], []);

        Assert.Equal(Flat, Convert.ToHexString(File.ReadAllBytes(_folder["out.faiss"])));
        Assert.DoesNotContain("warning", export.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Faiss_KeepsOtherIdsAndWarnsOfNames()
    {
        Run export = Export("out.faiss", [0, 5], ["a", "b"]);

        const string Ids = "0200000000000000" + "0000000000000000" + "0500000000000000";
        Assert.Equal("49424D70" + Header + Flat + Ids, Convert.ToHexString(File.ReadAllBytes(_folder["out.faiss"])));
        Assert.Contains("no place for names", export.Error, StringComparison.Ordinal);
    }

    [Fact]
    public void Sql_KeepsNamesAsText()
    {
        Export("out.sql", [3, 9], ["é'); \\q\n", null], "--table", "a\"b");

        Assert.Equal(
            """
            SET client_encoding = 'UTF8';
            BEGIN;
            CREATE TABLE "a""b" (id bigint PRIMARY KEY, code bit(12) NOT NULL, name text);
            INSERT INTO "a""b" VALUES
            (3, B'100000000001', E'é''); \\q\u000A'),
            (9, B'101001011111', NULL);
            COMMIT;

            """,
            File.ReadAllText(_folder["out.sql"]));
    }

    [Fact]
    public void Sql_RefusesANameThatPostgreSqlCannotStore()
    {
        Export("out.sql", [3, 9], ["a", "b\0"]).FailsWith(1, "items.sahx", "id 9", "NUL");

        Assert.False(File.Exists(_folder["out.sql"]));
    }

    [Theory]
    [InlineData("out.faiss", 5)]
    [InlineData("out.sql", 64)]
    public void Table_IsRefusedWhereItCannotApply(string output, int length) =>
        Export(output, [0, 1], [], "--table", new string('t', length)).FailsWith(2, "--table");

    private Run Export(string output, long[] ids, string?[] names, params string[] options)
    {
        using var index = new HashIndex(12);
        index.Add(new ItemBatch { Codes = [0x80, 0x10, 0xA5, 0xF0], Ids = ids, Names = names });
        index.Save(_folder["items.sahx"]);
        return Run.Sahfast(["export", _folder["items.sahx"], "-o", _folder[output], .. options]);
    }
}
