using System.Text;
using SahFast.Formats;
using static SahFast.Fuzz.FileBytes;

namespace SahFast.Tests.Formats;

public class ListFileTests : FormatTest
{
    [Theory]
    [InlineData("a.txt", "a, b.jpg\n007\né\n")]
    [InlineData("a.txt", "\uFEFF a, b.jpg \r\n\r\n007\r\né")]
    [InlineData("a.txt", "Filename\na, b.jpg\n007\né\n")]
    [InlineData("a.txt", "My photos\n\nname\na, b.jpg\n007\né\n")]
    [InlineData("a.txt", "0\ta, b.jpg\n1\t007\n2\té\n")]
    [InlineData("a.txt", "id;name\n5;a, b.jpg\n3;007\n9;é\n")]
    [InlineData("a.csv", "a, b.jpg\n007\né\n")]
    [InlineData("a.CSV", "\"a, b.jpg\"\n007\n\"é\"\n")]
    [InlineData("a.csv", ",0\n0,\"a, b.jpg\"\n1,007\n2,é\n")]
    [InlineData("a.csv", "Export;;\nid;file name;size\n5;a, b.jpg;1,5\n;;\n3;007;2\n9;é;3\n")]
    public void Names_AreTheSameHoweverSaved(string file, string text)
    {
        Assert.Equal(["a, b.jpg", "007", "é"], ListFile.ReadNames(Save(file, text), 3));
        Assert.Equal(["a, b.jpg", "007", "é"], ListFile.ReadNames(Save(file, [0xFF, 0xFE, .. Encoding.Unicode.GetBytes(text)]), 3));
    }

    [Theory]
    [InlineData("a.txt", "9007199254740993\n-4\n17\n")]
    [InlineData("a.txt", "customer\n9007199254740993\n-4.0\n1.700000000000000000e+01\n")]
    [InlineData("a.csv", ",name,photo_id\n0,a,9007199254740993\n1,b,-4\n2,c,17\n")]
    [InlineData("a.csv", "a,9007199254740993\nb,-4\nc,17\n")]
    public void Ids_KeepAllTheirBits(string file, string text) =>
        Assert.Equal([9007199254740993, -4, 17], ListFile.ReadIds(Save(file, text)));

    [Fact]
    public void Lists_ComeFromArraysAndNamedColumns()
    {
        Assert.Equal([5, -6], ListFile.ReadIds(Save("a.npy", Npy(">i8", [2, 1], [5, -6]))));
        Assert.Equal(["3", "10"], ListFile.ReadLabels(Save("a.npy", Npy("<f4", [2], [3, 10]))));
        Assert.Equal(["a", "bc", "dé"], ListFile.ReadNames(Save("a.npy", Fuzz.InputTarget.Seeds["names.npy"])));
        Assert.Equal(["x", "y"], ListFile.ReadNames(Save("a.csv", "name,caption\na,x\nb,y\n") + ":caption"));
        Assert.Equal(["x", "y"], ListFile.ReadNames(Save("a.csv", "a,x\nb,y\n") + ":2"));
    }

    [Fact]
    public void Labels_MayBeWordsThatAlsoHeadColumns()
    {
        Assert.Equal(["cat", "image", "dog"], ListFile.ReadLabels(Save("a.txt", "cat\nimage\ndog\n"), 3));
        Assert.Equal(["photo", "text", "photo"], ListFile.ReadLabels(Save("a.txt", "photo\ntext\nphoto\n"), 3));
    }

    [Theory]
    [InlineData("1\n1.23457E+15\n3\n", "line 2: '1.23457E+15' is not an id")]
    [InlineData("1\n2.5\n3\n", "line 2")]
    [InlineData("1\n2.000\n3\n", "line 2")]
    [InlineData("1\n2\n9223372036854775808\n", "line 3")]
    [InlineData("1\n2\n", "holds 2 ids for 3 items")]
    [InlineData("5,7\n6,8\n4,9\n", "choose one by its number")]
    public void Ids_AreRefusedByLineAndCause(string text, string cause) =>
        AssertRefused(Save("a.csv", text), cause, () => ListFile.ReadIds(Folder["a.csv"], 3));

    [Fact]
    public void Names_AreNeverGuessedAt()
    {
        string path = Save("a.txt", Encoding.Latin1.GetBytes("a\ncafé\n"));
        AssertRefused(path, "line 2 is not valid Unicode", () => ListFile.ReadNames(path));
        Save("a.txt", "caption\na\nb\n");
        AssertRefused(path, "if 'caption' is a header", () => ListFile.ReadNames(path, 2));
        Save("a.txt", "name\na\nb\n");
        AssertRefused(path, "one entry short if 'name' is its header", () => ListFile.ReadNames(path, 3));
        Assert.Equal(["name", "a", "b"], ListFile.ReadNames($"{path}:1", 3));
    }
}
