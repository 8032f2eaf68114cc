using System.Globalization;
using SahFast.DataFiles;
using SahFast.Formats;
using static SahFast.Fuzz.FileBytes;

namespace SahFast.Tests.Formats;

/// <summary>Files in which another column, shape or order could be read. Apostrophes stand for quotes.</summary>
public class MeantColumnTests : FormatTest
{
    private const int Dimension = 16;

    // Every type of float holds these exactly.
    private static readonly double[] Expected = [.. Numbers(4 * Dimension).Select(value => (value - 50.5) / 256)];

    private static double[][] Rows => [.. Expected.Chunk(Dimension)];

    [Theory]
    [InlineData("printed")]
    [InlineData(" ")]
    [InlineData(",")]
    [InlineData("<f4")]
    [InlineData("<f8")]
    [InlineData("<f2")]
    public void AVectorHeldAsText_WinsOverABox(string form)
    {
        string[] cells = Array.ConvertAll(Rows, row => form switch
        {
            "printed" => $"[{Join(row, ", ")}]",
            ['<', ..] => Convert.ToBase64String(Values(form, row)),
            _ => Join(row, form),
        });
        string[] files =
        [
            SaveLines("a.jsonl", cells.Select(cell => $"{{'bbox':[1,2,3,4],'embedding':'{cell}'}}")),
            SaveLines("a.csv", cells.Select(cell => $"7,'[1, 2, 3, 4]','{cell}'").Prepend("id,bbox,embedding")),
        ];
        Assert.All(files, file => AssertVectors(file, Dimension, Expected));
        Assert.All(files, file => Assert.Contains("not 'bbox'", NoticesOf(file), StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("{'bbox':[1,2,3,4],'ada':'[0.5,1]'}", "no clear choice among 'bbox', 'ada'")]
    [InlineData("{'bbox':[1,2,3,4],'embedding':null}", "'embedding' is null")]
    [InlineData("{'features':{'size':9,'indices':[1,5],'values':[0.5,2]}}", "sparse")]
    [InlineData("{'embedding':'AAECAwQFBgcICQoLDA0ODw=='}", "base64")]
    public void ADoubtfulChoice_IsRefused(string line, string cause) => AssertRefused(SaveLines("a.jsonl", [line, line]), cause);

    [Theory]
    [InlineData(",", ",year", "{0},", ",2020")]
    [InlineData("", ",title", "", ",t{0}")]
    [InlineData("doc,", "", "9{0},", "")]
    [InlineData("", ",bbox,md5", "", ",'[1, 2]',5")]
    public void ANumberedHeader_IsKnownBesideWords(string headBefore, string headAfter, string before, string after)
    {
        IEnumerable<string> rows = Rows.Select((row, at) =>
            (before + Join(row, ",") + after).Replace("{0}", $"{at}", StringComparison.Ordinal));
        string header = headBefore + string.Join(',', Enumerable.Range(0, Dimension)) + headAfter;
        AssertVectors(SaveLines("a.csv", rows.Prepend(header)), Dimension, Expected);
    }

    [Theory]
    [InlineData("", "", "\"|(|#|. . .")]
    [InlineData("4 16\n", " ", ",|2008|total|\u00A0")]
    [InlineData("4 16\n", "", "7|3|12|5")]
    public void AWord_MayBeAnything(string header, string lineEnd, string words)
    {
        IEnumerable<string> lines = words.Split('|').Zip(Rows, (word, row) => $"{word} {Join(row, " ")}{lineEnd}\n");
        string path = Save("a.vec", header + string.Concat(lines));
        AssertVectors(path, Dimension, Expected);
        Assert.Equal(words.Split('|'), ListFile.ReadNames(path, 4));
    }

    [Fact]
    public void AResponse_FollowsItsIndex_InEachLineOfABatch()
    {
        string Line(string id, int first) => $"{{'custom_id':'{id}','body':{{'data':[" + string.Join(',', ((int[])[1, 0]).Select(index =>
            $"{{'index':{index},'text':'t{first + index}','embedding':[{Join(Rows[first + index], ",")}]}}")) + "]}}";
        string path = SaveLines("a.jsonl", [Line("r10", 0), Line("r9", 2)]);
        AssertVectors(path, Dimension, Expected);
        Assert.Equal(["t0", "t1", "t2", "t3"], ListFile.ReadNames(path + ":text", 4));
        Assert.Contains("'custom_id'", NoticesOf(path), StringComparison.Ordinal);
    }

    [Fact]
    public void ADataFramesIndex_IsNotAnOrder()
    {
        string path = SaveLines("a.json", ["{'schema':{'fields':[{'name':'v'}]},'data':[{'index':1,'v':[1,2]},{'index':0,'v':[3,4]}]}"]);
        AssertVectors(path, 2, [1, 2, 3, 4]);
        Assert.Contains("'index'", NoticesOf(path), StringComparison.Ordinal);
    }

    [Fact]
    public void Tensors_AreReadInEveryFormat()
    {
        (string Name, byte[] Content)[] files =
        [
            ("a.npy", Npy("<f4", [4, 1, Dimension], Expected)),
            ("b.npy", Npy("<f4", [4, Dimension, 1, 1], Expected)),
            ("c.npy", [.. NpyHeader("{'descr': '<V2', 'fortran_order': False, 'shape': (4, 16), }"), .. BFloat16(Expected)]),
            ("a.safetensors", Safetensors(
                ("ids", "I64", [4], Values("<i8", 1, 2, 3, 4)), ("x", "BF16", [4, Dimension], BFloat16(Expected)))),
            ("b.safetensors", Safetensors(("x", "F16", [4, Dimension], Values("<f2", Expected)))),
            ("a.bin", Word2Vec(Dimension, Expected, "\n")),
            ("b.bin", Word2Vec(Dimension, Expected, "")),
        ];
        Assert.All(files, file => Assert.Equal(Expected, Read(Save(file.Name, file.Content)).Select(value => (double)value)));
        Assert.Equal([1, 2, 3, 4], ListFile.ReadIds(Folder["a.safetensors"], 4, DataFormats.ReadOptions));
        Assert.Equal(["é0", "é1", "é2", "é3"], ListFile.ReadNames(Folder["a.bin"], 4, DataFormats.ReadOptions));
    }

    [Fact]
    public void TensorsThatCannotBeRead_AreRefusedByCause()
    {
        byte[] row = Values("<f4", Rows[0]);
        (byte[] Content, string Cause)[] files =
        [
            (Safetensors(("x", "F8_E4M3", [4, Dimension], row)), "'F8_E4M3'"),
            (Safetensors(("x", "F32", [4, Dimension], row)), "claims other bytes"),
            (Safetensors(("cat", "F32", [Dimension], row), ("dog", "F32", [Dimension], row)), "stack the vectors"),
            (Word2Vec(Dimension, Expected, "")[..^5], "cut short"),
        ];
        Assert.All(files, file => AssertRefused(Save("a", file.Content), file.Cause, () => Read(Folder["a"])));
    }

    [Fact]
    public void RowsThatWereNeverFilled_AreToldOf() => Assert.Contains(
        "never written",
        NoticesOf(Save("a.npy", Npy("<f4", [5, Dimension], [.. Expected, .. new double[Dimension]]))),
        StringComparison.Ordinal);

    [Fact]
    public void AGroundTruthNamedAsVectors_IsReadOnlyAsATruth()
    {
        string path = Save("gt100.30K.fbin", [.. Bin("<i4", 3, 2, [5, 9, 7, 1, 0, 4]), .. Values("<f4", Numbers(6))]);
        using NumericArray truth = ArrayFile.Open(path, new ReadOptions { Role = ArrayRole.Neighbours });
        Assert.Equal([5, 9, 7, 1, 0, 4], truth.ReadAll<int>());
        AssertRefused(path, "ground truth");
    }

    [Theory]
    [InlineData("a.jsonl", "{'id':1,'title':'a'}|{'id':2,'title':null}|{'id':3,'title':'c'}|{'id':4}")]
    [InlineData("a.csv", "id,title|1,a|2,|3,c|4,")]
    [InlineData("a.csv", "title|a|''|c|''")]
    [InlineData("a.txt", "a||c|")]
    public void AMissingTitle_IsNoName(string name, string lines) => Assert.Equal<IEnumerable<string?>>(
        ["a", null, "c", null], ListFile.ReadNamesAcross([SaveLines(name, lines.Split('|'))], 4, ReadOptions.Default));

    [Theory]
    [InlineData("18446744073709551615", "ids are signed")]
    [InlineData("doc-7", "can be names")]
    public void AKeyThatIsNoId_IsRefusedByItsTrueCause(string key, string cause) =>
        AssertRefused(SaveLines("a.txt", ["1", key]), cause, () => ListFile.ReadIds(Folder["a.txt"]));

    private static string Join(double[] row, string separator) =>
        string.Join(separator, row.Select(value => value.ToString(CultureInfo.InvariantCulture)));

    private static float[] Read(string path)
    {
        using var file = VectorFile.Open(path, DataFormats.ReadOptions);
        return file.ReadAll();
    }

    private string SaveLines(string name, IEnumerable<string> lines) => Save(name, string.Join('\n', lines).Replace('\'', '"') + '\n');
}
