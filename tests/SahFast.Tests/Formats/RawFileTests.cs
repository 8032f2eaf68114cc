using System.IO.Compression;
using System.Text;
using SahFast.Formats;
using static SahFast.Fuzz.FileBytes;

namespace SahFast.Tests.Formats;

public class RawFileTests : FormatTest
{
    private static readonly Dictionary<string, Func<int, int, double[], byte[]>> Writers = new()
    {
        [".fvecs"] = (_, columns, values) => Vecs("<f4", columns, values),
        [".ivecs"] = (_, columns, values) => Vecs("<i4", columns, values),
        [".bvecs"] = (_, columns, values) => Vecs("|u1", columns, values),
        [".fbin"] = (rows, columns, values) => Bin("<f4", rows, columns, values),
        [".u8bin"] = (rows, columns, values) => Bin("|u1", rows, columns, values),
        ["-ubyte"] = (rows, columns, values) => Idx(0x08, "|u1", [rows, 1, columns], values),
        [".idx"] = (rows, columns, values) => Idx(0x0E, ">f8", [rows, columns], values),
        [".npy"] = (rows, columns, values) => Npy("<f4", [rows, columns], values),
        [".csv"] = (_, columns, values) =>
            Encoding.ASCII.GetBytes(string.Join('\n', values.Chunk(columns).Select(row => string.Join(',', row)))),
    };

    public static TheoryData<string> Extensions => [.. Writers.Keys];

    [Property(MaxTest = 400)]
    public void Open_GoesByContentWhateverTheName(byte format, byte name, bool upperCase, bool gzip, byte rows, byte columns)
    {
        string[] extensions = [.. Writers.Keys];
        (int count, int dimension) = (2 + (rows % 20), 4 + (columns % 30));
        byte[] content = Writers[extensions[format % extensions.Length]](count, dimension, Numbers(count * dimension));
        string file = $"a{extensions[name % extensions.Length]}";
        AssertVectors(Save(upperCase ? file.ToUpperInvariant() : file, gzip ? Fuzz.FileBytes.Gzip(content) : content),
            dimension, Numbers(count * dimension));
    }

    [Theory]
    [MemberData(nameof(Extensions))]
    public void Open_RefusesAFileThatIsCutShort(string extension)
    {
        byte[] content = Writers[extension](9, 8, Numbers(72));
        AssertRefused(Save($"a{extension}", content[..^5]), extension == ".csv" ? "line 9 has" : "cut short");
        AssertRefused(Save($"a{extension}.gz", Fuzz.FileBytes.Gzip(content)[..^3]), "cut short");
    }

    [Fact]
    public void Gzip_ReadsJoinedFilesAndFilesLargerThanTheSpoolsMemory()
    {
        byte[] rows = Vecs("<f4", 128, Numbers(128 * 101));
        string path = Save("a.gz", [.. Enumerable.Repeat(Fuzz.FileBytes.Gzip(rows), 22).SelectMany(member => member)]);
        AssertVectors(path, 128, Numbers(128 * 101 * 22));
    }

    [Theory]
    [InlineData(0x088B1F)] // gzip's magic number
    [InlineData(0x010280)] // a pickle's
    public void Bin_IsNotMistakenForWhatItsCountSpells(int rows)
    {
        using var file = VectorFile.Open(Save("a.u8bin", [.. Values("<u4", rows, 2), .. new byte[rows * 2]]));
        Assert.Equal(rows, file.Count);
    }

    [Fact]
    public void Vecs_NamesARowOfAnotherLength()
    {
        byte[] content = Vecs("<f4", 4, Numbers(20));
        content[3 * 20] = 5;
        AssertRefused(Save("a.fvecs", content), "row 3 (counted from 0) claims 5 values");
    }

    [Theory]
    [InlineData("\u0089HDF\r\n\u001A\n", "HDF5")]
    [InlineData("MATLAB 5.0 MAT-file", "scipy.io.loadmat")]
    [InlineData("MATLAB 7.3 MAT-file", "h5py")]
    [InlineData("PAR1\u0015\u0004", "Parquet")]
    [InlineData("\u0080\u0002\u008A\nl", "PyTorch")]
    [InlineData("\u0080\u0004\u0095 ", "pickle")]
    [InlineData("\u0007\u0001\0\u0002\u0003\u0004\u0005", "none of the formats")]
    [InlineData("", "is empty")]
    public void Open_NamesWhatItDoesNotRead(string head, string cause) =>
        AssertRefused(Save("a.npy", Encoding.Latin1.GetBytes(head)), cause);

    [Fact]
    public void Open_NamesAPyTorchArchive() =>
        AssertRefused(Save("a.pt", Zip(CompressionLevel.NoCompression, ("a/data.pkl", [0x80]))), "PyTorch");

    [Theory]
    [InlineData("|u1", false, new double[] { 0b1000_0001, 0b0100_0000 })]
    [InlineData("|i1", false, new double[] { 0b1000_0001 - 128, 0b0100_0000 - 128 })]
    [InlineData("|u1", true, new double[] { 0b1000_0001, 0b0000_0010 })]
    [InlineData("|b1", false, new double[] { 1, 0, 0, 0, 0, 0, 0, 1, 0, 1 })]
    public void Codes_ComeOutInPackbitsOrder(string descriptor, bool lowBitFirst, double[] stored)
    {
        using var file = new CodeFile(ArrayFile.Open(Save("a.npy", Npy(descriptor, [1, stored.Length], stored))), bits: 10, lowBitFirst);
        var code = new byte[2];
        file.Read(0, code);
        Assert.Equal([0b1000_0001, 0b0100_0000], code);
    }

    [DataFact]
    public void PublishedFiles_HaveTheirKnownValues()
    {
        using var queries = VectorFile.Open(DataFactAttribute.Locate("formats/vecs/siftsmall_query.fvecs"));
        Assert.Equal((100, 128), (queries.Count, queries.Dimension));
        Assert.Equal([1, 3, 11, 110, 62], queries.ReadAll()[..5]);
        using NumericArray truth = ArrayFile.Open(DataFactAttribute.Locate("formats/vecs/siftsmall_groundtruth.ivecs"));
        Assert.Equal([2176, 3752, 882], truth.ReadAll<int>()[..3]);
        Assert.Equal(["7", "2", "1", "0"], ListFile.ReadLabels(DataFactAttribute.Locate("mnist/t10k-labels-idx1-ubyte.gz"), 10_000)[..4]);
    }
}
