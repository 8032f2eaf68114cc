using System.Runtime.InteropServices;
using SahFast.Onnx.Graph;
using static SahFast.Onnx.Graph.OnnxFields;
using static SahFast.Onnx.Graph.ProtoField;

namespace SahFast.Testing;

/// <summary>Tiny ONNX networks, whose one convolution turns each 8×8 patch of a 64×64 picture into 48 numbers.</summary>
internal static class TestNetworks
{
    public const int Side = 64, Patch = 8, Channels = 48;

    /// <summary>Channel, colour, row, column.</summary>
    public static float[] Weights(int seed = 0)
    {
        var random = new SeededRandom(seed);
        return [.. Enumerable.Range(0, Channels * 3 * Patch * Patch).Select(_ => (float)random.NextGaussian() / Patch)];
    }

    /// <summary>Layers "patches", "map", "pooled" and "vector". The first output is "map".</summary>
    public static string Convolutional(string path, int seed = 0) => Write(
        path, [1, 3, Side, Side], "map", seed, [Patches("image"), Node("Relu", ["patches"], "map"),
            Node("GlobalAveragePool", ["map"], "pooled"), Node("Flatten", ["pooled"], "vector")]);

    /// <summary>The same convolution, with its input and output channels last.</summary>
    public static string ChannelsLast(string path) => Write(path, [1, Side, Side, 3], "map", 0,
    [
        Node("Transpose", ["image"], "planes", Numbers("perm", 0, 3, 1, 2)),
        Patches("planes"),
        Node("Transpose", ["patches"], "map", Numbers("perm", 0, 2, 3, 1)),
    ]);

    /// <summary>
    /// The same convolution as a transformer's tokens, after a class token and four registers. It takes only its own size.
    /// </summary>
    public static string Transformer(string path) => Write(path, [1, 3, Side, Side], "tokens", 0,
    [
        Tensor("flat", Integer64, [3], MemoryMarshal.AsBytes<long>([1, Channels, Side / Patch * Side / Patch])),
        Tensor("leading", Float, [1, 5, Channels], new byte[5 * Channels * sizeof(float)]),
        Patches("image"),
        Node("Reshape", ["patches", "flat"], "columns"),
        Node("Transpose", ["columns"], "rows", Numbers("perm", 0, 2, 1)),
        Node("Concat", ["leading", "rows"], "tokens", Message(NodeAttribute, String(1, "axis"), Integer(3, 1), Integer(20, 2))),
    ]);

    /// <summary>The convolution, with its weights in the file that <paramref name="location"/> names, which is not written.</summary>
    public static string WithExternalWeights(string path, string location) => Write(path, [1, 3, Side, Side], "patches", 0,
    [
        Message(GraphInitializer,
        [
            .. ((ulong[])[Channels, 3, Patch, Patch]).Select(side => Integer(TensorSides, side)),
            Integer(TensorElement, Float), String(TensorName, "outside"), Integer(TensorLocation, External),
            Message(TensorExternalData, String(EntryKey, "location"), String(EntryValue, location)),
        ]),
        Node("Conv", ["image", "outside"], "patches", Numbers("strides", Patch, Patch)),
    ]);

    public static ProtoField Input(string name, ulong element, params int[] sides)
    {
        ProtoField shape = Message(TensorTypeShape, sides.Select(side => Message(ShapeDimension, Integer(DimensionValue, (ulong)side))));
        ProtoField type = Message(ValueInfoType, Message(TypeTensor, Integer(TensorTypeElement, element), shape));
        return Message(GraphInput, String(ValueInfoName, name), type);
    }

    public static string Write(string path, int[] inputShape, string output, int seed, ProtoField[] content)
    {
        ProtoField graph = Message(ModelGraph,
        [
            Tensor("weights", Float, [Channels, 3, Patch, Patch], MemoryMarshal.AsBytes(Weights(seed).AsSpan())),
            .. content,
            Input("image", Float, inputShape),
            Message(GraphOutput, String(ValueInfoName, output)),
        ]);

        // The format's version 8, and the operators' version 13.
        return TestPhotos.Write(path, Serialize([Integer(1, 8), Message(8, Integer(2, 13)), graph]));
    }

    public static ProtoField Patches(string input) => Node("Conv", [input, "weights"], "patches", Numbers("strides", Patch, Patch));

    public static ProtoField Node(string operation, string[] inputs, string output, params ProtoField[] attributes) =>
        Message(GraphNode,
            [.. inputs.Select(input => String(NodeInput, input)), String(NodeOutput, output), String(4, operation), .. attributes]);

    public static ProtoField Numbers(string name, params ulong[] values) =>
        Message(NodeAttribute, [String(1, name), .. values.Select(value => Integer(8, value)), Integer(20, 7)]);

    public static ProtoField Tensor(string name, ulong element, ulong[] shape, ReadOnlySpan<byte> values) =>
        Message(GraphInitializer,
            [.. shape.Select(side => Integer(1, side)), Integer(2, element), String(TensorName, name), Wrap(9, [values.ToArray()])]);
}
