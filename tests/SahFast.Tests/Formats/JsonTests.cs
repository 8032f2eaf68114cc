using System.Text;
using SahFast.Formats;
using SahFast.Fuzz;

namespace SahFast.Tests.Formats;

/// <summary>Apostrophes stand for JSON's quotes.</summary>
public class JsonTests : FormatTest
{
    private static readonly double[] Expected = [0.5, -1, 2e-3, 4];

    [Theory]
    [InlineData("[0.5,-1]\n[2e-3,4]\n")]
    [InlineData("[\r\n [0.5, -1],\r\n [2e-3, 4]\r\n]")]
    [InlineData("{'id':1,'embedding':[0.5,-1],'tags':['a']}\n\n{'embedding':[2e-3,4],'id':2}")]
    [InlineData("[{'a':{'v':[0.5,-1]},'note':null},{'a':{'v':[2e-3,4]}}]")]
    [InlineData("{'object':'list','data':[{'index':0,'embedding':[0.5,-1]},{'index':1,'embedding':[2e-3,4]}],'usage':{'n':2}}")] // OpenAI
    [InlineData("{'response':{'body':{'data':[{'embedding':[0.5,-1]}]}}}\n{'response':{'body':{'data':[{'embedding':[2e-3,4]}]}}}")]
    [InlineData("{'rows':[{'row_idx':0,'row':{'emb':[0.5,-1],'box':[1,2,3]}},{'row_idx':1,'row':{'emb':[2e-3,4]}}]}")] // Hugging Face
    [InlineData("{'ids':[7,8],'embeddings':[[0.5,-1],[2e-3,4]]}")]
    [InlineData("{'id':{'0':7,'1':8},'embedding':{'0':[0.5,-1],'1':[2e-3,4]}}")] // pandas
    [InlineData("{'title':NaN,'embedding':['0.5','-1']}\n{'embedding':['2e-3','4']}")]
    [InlineData("{'cat':[0.5,-1],'dog':[2e-3,4]}")]
    [InlineData("{'embedding':'[0.5,-1]'}\n{'embedding':'[2e-3,4]'}")] // pgvector
    public void Vectors_AreFoundInAnyShapeAndEncoding(string text)
    {
        text = text.Replace('\'', '"');
        AssertVectors(Save("a.txt", text), 2, Expected);
        AssertVectors(Save("a.jsonl.gz", FileBytes.Gzip([.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(text)])), 2, Expected);
        AssertVectors(Save("a.json", [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(text)]), 2, Expected);
    }

    [Theory]
    [InlineData("{'v':[1,2]}\n{'w':1}\n{'v':[1,2]}", "line 2: 'v' is missing")]
    [InlineData("{'v':null}\n{'v':[1,2]}", "line 1: 'v' is null")]
    [InlineData("{'v':[1,2]}\n{'v':[]}", "line 2: 'v' is empty")]
    [InlineData("[1,2]\n[1,null]", "line 2: 'null' is not a finite number")]
    [InlineData("[1,2]\n[1,1e99]", "line 2: '1e99' is not a finite number")]
    [InlineData("[1,2]\n[1,2,3]", "line 2 has 3 values")]
    [InlineData("{'v':[1,2]}\n{'v':[1,NaN]}", "line 2: is not valid JSON at 'NaN")]
    [InlineData("{'v':[1,2]}\n{'v':[1,2]", "cut short")]
    [InlineData("{'a':[1,2],'b':[3,4]}\n{'a':[1,2],'b':[3,4]}", "'a', 'b'; choose one")]
    [InlineData("// note\n{'v':[1,2,3,4]}", "is not JSON")]
    [InlineData("{'text':'x'}", "no lists of numbers")]
    public void Faults_AreRefusedByLine(string text, string cause) => AssertRefused(SaveJson(text), cause);

    [Fact]
    public void ALongFile_KeepsItsValuesAndLinesAcrossBuffers()
    {
        string text = string.Concat(Enumerable.Range(0, 9000).Select(row => $"{{'text':'\\u00e9{row}','v':[{row},-{row}]}}\n"));
        AssertVectors(SaveJson(text), 2, Enumerable.Range(0, 9000).SelectMany(row => new double[] { row, -row }));
        Assert.Equal("é8999", ListFile.ReadNames(Folder["a.jsonl"] + ":text", 9000)[^1]);
        AssertRefused(SaveJson(text + "{}"), "line 9001: 'v' is missing");
    }

    [Fact]
    public void Fields_AreChosenByName()
    {
        string path = SaveJson("{'id':9007199254740993,'m':{'title':'a'},'x':[1,2],'vector':[3]}\n{'id':'5','m':{'title':'b'},'x':[3,4]}");
        AssertVectors(path + ":x", 2, [1, 2, 3, 4]);
        Assert.Equal([9007199254740993, 5], ListFile.ReadIds(path));
        Assert.Equal(["a", "b"], ListFile.ReadNames(path + ":m.title"));
        Assert.Equal(["cat", "dog"], ListFile.ReadNames(SaveJson("{'cat':[1,2],'dog':[3,4]}")));
        Assert.Equal([7, 3], ListFile.ReadIds(SaveJson("{'7':[1,2],'3':[3,4]}")));
    }

    [Theory]
    [InlineData("{'v':[[1,2],[3,4]]}\n{'v':[[5,6]]}", "a record holds several vectors")]
    [InlineData("{'box':[1,2],'embedding':[3,4]}", "reading 'embedding', and not 'box'")]
    public void Guesses_AreTold(string text, string notice) => Assert.Contains(notice, NoticesOf(SaveJson(text)), StringComparison.Ordinal);

    private string SaveJson(string text) => Save("a.jsonl", text.Replace('\'', '"'));
}
