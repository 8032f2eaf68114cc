using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using SahFast.Onnx;
using SahFast.Onnx.Graph;
using static SahFast.Onnx.Graph.OnnxFields;
using static SahFast.Onnx.Graph.ProtoField;
using static SahFast.Testing.TestNetworks;

namespace SahFast.Imaging.Tests.Onnx;

/// <summary>Networks as exporters write them.</summary>
public sealed class ExportedNetworkTests : IDisposable
{
    private static readonly int[] Square = [1, 3, Side, Side];

    private readonly TempFolder _folder = new();

    private string Network => _folder["hub/snapshot/net.onnx"];

    private float[] Plain => Extract(new() { Path = Convolutional(_folder["plain.onnx"]), Layer = "patches" });

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void ExternalWeights_AreChecksummed_UnlessTheModelIsOlder()
    {
        WithExternalWeights(Network, "net.data");
        string Describe(int seed)
        {
            WriteWeights("hub/snapshot/net.data", seed);
            using var extractor = new CnnExtractor(new() { Path = Network });
            return extractor.Description;
        }

        string description = Describe(0);
        string older = string.Join(' ', description.Split(' ').Where(word => !word.StartsWith("weights=", StringComparison.Ordinal)));

        Assert.True(new FeatureDescription(description).Matches(new FeatureDescription(Describe(0))));
        Assert.False(new FeatureDescription(description).Matches(new FeatureDescription(Describe(1))));
        Assert.True(new FeatureDescription(older).Matches(new FeatureDescription(description)));
    }

    [UnixFact]
    public void ExternalWeights_LoadThroughTheLinksOfACache()
    {
        Directory.CreateDirectory(_folder["hub/snapshot"]);
        WithExternalWeights(_folder["hub/blobs/1"], "net.data");
        WriteWeights("hub/blobs/2", 0);
        File.CreateSymbolicLink(Network, "../blobs/1");
        File.CreateSymbolicLink(_folder["hub/snapshot/net.data"], "../blobs/2");

        Assert.Equal(Plain, Extract(new() { Path = Network }));
    }

    [UnixTheory]
    [InlineData("absent.data", "missing")]
    [InlineData("../../other.data", "outside its folder")]
    [InlineData("link.data", "outside its folder")]
    public void ExternalWeights_MustLieBesideTheNetwork(string location, string cause)
    {
        WithExternalWeights(Network, location);
        File.CreateSymbolicLink(_folder["hub/snapshot/link.data"], WriteWeights("other.data", 0));

        Assert.Contains(cause, Refusal(new() { Path = Network }));
    }

    [Fact]
    public void ABranch_KeepsWhatItReads_AndNoLaterLayer()
    {
        static ProtoField Body(string name) => Message(NodeAttribute, String(AttributeName, name), Integer(AttributeType, 5), Message(
            AttributeGraph, Node("Identity", ["patches"], name), String(2, name), Message(GraphOutput, String(ValueInfoName, name))));
        Write(Network, Square, "both", 0,
        [
            Input("words", Float, 1),
            Tensor("yes", 9, [], [1]),
            Patches("image"),
            Node("If", ["yes"], "picture", Body("then_branch"), Body("else_branch")),
            Node("Mul", ["picture", "words"], "both"),
        ]);

        Assert.Equal(Plain, Extract(new() { Path = Network, Layer = "picture" }));
        Assert.Matches($"{Regex.Escape("needs \"words\" (1 float32)")}.*picture: patches, picture$", Refusal(new() { Path = Network }));
    }

    [Fact]
    public void OfSeveralInputs_TheLayersOwnIsTaken()
    {
        Write(Network, Square, "patches", 0, [Input("mask", Integer64, 1, 1, Side, Side), Input("other", Float, Square), Patches("image")]);

        Assert.Equal(Plain, Extract(new() { Path = Network }));
    }

    [Theory]
    [InlineData(1, 64, 32)]
    [InlineData(1, 24, 80)]
    [InlineData(4, 64, 64)]
    public void AFixedShape_IsGiven_WhereNoOtherRuns(int batch, int height, int width)
    {
        int patches = height / Patch * (width / Patch);
        Write(Network, [batch, 3, height, width], "tokens", 0,
        [
            Tensor("flat", Integer64, [3], MemoryMarshal.AsBytes<long>([batch, Channels, patches])),
            Patches("image"),
            Node("Reshape", ["patches", "flat"], "columns"),
            Node("Transpose", ["columns"], "tokens", Numbers("perm", 0, 2, 1)),
        ]);

        Assert.Equal(patches * Channels, Extract(new() { Path = Network }).Length);
    }

    [Theory]
    [InlineData("AveragePool")]
    [InlineData("MaxPool")]
    public void AWindowLargerThanItsMap_IsAnError(string pooling)
    {
        Write(Network, Square, "pooled", 0, [Patches("image"), Node(pooling, ["patches"], "pooled", Numbers("kernel_shape", 8, 8))]);
        using var keeping = new CnnExtractor(new() { Path = Network, KeepAspect = true });
        string wide = TestPhotos.Write(_folder["wide.png"], TestPhotos.Png(TestPhotos.Picture(1, 300, 100)));

        Assert.Equal(Channels, Extract(new() { Path = Network }).Length);
        Assert.Contains("pooling window", Refusal(new() { Path = Network, InputSize = 56 }));
        Assert.Contains("pooling window", Assert.Throws<InvalidDataException>(() => keeping.Extract(wide)).Message);
    }

    private static string Refusal(NetworkOptions options) => Assert.Throws<InvalidDataException>(() => new CnnExtractor(options)).Message;

    private static float[] Extract(NetworkOptions options)
    {
        using var extractor = new CnnExtractor(options);
        float[] buffer = [];
        return extractor.Extract(TestPhotos.Picture(3, Side, Side), ref buffer).ToArray();
    }

    private string WriteWeights(string name, int seed) =>
        TestPhotos.Write(_folder[name], MemoryMarshal.AsBytes(Weights(seed).AsSpan()).ToArray());
}
