using System.Numerics.Tensors;
using SahFast.Formats;
using SahFast.Onnx;
using SahFast.Onnx.Graph;
using static SahFast.Testing.TestNetworks;

namespace SahFast.Imaging.Tests.Onnx;

public sealed class CnnExtractorTests : IDisposable
{
    private static readonly RgbImage Picture = TestPhotos.Picture(3, Side, Side);

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("map", ColorOrder.Rgb)]
    [InlineData("map", ColorOrder.Bgr)]
    [InlineData("channels last", ColorOrder.Bgr)]
    [InlineData("tokens", ColorOrder.Rgb)]
    public void Extract_GivesTheConvolutionOfEachPatch(string kind, ColorOrder colors)
    {
        string path = _folder["net.onnx"];
        NetworkOptions options = kind switch
        {
            "map" => new() { Path = Convolutional(path), Layer = "patches" },
            "tokens" => new() { Path = Transformer(path) },
            _ => new() { Path = ChannelsLast(path) },
        };
        float[] mean = [10, 100, 200], deviation = [50, 60, 70], weights = Weights();

        float[] features = Extract(options with { Colors = colors, Mean = mean, Deviation = deviation });

        Assert.Equal(Side / Patch * Side / Patch * Channels, features.Length);
        foreach ((int at, float actual) in features.Index())
        {
            (int top, int left) = Math.DivRem(at / Channels, Side / Patch);
            double expected = Enumerable.Range(0, 3 * Patch * Patch).Sum(tap =>
            {
                (int color, int y, int x) = (tap / (Patch * Patch), (top * Patch) + (tap / Patch % Patch), (left * Patch) + (tap % Patch));
                byte value = Picture.Pixels[(4 * ((y * Side) + x)) + (colors == ColorOrder.Bgr ? 2 - color : color)];
                return (double)weights[(at % Channels * 3 * Patch * Patch) + tap] * (value - mean[color]) / deviation[color];
            });
            Assert.Equal(expected, actual, tolerance: 1e-3);
        }
    }

    [Fact]
    public void Extract_GivesASetOfOne_ForAVectorOrGlobalPooling()
    {
        var options = new NetworkOptions { Path = Convolutional(_folder["net.onnx"]) };
        float[][] map = [.. Extract(options).Chunk(Channels)];
        IEnumerable<int> channels = Enumerable.Range(0, Channels);
        static bool Near(float expected, float actual) => Math.Abs(expected - actual) < 1e-4;

        Assert.Equal(channels.Select(channel => map.Max(row => row[channel])), Extract(options with { Pooling = GlobalPooling.Max }));
        NetworkOptions[] averages =
            [options with { Pooling = GlobalPooling.Average }, options with { Layer = "pooled" }, options with { Layer = "vector" }];
        Assert.All(averages, average => Assert.Equal(channels.Select(channel => map.Average(row => row[channel])), Extract(average), Near));
    }

    [Theory]
    [InlineData(false, 16 * 16)]
    [InlineData(true, 28 * 8)]
    public void Extract_RunsAtAnotherSize(bool keepAspect, int positions)
    {
        using var extractor = new CnnExtractor(
            new() { Path = Convolutional(_folder["net.onnx"]), InputSize = 128, KeepAspect = keepAspect });
        Assert.Equal(positions * Channels,
            extractor.Extract(TestPhotos.Write(_folder["wide.png"], TestPhotos.Png(TestPhotos.Picture(1, 300, 100)))).Length);
    }

    [Fact]
    public void Description_RemakesTheExtractor_WhereverItsFileLies()
    {
        var options = new NetworkOptions
        {
            Path = Convolutional(_folder["my 100% net.onnx"]),
            InputSize = 32,
            KeepAspect = true,
            Mean = [0.1f, 2, 3],
            Colors = ColorOrder.Bgr
        };
        using var original = new CnnExtractor(options);
        var description = new FeatureDescription(original.Description);
        using var remade = new CnnExtractor(CnnExtractor.OptionsOf(description));
        using var moved = new CnnExtractor(options with { Path = Convolutional(_folder["moved.onnx"]) });
        using var other = new CnnExtractor(options with { Path = Convolutional(_folder["other.onnx"], seed: 1) });

        Assert.Equal(original.Description, remade.Description);
        Assert.True(description.Matches(new FeatureDescription(moved.Description)));
        Assert.False(description.Matches(new FeatureDescription(other.Description)));
    }

    [Fact]
    public void Constructor_SaysWhatIsWrong()
    {
        string Refusal(NetworkOptions options) => Assert.Throws<InvalidDataException>(() => new CnnExtractor(options)).Message;

        Assert.Contains(
            "no layer \"conv5\"; its last are patches, map", Refusal(new() { Path = Convolutional(_folder["a.onnx"]), Layer = "conv5" }));
        Assert.Contains("b.onnx: cannot run with these settings", Refusal(new() { Path = Transformer(_folder["b.onnx"]), InputSize = 96 }));
        Assert.Contains("c.onnx: is not an ONNX network", Refusal(new() { Path = TestPhotos.Write(_folder["c.onnx"], 1) }));
        Assert.Throws<ArgumentException>(() => new CnnExtractor(new() { Path = _folder["a.onnx"], Deviation = [1, 0, 1] }));
        Assert.Throws<ArgumentException>(() => new CnnExtractor(new() { Layer = "Pooling395_Output_0" }));
        Assert.Throws<FileNotFoundException>(() => new CnnExtractor(new() { Path = _folder["none.onnx"] }));
    }

    [Fact]
    public void Graph_CutsOrRefusesAMutatedFile()
    {
        byte[] file = File.ReadAllBytes(Transformer(_folder["net.onnx"]));
        var weights = new ExternalWeights(_folder["net.onnx"]);
        var random = new SeededRandom(1);
        Exception?[] outcomes = [.. Enumerable.Range(0, 1000).Select(_ =>
        {
            // The structure lies at both ends, and the weights between them.
            byte[] mutated = [.. file];
            mutated[(random.Next(400) - 350 + file.Length) % file.Length] = (byte)random.Next(256);
            return Record.Exception(() =>
            {
                var graph = new OnnxGraph(mutated, "tokens");
                graph.Cut(graph.Input, weights);
            });
        })];

        Assert.All(outcomes, outcome => Assert.True(outcome is null or InvalidDataException, outcome?.ToString()));
        Assert.Contains(outcomes, outcome => outcome is not null);
    }

    [DataFact]
    public void BundledNetwork_AgreesWithThePublishedFeatures()
    {
        using var extractor = new CnnExtractor(new() { InputSize = 224, KeepAspect = false });
        using FeatureSetFile reference = FeatureSetFile.Open(DataFactAttribute.Locate("holidays-resnet18/features.npy"));
        string name = File.ReadLines(DataFactAttribute.Locate("holidays-resnet18/names.txt")).First();
        float[] buffer = [];
        Assert.InRange(TensorPrimitives.CosineSimilarity(
            reference.Read(0, ref buffer), extractor.Extract(DataFactAttribute.Locate($"holidays/{name}"))), 0.98, 1);
    }

    private static float[] Extract(NetworkOptions options)
    {
        using var extractor = new CnnExtractor(options);
        float[] buffer = [];
        Assert.Equal(Channels, extractor.Dimension);
        return extractor.Extract(Picture, ref buffer).ToArray();
    }
}
