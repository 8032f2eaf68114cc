using System.Runtime.InteropServices;
using static SahFast.Onnx.Graph.OnnxFields;
using static SahFast.Onnx.Graph.ProtoField;

namespace SahFast.Onnx.Graph;

/// <summary>
/// ONNX Runtime divides by zero, which ends the process, when a pooling window is larger than its map. So a map is first reshaped:
/// to its own shape if it is large enough, and otherwise to a larger one, which is an ordinary error.
/// </summary>
internal static class PoolingGuard
{
    /// <summary>Part of the name of the node that fails, and so of the runtime's message.</summary>
    public const string Marker = "sahfast-window-guard";

    /// <summary>The node, after those that guard it if it needs any.</summary>
    public static IEnumerable<ProtoField> Around(ProtoField node)
    {
        long[] least = node.Single(NodeOperation).Text is "AveragePool" or "MaxPool" or "LpPool" ? LeastSides(node) : [];
        if (!least.Any(side => side > 1))
        {
            return [node];
        }

        string map = node.All(NodeInput).FirstOrDefault().Text;
        string prefix = $"{Marker}/{node.Single(NodeOutput).Text}/";
        ProtoField Step(string operation, string output, string[] inputs, params ProtoField[] attributes) => Message(node.Number,
        [
            .. inputs.Select(input => String(NodeInput, input)),
            String(NodeOutput, prefix + output), String(NodeName, prefix + output), String(NodeOperation, operation), .. attributes,
        ]);

        // In whole numbers, least / (side + 1) is 0 just when the side is long enough.
        return
        [
            Step("Constant", "least", [], Value([0, 0, .. least])),
            Step("Constant", "ones", [], Value([.. Enumerable.Repeat(1L, least.Length + 2)])),
            Step("Shape", "shape", [map]),
            Step("Add", "next", [prefix + "shape", prefix + "ones"]),
            Step("Div", "lack", [prefix + "least", prefix + "next"]),
            Step("Add", "wanted", [prefix + "shape", prefix + "lack"]),
            Step("Reshape", "map", [map, prefix + "wanted"]),
            node.With(field => field.Number == NodeInput ? String(NodeInput, prefix + "map") : field),
        ];
    }

    private static long[] LeastSides(ProtoField node)
    {
        ProtoField Attribute(string name) => node.All(NodeAttribute).FirstOrDefault(field => field.Single(AttributeName).Text == name);
        long Setting(string name, int at, long usual) => Attribute(name).Integers(AttributeIntegers).Skip(at).FirstOrDefault(usual);

        long[] window = [.. Attribute("kernel_shape").Integers(AttributeIntegers)];
        if (Attribute("auto_pad").Single(AttributeText).Text.StartsWith("SAME", StringComparison.Ordinal))
        {
            return [];
        }

        // The runtime lets a window overhang by less than a stride.
        return
        [
            .. window.Select((side, axis) => Math.Max(0, ((side - 1) * Setting("dilations", axis, 1)) + 2
                - Setting("pads", axis, 0) - Setting("pads", window.Length + axis, 0) - Setting("strides", axis, 1))),
        ];
    }

    private static ProtoField Value(long[] values) => Message(
        NodeAttribute,
        String(AttributeName, "value"),
        Message(
            AttributeTensor,
            Integer(TensorSides, (ulong)values.Length),
            Integer(TensorElement, Integer64),
            Wrap(TensorBytes, [MemoryMarshal.AsBytes(values.AsSpan()).ToArray()])),
        Integer(AttributeType, TensorAttribute));
}
