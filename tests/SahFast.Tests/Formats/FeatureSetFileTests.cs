using SahFast.Formats;
using static SahFast.Fuzz.FileBytes;

namespace SahFast.Tests.Formats;

public class FeatureSetFileTests : FormatTest
{
    [Property(MaxTest = 30)]
    [Trait(Category.Name, Category.Kernel)]
    public void Read_GivesOneFeatureARowFromEveryLayout(byte channels, byte height, byte width, bool fortran, bool half)
    {
        (int c, int h, int w) = (1 + (channels % 70), 1 + (height % 7), 1 + (width % 7));
        double[] last = Numbers(2 * h * w * c);
        double[] first = [.. from set in Enumerable.Range(0, 2)
                             from channel in Enumerable.Range(0, c)
                             from position in Enumerable.Range(0, h * w)
                             select last[(((set * h * w) + position) * c) + channel]];
        string type = half ? "<f2" : "<f4";
        double[][] sets = [.. last.Chunk(h * w * c)];
        AssertSets(Save("rows.npy", Npy(type, [2, h * w, c], last, fortran)), c, sets);
        AssertSets(Save("last.npy", Npy(type, [2, h, w, c], last, fortran)), c, sets, ChannelOrder.Last);
        AssertSets(Save("first.npy", Npy(type, [2, c, h, w], first, fortran)), c, sets, ChannelOrder.First);
    }

    [Fact]
    [Trait(Category.Name, Category.Kernel)]
    public void Read_TransposesAMapThatTakesSeveralReads()
    {
        const int Channels = 262, Positions = 13 * 13;
        double[] planes = Numbers(Channels * Positions);
        double[] rows = [.. Enumerable.Range(0, planes.Length).Select(at => planes[(at % Channels * Positions) + (at / Channels)])];
        AssertSets(Save("a.npy", Npy("<f4", [1, Channels, 13, 13], planes)), Channels, [rows]);
    }

    [Theory]
    [InlineData(512, 7, 7, 512)]
    [InlineData(7, 7, 512, 512)]
    [InlineData(14, 19, 256, 256)]
    [InlineData(16, 3, 4, 16)]
    [InlineData(8, 20, 30, 8)]
    public void Open_FindsTheChannels(int front, int middle, int back, int dimension)
    {
        using var file = FeatureSetFile.Open(Save("a.npy", Npy("|u1", [1, front, middle, back], new double[front * middle * back])));
        Assert.Equal(dimension, file.Dimension);
    }

    [UnixFact]
    public void Folder_HoldsSetsOfAnySizeAndFormatInOrderOfName()
    {
        Save("sets/b.siftgeo", SiftGeo(Numbers(384)));
        Save("sets/a.jpg.hesaff.sift", Hesaff(Numbers(256)));
        Save("sets/c/d.NPY", Npy("<f4", [1, 1, 128], Numbers(128)));
        Save("sets/e.siftgeo", "");
        Save("sets/notes.txt", "not features");
        Save("sets/._a.npy", "left by macOS");
        Directory.CreateSymbolicLink(Folder["sets/c/loop"], Folder["sets"]);
        AssertSets(Folder["sets"], 128, [Numbers(256), Numbers(384), Numbers(128), []]);
        using var file = FeatureSetFile.Open(Folder["sets"]);
        Assert.Equal(["a.jpg.hesaff.sift", "b.siftgeo", "c/d.NPY", "e.siftgeo"], file.Names);
        Assert.True(file.HoldsSift);
    }

    [Fact]
    public void Read_NamesTheSetAtFault()
    {
        Save("sets/a.npy", Npy("<f4", [2, 3], Numbers(6)));
        string wider = Save("sets/b.npy", Npy("<f4", [2, 4], Numbers(8)));
        AssertRefused(wider, "the features of a.npy have 3", () => AssertSets(Folder["sets"], 3, [Numbers(6), []]));
        string path = Save("a.npy", Npy("<f4", [2, 2, 2], [0, 0, 0, 0, 0, 0, double.NaN, 0]));
        AssertRefused(path, "in set 1, row 1 holds NaN", () => AssertSets(path, 2, [new double[4], []]));
        string cut = Save("a.sift", Hesaff(Numbers(384)).AsSpan(..Hesaff(Numbers(256)).Length).ToArray());
        AssertRefused(cut, "claims 3 regions, but it holds 2", () => FeatureSetFile.Open(cut));
    }

    [DataFact]
    public void Hesaff_ReadsTheExtractorsOwnOutput()
    {
        using var file = FeatureSetFile.Open(DataFactAttribute.Locate("hesaff/all_souls_000026.jpg.hesaff.sift"));
        float[] buffer = [];
        float[] features = file.Read(0, ref buffer).ToArray();
        Assert.Equal((true, 2762 * 128), (file.HoldsSift, features.Length));
        Assert.Equal([0, 0, 0, 0, 0, 49, 85, 6], features[..8]);
    }

    // Three passes, since a folder checks on the first, keeps on the second and serves what it kept on the third.
    private static void AssertSets(string path, int dimension, double[][] expected, ChannelOrder channels = ChannelOrder.Detect)
    {
        using var file = FeatureSetFile.Open(path, channels);
        Assert.Equal((expected.Length, dimension), (file.Count, file.Dimension));
        float[] buffer = [];
        for (int read = 0; read < 3 * file.Count; read++)
        {
            Assert.Equal(
                Array.ConvertAll(expected[read % file.Count], value => (float)value), file.Read(read % file.Count, ref buffer).ToArray());
        }
    }
}
