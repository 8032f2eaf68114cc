using SahFast.DataFiles;
using SahFast.DataFiles.Fields;
using SahFast.Formats;
using SahFast.Records;

namespace SahFast.Tests.Formats;

public class FieldFileTests : FormatTest
{
    private readonly List<string> _notices = [];

    [Theory]
    [InlineData("1|-20|", FieldType.Integer, "[1,-20,null]")]
    [InlineData("1|2.5|NA", FieldType.Real, "[1.0,2.5,null]")]
    [InlineData("1,5|2|-3,25", FieldType.Real, "[1.5,2.0,-3.25]")]
    [InlineData("1,5|1.250|3", FieldType.Text, "['1,5','1.250','3']")]
    [InlineData("10001|02134|", FieldType.Text, "['10001','02134',null]")]
    [InlineData("+4930|12E3|7", FieldType.Text, "['+4930','12E3','7']")]
    [InlineData("1|18446744073709551615|2", FieldType.Text, "['1','18446744073709551615','2']")]
    [InlineData("9007199254740993|0.5|1", FieldType.Text, "['9007199254740993','0.5','1']")]
    [InlineData("DE|NA|FR", FieldType.Text, "['DE','NA','FR']")]
    [InlineData("True|FALSE|", FieldType.Boolean, "[true,false,null]")]
    [InlineData("01/02/2024|03/04/2024|", FieldType.Text, "['01/02/2024','03/04/2024',null]")]
    [InlineData("2024-02-01|2024-02-01 12:00:00+02|NaT", FieldType.Instant, "['2024-02-01T00:00:00Z','2024-02-01T10:00:00Z',null]")]
    [InlineData("['a', 'b']|[]|[\"c\"]", FieldType.TextList, "[['a','b'],[],['c']]")]
    [InlineData("[1 2]|[3, 4]|", FieldType.IntegerList, "[[1,2],[3,4],null]")]
    [InlineData("||", FieldType.Null, "[null,null,null]")]
    public void AColumnOfText_GetsTheTypeThatLosesNothing(string cells, FieldType type, string expected)
    {
        string path = Save("a.csv", "id;f\n" + string.Concat(cells.Split('|').Select((cell, row) => $"{row};{cell}\n")));
        using FieldFile file = Open(path, 3, "f");
        Assert.Equal(type, file.Types[0]);
        Assert.Equal(expected, Show(file));
    }

    [Theory]
    [InlineData("a.jsonl", "{'t':'a','m':{'y':1},'v':[1,2]}\n{'v':[3,4],'m':{'y':2}}\n{'t':'c','m':null,'v':[5,6]}")]
    [InlineData("a.json", "[{'t':'a','m':{'y':1}},{'t':null,'m':{'y':2}},{'t':'c','m':{}}]")]
    [InlineData("a.json", "{'t':['a',null,'c'],'embeddings':[[1,2],[3,4],[5,6]],'m':[{'y':1},{'y':2},null]}")]
    [InlineData("a.json", "{'t':{'0':'a','1':null,'2':'c'},'y':{'0':1,'1':2,'2':null}}")]
    [InlineData("a.json", "{'data':[{'index':2,'t':'c'},{'index':0,'t':'a','y':1},{'index':1,'y':2}]}")]
    [InlineData("a.csv", "Export\n\nt,y,e0\na,1,1\n# a note\n,2,2\n\nc,,3\nTotal,3,6\n")]
    [InlineData("a.tsv", "'t'\t'y'\n'1'\t'a'\t1\n'2'\t''\t2\n'3'\t'c'\tNA\n")]
    public void Rows_AreTheSameInEveryLayout(string name, string text)
    {
        using FieldFile file = Open(Save(name, text.Replace('\'', '"')), 3, "t", "y");
        Assert.Equal("['a',null,'c'][1,2,null]", Show(file));
    }

