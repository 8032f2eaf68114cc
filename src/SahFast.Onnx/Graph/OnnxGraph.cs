using static SahFast.Onnx.Graph.OnnxFields;

namespace SahFast.Onnx.Graph;

/// <summary>An ONNX file with one image input, from which a copy is cut that ends at a chosen layer and takes a chosen size.</summary>
internal sealed class OnnxGraph
{
    private const int LayersToSuggest = 12;

    private readonly List<ProtoField> _model;
    private readonly List<ProtoField> _graph;
    private readonly ProtoField[] _nodes;

    public OnnxGraph(ReadOnlyMemory<byte> file)
    {
        _model = ProtoField.Parse(file);
        _graph = ProtoField.Parse(_model.FindLast(field => field.Number == ModelGraph).Payload);
        _nodes = [.. Fields(GraphNode)];
        if (_nodes.Length == 0)
        {
            throw ProtoField.Damaged();
        }

        HashSet<string> weights = [.. Fields(GraphInitializer).Select(NameOf)];
        ProtoField input = Fields(GraphInput).FirstOrDefault(field => !weights.Contains(NameOf(field)) && ShapeOf(field).Length == 4);
        long[] shape = ShapeOf(input);
        if (shape is not ([_, 3 or 0, _, _] or [_, _, _, 3]) || TensorTypeOf(input).Single(TensorTypeElement).Value != Float)
        {
            throw new InvalidDataException("has no float32 image input of shape N×3×H×W or N×H×W×3");
        }

        InputName = NameOf(input);
        ChannelsLast = shape[3] == 3 && shape[1] != 3;
        InputSize = shape[2] is > 0 and <= int.MaxValue ? (int)shape[2] : null;
        FirstOutput = Fields(GraphOutput).FirstOrDefault().Single(ValueInfoName).Text;
    }

    public string InputName { get; }

    public bool ChannelsLast { get; }

    /// <summary>The side that the file fixes, if it fixes one.</summary>
    public int? InputSize { get; }

    public string FirstOutput { get; }

    /// <summary>
    /// The network up to <paramref name="layer"/>, for one square picture of the given side or, without one, of any shape.
    /// </summary>
    public byte[] Cut(string layer, int? side)
    {
        HashSet<string> needed = NeededFor(layer);
        IEnumerable<ProtoField> kept = _graph.Where(field => field.Number switch
        {
            GraphNode => Names(field, NodeOutput).Any(needed.Contains),
            GraphInitializer or GraphInput => needed.Contains(NameOf(field)) && NameOf(field) != InputName,
            GraphOutput or GraphValueInfo => false,
            _ => true,
        });
        ProtoField output = ProtoField.Message(GraphOutput, ProtoField.String(ValueInfoName, layer));
        ProtoField graph = ProtoField.Message(ModelGraph, [ImageInput(side), .. kept, output]);
        return ProtoField.Serialize([.. _model.Where(field => field.Number != ModelGraph), graph]);
    }

    private static IEnumerable<string> Names(ProtoField node, int number) =>
        node.All(number).Select(field => field.Text).Where(name => name.Length > 0);

    private static string NameOf(ProtoField field) => field.Single(field.Number == GraphInitializer ? TensorName : ValueInfoName).Text;

    private static ProtoField TensorTypeOf(ProtoField value) => value.Single(ValueInfoType).Single(TypeTensor);

    private static long[] ShapeOf(ProtoField value) =>
        [.. TensorTypeOf(value).Single(TensorTypeShape).All(ShapeDimension).Select(side => (long)side.Single(DimensionValue).Value)];

    private IEnumerable<ProtoField> Fields(int number) => _graph.Where(field => field.Number == number);

    private HashSet<string> NeededFor(string layer)
    {
        string[] layers = [.. _nodes.SelectMany(node => Names(node, NodeOutput))];
        if (!layers.Contains(layer))
        {
            throw new InvalidDataException($"has no layer \"{layer}\"; its last are {string.Join(", ", layers.TakeLast(LayersToSuggest))}");
        }

        // Nodes stand in the order of evaluation, so one pass from the end finds all that the layer depends on.
        HashSet<string> needed = [layer];
        foreach (ProtoField node in Enumerable.Reverse(_nodes).Where(node => Names(node, NodeOutput).Any(needed.Contains)))
        {
            // The body of a branch or loop may read any earlier value without listing it.
            if (node.All(NodeAttribute).Any(attribute => attribute.All(AttributeGraph).Any()))
            {
                needed.UnionWith(layers.Concat(Fields(GraphInitializer).Select(NameOf)));
            }

            needed.UnionWith(Names(node, NodeInput));
        }

        return needed;
    }

    private ProtoField ImageInput(int? side)
    {
        static ProtoField Fixed(int length) => ProtoField.Message(ShapeDimension, ProtoField.Integer(DimensionValue, (ulong)length));
        ProtoField Side(string name) =>
            side is { } length ? Fixed(length) : ProtoField.Message(ShapeDimension, ProtoField.String(DimensionName, name));

        ProtoField shape = ChannelsLast
            ? ProtoField.Message(TensorTypeShape, Fixed(1), Side("height"), Side("width"), Fixed(3))
            : ProtoField.Message(TensorTypeShape, Fixed(1), Fixed(3), Side("height"), Side("width"));
        ProtoField tensor = ProtoField.Message(TypeTensor, ProtoField.Integer(TensorTypeElement, Float), shape);
        return ProtoField.Message(GraphInput, ProtoField.String(ValueInfoName, InputName), ProtoField.Message(ValueInfoType, tensor));
    }
}
