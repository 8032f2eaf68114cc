using System.Text;
using SahFast.Formats;

namespace SahFast.Tests.Formats;

public class TextVectorTests : FormatTest
{
    private static readonly double[] Expected = [0.5, -1.25, 3, 4, 0.125, 6, 7.5, 8, -9];

    private static readonly Encoding[] Encodings =
    [
        new UTF8Encoding(false), new UTF8Encoding(true), Encoding.Unicode,
        Encoding.BigEndianUnicode, new UnicodeEncoding(false, false), Encoding.UTF32,
    ];

    [Property(MaxTest = 500)]
    public void Table_GivesTheSameVectorsHoweverItWasSaved(byte encoding, byte ending, byte delimiter, byte key, byte trimmings, bool comma)
    {
        string separator = ",;\t "[delimiter % 4].ToString();
        (bool header, bool title) = ((trimmings & 1) != 0, (trimmings & 2) != 0);
        (bool gaps, bool quoted) = ((trimmings & 4) != 0, (trimmings & 8) != 0);
        string[] keys = (key % 4) switch
        {
            1 => ["id", "0", "1", "2"],
            2 => ["name", "é.jpg", "b", "c"],
            3 when header => ["item_id", "70", "9", "31"],
            _ => [],
        };
        string Spell(double value) =>
            FormattableString.Invariant($"{value}").Replace('.', comma && (quoted || separator is ";" or "\t") ? ',' : '.');
        string[][] rows = [["x", "y", "z"], .. Expected.Select(Spell).Chunk(3)];
        IEnumerable<string> lines = rows
            .Select((row, at) => string.Join(separator, keys.Skip(at).Take(1).Concat(row).Select(cell => quoted ? $"\"{cell}\"" : cell)))
            .Skip(header ? 0 : 1)
            .SelectMany(line => gaps ? [line, "", separator + separator] : new[] { line });
        string text = string.Join(new[] { "\n", "\r\n", "\r" }[ending % 3], title ? lines.Prepend("Embeddings") : lines);
        Encoding chosen = Encodings[encoding % Encodings.Length];
        AssertVectors(Save("a.csv", [.. chosen.GetPreamble(), .. chosen.GetBytes(text)]), 3, Expected);
    }

    [Theory]
    [InlineData(",0,1,2\n0,0.5,-1.25,3\n1,4,0.125,6\n2,7.5,8,-9\n")] // pandas
    [InlineData("0,1,2\n0.5,-1.25,3\n4,0.125,6\n7.5,8,-9\n")] // pandas without its index
    [InlineData("0,1,2,label\n0.5,-1.25,3,1\n4,0.125,6,0\n7.5,8,-9,1\n")]
    [InlineData("\"V1\" \"V2\" \"V3\"\n\"7\" 0.5 -1.25 3\n\"3\" 4 0.125 6\n\"5\" 7.5 8 -9\n")] // R
    [InlineData("# id a b c\n9 5.0e-01 -1.25e+00 3\n5   4 .125 6\n7 7.5 +8 -9\n")] // numpy.savetxt
    [InlineData("3 3\nthe 0.5 -1.25 3\nof 4 0.125 6\nid 7.5 8 -9\n")] // word2vec
    [InlineData("id,text,embedding\n1,\"two\nlines\",\"[0.5, -1.25, 3]\"\n2,b,\"[4, 0.125, 6]\"\n3,c,\"[7.5,8,-9]\"\n")]
    [InlineData("sep=;\nsku;d1;d2;d3;\n17;0,5;\u22121,25;3;\n4;4;0,125;6;\n99;7,5;8;-9;\n")]
    [InlineData("Run 7, June,,\r\na,b,c\r\n0.5,-1.25,3\r\n4,0.125,6\r\n7.5,8,-9\r\n")]
    public void Table_ReadsWhatProgramsWrite(string text) => AssertVectors(Save("a.txt", text), 3, Expected);

    [Fact]
    public void Table_TakesOneColumnForOneVector() => AssertVectors(Save("a.txt", "0.5\n1\n2\n"), 3, [0.5, 1, 2]);

    [Fact]
    public void Table_KeepsWholeNumbersThatOnlyHappenToCount() => AssertVectors(Save("a.csv", "0,1,2\n3,4,5\n"), 3, [0, 1, 2, 3, 4, 5]);

    [Fact]
    public void Table_SaysWhichColumnsItLeavesOut()
    {
        List<string> notices = [];
        string path = Save("a.csv", "ID,a,b,label\n5,1,2,3\n");
        ArrayFile.Open(path, new ReadOptions { Notice = notices.Add }).Dispose();
        Assert.Equal([$"{path}: reading 2 dimensions, and leaving out 'ID', 'label'"], notices);
    }

    [Theory]
    [InlineData("1,2,3\n4,x,6\n7,8,9\n", "line 2, column 2: 'x' is not a finite number")]
    [InlineData("1,oops,3\n4,5,6\n7,8,9\n", "line 1, column 2")]
    [InlineData("a,b,c\r\n\r\n1,,3\r\n4,5,6\r\n", "line 3, column 2: the value is missing")]
    [InlineData("1,2,3\n4,NaN,6\n", "line 2, column 2: 'NaN'")]
    [InlineData("1,2,3\n4,5\n7,8,9\n", "line 2 has 2 cells")]
    [InlineData("1,2\n4,5,6\n7,8,9\n", "line 1 has 2 cells")]
    [InlineData("1\t2,500\n3\t0.5\n", "one decimal mark")]
    [InlineData("1\t2,500\n3\t4\n", "decimals or thousands")]
    [InlineData("a,b\n0,5,1,5\n2,5,3,5\n", "both cells and decimals")]
    [InlineData("0,5 1,5\n2,5 3,5\n", "'5 1' is not a finite number")]
    [InlineData("1,2\n3,\"4\n5,6\n", "line 2 opens a quote")]
    [InlineData("1,2,\"1,234.5\"\n3,4,\"-2,345.6\"\n", "line 1, column 3: '1,234.5'")]
    [InlineData("1;2;1 234\n3;4;2 345\n", "line 1, column 3")]
    [InlineData("e0,e1,e2\n,2,3\n,5,6\n", "line 2, column 1: the value is missing")]
    [InlineData("a,b\nc,d\n", "no rows of numbers")]
    public void Table_RefusesByLineAndCause(string text, string cause) => AssertRefused(Save("a.csv", text), cause);
}
