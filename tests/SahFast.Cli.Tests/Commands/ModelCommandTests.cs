using SahFast.Fuzz;

namespace SahFast.Cli.Tests.Commands;

public class ModelCommandTests : CommandTest
{
    [Fact]
    public void Train_ReportsEachIterationAndGivesOneModelAtAnyThreadCount()
    {
        Run run = Run.Succeeds("train", Vectors, "-o", Folder["a.sahm"], "--bits", "12", "--iterations", "4", "--threads", "1");
        Assert.Equal("", run.Output);
        Assert.Contains("RBA 4/4: objective ", run.Error, StringComparison.Ordinal);
        Run quiet = Run.Succeeds(
            "train", Vectors, "-o", Folder["b.sahm"], "--bits", "12", "--iterations", "4", "--threads", "3", "--quiet");
        Assert.Equal("", quiet.Error);
        Assert.Equal(File.ReadAllBytes(Folder["a.sahm"]), File.ReadAllBytes(Folder["b.sahm"]));
    }

    [Theory]
    [InlineData(false, "rba")]
    [InlineData(true, "sah")]
    public void Encode_GivesTheSignsOfTheExportedEncoderOnWhatPoolWrites(bool sets, string method)
    {
        string input = sets ? SaveRandom("sets.npy", Count, 5, Dimension) : Vectors;
        string model = Make("m.sahm", "train", input, "--bits", "12");
        Assert.Equal(method, Run.Succeeds("info", model, "--json").JsonLines[0].GetProperty("method").GetString());
        float[] vectors = Load<float>(sets ? Make("pooled.npy", "pool", input, "--model", model) : input);
        string weights = Make("m.npz", "export", model);
        (float[] w1, float[] c1) = (Load<float>($"{weights}:W1"), Load<float>($"{weights}:c1"));

        var expected = new byte[Count * 2];
        foreach ((int row, int bit) in from row in Enumerable.Range(0, Count) from bit in Enumerable.Range(0, 12) select (row, bit))
        {
            double output = c1[bit] + Enumerable.Range(0, Dimension)
                .Sum(at => (double)w1[(bit * Dimension) + at] * vectors[(row * Dimension) + at]);
            expected[(row * 2) + (bit / 8)] |= (byte)(output >= 0 ? 0x80 >> (bit % 8) : 0);
        }

        Assert.Equal(expected, Load<byte>(Make("codes.npy", "encode", input, "--model", model)));
    }

    [Fact]
    public void Encode_InShardsGivesTheWholeInOrder()
    {
        string model = Make("m.sahm", "train", Vectors, "--bits", "16", "--samples", "50");
        Assert.Equal(50, Run.Succeeds("info", model, "--json").JsonLines[0].GetProperty("trainingSamples").GetInt32());
        Assert.Equal(
            Load<byte>(Make("all.npy", "encode", Vectors, "--model", model)),
            Enumerable.Range(0, 7)
                .SelectMany(part => Load<byte>(Make("part.npy", "encode", Vectors, "--model", model, "--shard", $"{part}/7"))));
    }

    [Fact]
    public void Index_NamesTheSetsOfAFolderAndFindsOneByItsFile()
    {
        Enumerable.Range(10, 30).ToList().ForEach(set => SaveRandom($"sets/{set}{new string('x', set)}.npy", 3 + (set % 5), Dimension));
        string index = Make("a.sahx", "index", Folder["sets"], "--bits", "16", "--keep-vectors");
        string name = $"17{new string('x', 17)}.npy";
        Run found = Run.Succeeds("search", index, Folder[$"sets/{name}"], "--one-set", "--json");
        Assert.Equal(name, Assert.Single(found.JsonLines).GetProperty("hits")[0].GetProperty("name").GetString());
        Assert.Contains("--one-set", Run.Succeeds("search", index, Folder[$"sets/{name}"]).Error, StringComparison.Ordinal);
        Make("codes.npy", "encode", Folder["sets"], "--model", index, "--write-names", Folder["names.txt"]);
        Assert.Equal(name, File.ReadAllLines(Folder["names.txt"])[7]);
    }

    [Fact]
    public void Train_EmbedsSiftFilesUnasked()
    {
        var random = new SeededRandom(3);
        Directory.CreateDirectory(Folder["sift"]);
        for (int image = 0; image < 12; image++)
        {
            File.WriteAllBytes(
                Folder[$"sift/{image}.siftgeo"], FileBytes.SiftGeo(Enumerable.Range(0, 128 * 30).Select(_ => (double)random.Next(120))));
        }

        string model = Make("m.sahm", "train", Folder["sift"], "--bits", "4", "--method", "itq");
        Assert.True(Load<float>(Make("one.npy", "pool", Folder["sift/3.siftgeo"], "--model", model)).Length > 128);
    }
}
