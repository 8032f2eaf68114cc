using System.IO.Compression;
using SahFast.Formats;
using static SahFast.Fuzz.FileBytes;

namespace SahFast.Tests.Formats;

public class NumPyFileTests : FormatTest
{
    private static readonly string[] Types = ["f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8"];

    [Property(MaxTest = 200)]
    public void Npy_ReadsEveryTypeOrderAndVersion(byte type, bool bigEndian, bool fortran, byte version, byte rows, byte columns)
    {
        int[] shape = [rows % 40, 1 + (columns % 30)];
        double[] values = Numbers(shape[0] * shape[1]);
        string descriptor = (bigEndian ? ">" : "<") + Types[type % Types.Length];
        AssertVectors(Save("a.npy", Npy(descriptor, shape, values, fortran, 1 + (version % 3))), shape[1], values);
    }

    [Fact]
    [Trait(Category.Name, Category.Kernel)]
    public void EveryHalf_WidensAsTheFrameworkDoes()
    {
        Half[] halves = [.. Enumerable.Range(0, 65536 + 5).Select(bits => BitConverter.UInt16BitsToHalf((ushort)bits))];
        var widened = new float[halves.Length];
        HalfWidening.Widen(halves, widened);
        Assert.Equal(Array.ConvertAll(halves, half => (float)half), widened);
    }

    [Fact]
    public void Npy_TakesOneAxisForOneVector() => AssertVectors(Save("a.npy", Npy("<f8", [5], Numbers(5))), 5, Numbers(5));

    [Fact]
    public void Npy_ReadsRowsPastFourGibibytes()
    {
        const int Rows = 1_100_000;
        string path = Save("a.npy", NpyHeader($"{{'descr': '<f4', 'fortran_order': False, 'shape': ({Rows}, 1024), }}"));
        using (FileStream sparse = File.OpenWrite(path))
        {
            sparse.Position = sparse.Length + ((Rows - 1L) * 4096);
            sparse.Write(Values("<f4", Numbers(1024)));
        }

        using var file = VectorFile.Open(path);
        var last = new float[1024];
        file.Read(Rows - 1, last);
        Assert.Equal(Numbers(1024).Select(value => (float)value), last);
    }

    [Theory]
    [InlineData("'descr': '|O', 'fortran_order': False, 'shape': (2,)", "pickled")]
    [InlineData("'descr': [('a', '<f4')], 'fortran_order': False, 'shape': (2,)", "structured")]
    [InlineData("'descr': '<c8', 'fortran_order': False, 'shape': (1,)", "'<c8'")]
    [InlineData("'descr': '<f4', 'fortran_order': False, 'shape': (4000000000000, 4000)", "header claims 4000000000000×4000 float32")]
    [InlineData("'descr': '<f4', 'fortran_order': False, 'shape': (4611686018427387904, 4)", "cut short")]
    [InlineData("'descr': '<f4', 'fortran_order': False, 'shape': (-2, -1)", "no valid 'shape'")]
    [InlineData("'descr': '<f4', 'fortran_order': False, 'shape': (1,)", "4 bytes after")]
    [InlineData("'descr': '<f4', 'shape': (2,)", "no valid 'fortran_order'")]
    public void Npy_RefusesByCause(string header, string cause) =>
        AssertRefused(Save("a.npy", [.. NpyHeader($"{{{header}}}"), .. new byte[8]]), cause);

    [Theory]
    [InlineData(double.NaN, "row 70000 holds NaN in column 1")]
    [InlineData(1e300, "too large for float32")]
    public void Read_NamesTheRowThatIsNotFinite(double value, string cause) =>
        AssertRefused(Save("a.npy", Npy("<f8", [70001, 2], [.. new double[140001], value])), cause);

    [Theory]
    [InlineData(CompressionLevel.NoCompression)]
    [InlineData(CompressionLevel.Optimal)]
    public void Npz_GivesTheOnlyOrTheNamedArray(CompressionLevel level)
    {
        (string, byte[]) train = ("train.npy", Npy("<f4", [4, 3], Numbers(12)));
        (string, byte[]) test = ("test.npy", Npy("<i2", [3, 2], Numbers(6), fortran: true));
        AssertVectors(Save("one.npz", Zip(level, train)), 3, Numbers(12));
        string path = Save("two.npz", Zip(level, train, test));
        AssertVectors($"{path}:test", 2, Numbers(6));
        AssertRefused(path, "'train', 'test'; choose one");
        AssertRefused($"{path}:other", "no such name");
    }

    [Fact]
    public void Npz_NoticesAChangedValue()
    {
        byte[] archive = Zip(CompressionLevel.NoCompression, ("x.npy", Npy("<f4", [100, 3], Numbers(300))));
        archive[archive.Length / 2] ^= 1;
        AssertRefused(Save("a.npz", archive), "damaged");
    }

    [Fact]
    public void Writer_WritesTheBytesThatNumPyDoes()
    {
        NpyWriter.Save<byte>(Folder["a.npy"], [1, 2, 3, 4, 5, 6], 2, 3);
        byte[] header = NpyHeader("{'descr': '|u1', 'fortran_order': False, 'shape': (2, 3), }".PadRight(117));
        Assert.Equal([.. header, 1, 2, 3, 4, 5, 6], File.ReadAllBytes(Folder["a.npy"]));
    }

    [DataFact]
    public void NumPysOwnSamples_AreReadOrRefusedAsPickles()
    {
        AssertVectors(DataFactAttribute.Locate("formats/numpy/win64python2.npy"), 2, [1, 1]);
        AssertVectors(DataFactAttribute.Locate("formats/numpy/python3.npy"), 2, [1, 1]);
        string[] pickles = Directory.GetFiles(DataFactAttribute.Locate("formats/numpy"), "*objarr*");
        Assert.Equal(5, pickles.Length);
        Assert.All(pickles, path => AssertRefused(path, "pickled"));
    }
}