    [Fact]
    public void Json_KeepsItsOwnTypes_AndAnythingElseRidesAlong()
    {
        string path = Save("a.jsonl", """
            {"zip":"10001","n":1,"at":"2024-02-01T12:00:00+02:00","tags":["é"],"box":[0.5,1],"m":{"a":[1]},"mixed":1}
            {"zip":"2024-02-01","n":2.5,"tags":[],"mixed":"x"}
            """);
        using FieldFile file = Open(path, 2, "zip", "n", "at", "tags", "box", "m", "mixed");
        Assert.Equal(
            [FieldType.Text, FieldType.Real, FieldType.Instant, FieldType.TextList, FieldType.Json, FieldType.Json, FieldType.Text],
            file.Types);
        Assert.Equal(FieldValue.FromJsonText("""{"a":[1]}"""), file.Read(0, 1)[5].Values.Span[0]);
        Assert.Equal(FieldValue.FromList(["é"]), file.Read(0, 1)[3].Values.Span[0]);
        Assert.Contains("'mixed' holds values of several forms", Assert.Single(_notices), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("31/01/2024")]
    [InlineData("31 Jan 2024")]
    [InlineData("$1.50")]
    public void ADressedDateOrNumber_IsTextWithAWarning(string cell)
    {
        using FieldFile file = Open(Save("a.csv", $"id,f\n1,{cell}\n"), 1, "f");
        Assert.Equal(cell, file.Read(0, 1)[0].Values.Span[0].AsText());
        Assert.Contains("is read as text", Assert.Single(_notices), StringComparison.Ordinal);
    }

    [Fact]
    public void PythonsNaN_IsNull_WhereverABufferEnds()
    {
        string text = string.Concat(Enumerable.Range(0, 60_000)
            .Select(row => row % 2 == 0 ? "{\"f\": NaN}\n" : $"{{\"f\":{row % 13}}}\n"));
        using FieldFile file = Open(Save("a.jsonl", text), 60_000, "f");
        Assert.Equal(
            Enumerable.Range(0, 60_000).Select(row => row % 2 == 0),
            file.Read(0, 60_000)[0].Values.ToArray().Select(f => f.IsNull));
    }

    [Fact]
    public void Shards_ShareOneType_AndGiveTheirPartitions()
    {
        Save("t/year=2020/p2.csv", "id,zip\n1,10001\n");
        Save("t/year=2020/p10.csv", "id,zip\n2,02134\n3,94105\n");
        Save("t/year=__HIVE_DEFAULT_PARTITION__/p0.csv", "id,other\n4,x\n");
        using FieldFile file = Open(Folder["t"], 4, "zip", "year");
        Assert.Equal("['10001','02134','94105',null][2020,2020,2020,null]", Show(file));
        Assert.Equal("94105", file.Read(2, 1)[0].Values.Span[0].AsText());
    }

    [Fact]
    public void AnIndexsTypes_SettleDigits()
    {
        Dictionary<string, FieldType> known = new() { ["zip"] = FieldType.Text };
        using var file = FieldFile.Open([Save("a.csv", "zip\n10001\n\n3\n")], ["zip"], 3, DataFormats.ReadOptions, known);
        Assert.Equal("['10001',null,'3']", Show(file));
    }

    [Fact]
    public void AFieldThatComesLate_AndBlankLinesInACell_AreKept()
    {
        using FieldFile late = Open(Save("a.jsonl", string.Concat(Enumerable.Repeat("{\"id\":1}\n", 99)) + "{\"t\":5}"), 100, "t");
        Assert.Equal([default, 5L], late.Read(98, 2)[0].Values.ToArray());
        using FieldFile quoted = Open(Save("a.csv", "id,t\n1,\"a\n\nb\"\n"), 1, "t");
        Assert.Equal("a\n\nb", quoted.Read(0, 1)[0].Values.Span[0].AsText());
    }

    [Theory]
    [InlineData("id,title\n1,a\n2,b\n", "has no column 't' among 'id', 'title'")]
    [InlineData("id,t\n1,a\n", "holds the fields of 1 rows, for 2 items")]
    [InlineData("id,t\n1,a\n2,b,c\n", "line 3 has 3 cells")]
    [InlineData("t,t\n1,a\n2,b\n", "two columns")]
    public void Faults_AreRefusedByCause(string text, string cause) =>
        AssertRefused(Save("a.csv", text), cause, () => Open(Folder["a.csv"], 2, "t"));

    private static string Show(FieldFile file) => string.Concat(file.Read(0, (int)file.Count).Select(SampleTableTests.Show));

    private FieldFile Open(string path, long count, params string[] names) =>
        FieldFile.Open([path], names, count, DataFormats.ReadOptions with { Notice = _notices.Add });
}
