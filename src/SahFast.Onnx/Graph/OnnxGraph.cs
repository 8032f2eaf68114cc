using static SahFast.Onnx.Graph.OnnxFields;

namespace SahFast.Onnx.Graph;

/// <summary>The part of an ONNX file that leads from an image input to a chosen layer.</summary>
internal sealed class OnnxGraph
{
    private const int LayersToSuggest = 12;

    private readonly List<ProtoField> _model;
    private readonly List<ProtoField> _graph;
    private readonly ProtoField[] _nodes;
    private readonly HashSet<string> _needed;

    /// <param name="file">The network.</param>
    /// <param name="layer">Any value of its graph; by default its first output.</param>
    public OnnxGraph(ReadOnlyMemory<byte> file, string? layer)
    {
        _model = ProtoField.Parse(file);
        _graph = _model.FindLast(field => field.Number == ModelGraph).Fields;
        _nodes = [.. Fields(GraphNode)];
        if (_nodes.Length == 0)
        {
            throw ProtoField.Damaged();
        }

        Layer = layer ?? NameOf(Fields(GraphOutput).FirstOrDefault());
        string[] layers = [.. _nodes.SelectMany(node => Names(node, NodeOutput))];
        if (!layers.Contains(Layer))
        {
            throw new InvalidDataException($"has no layer \"{Layer}\"; its last are {Suggest(layers)}");
        }

        // Nodes stand in the order of evaluation, so one pass from the end finds all that the layer depends on.
        _needed = [Layer];
        foreach (ProtoField node in Enumerable.Reverse(_nodes).Where(node => Names(node, NodeOutput).Any(_needed.Contains)))
        {
            _needed.UnionWith(Reads(node));
        }

        Input = ChooseInput();
    }

    public string Layer { get; }

    public ImageInput Input { get; }

    /// <summary>The network without what the layer does not need, for an input of the given shape.</summary>
    public byte[] Cut(ImageInput input, ExternalWeights weights)
    {
        IEnumerable<ProtoField> kept = _graph.Where(field => field.Number switch
        {
            GraphNode => Names(field, NodeOutput).Any(_needed.Contains),
            GraphInitializer or GraphInput => _needed.Contains(NameOf(field)) && NameOf(field) != Input.Name,
            GraphOutput or GraphValueInfo => false,
            _ => true,
        });
        var rewriter = new GraphRewriter(PoolingGuard.Around, weights.Relocate);
        ProtoField output = ProtoField.Message(GraphOutput, ProtoField.String(ValueInfoName, Layer));
        ProtoField graph = ProtoField.Message(ModelGraph, [input.ToField(), .. rewriter.Graph(kept), output]);
        IEnumerable<ProtoField> rest = _model.Where(field => field.Number != ModelGraph)
            .Select(field => field.Number == ModelFunction ? rewriter.Function(field) : field);
        return ProtoField.Serialize([.. rest, graph]);
    }

    private static string Suggest(IEnumerable<string> layers) => string.Join(", ", layers.TakeLast(LayersToSuggest));

    private static IEnumerable<string> Names(ProtoField node, int number) =>
        node.All(number).Select(field => field.Text).Where(name => name.Length > 0);

    private static string NameOf(ProtoField field) => field.Single(field.Number == GraphInitializer ? TensorName : ValueInfoName).Text;

    // The body of a branch or loop may read any earlier value without the node's listing it.
    private static IEnumerable<string> Reads(ProtoField node, int depth = 0)
    {
        const int DeepestNesting = 32;
        IEnumerable<string> FromOutside(ProtoField body)
        {
            IEnumerable<string> own = body.All(GraphInput).Concat(body.All(GraphInitializer)).Select(NameOf)
                .Concat(body.All(GraphNode).SelectMany(inner => Names(inner, NodeOutput)));
            return body.All(GraphNode).SelectMany(inner => Reads(inner, depth + 1))
                .Concat(body.All(GraphOutput).Select(NameOf)).Except(own);
        }

        return depth > DeepestNesting ? throw ProtoField.Damaged() : Names(node, NodeInput).Concat(node.All(NodeAttribute)
            .SelectMany(attribute => attribute.All(AttributeGraph).Concat(attribute.All(AttributeGraphs))).SelectMany(FromOutside));
    }

    private IEnumerable<ProtoField> Fields(int number) => _graph.Where(field => field.Number == number);

    private ImageInput ChooseInput()
    {
        HashSet<string> weights = [.. Fields(GraphInitializer).Select(NameOf)];
        ProtoField[] inputs = [.. Fields(GraphInput).Where(field => !weights.Contains(NameOf(field)))];
        IEnumerable<ProtoField> neededFirst = inputs.OrderBy(field => !_needed.Contains(NameOf(field)));
        ImageInput image = neededFirst.Select(ImageInput.Of).OfType<ImageInput>().FirstOrDefault()
            ?? throw new InvalidDataException("has no float32 image input of shape N×3×H×W or N×H×W×3; "
                + $"it takes {string.Join(", ", inputs.Select(ImageInput.Describe).DefaultIfEmpty("nothing"))}");
        ProtoField[] others = [.. inputs.Where(field => NameOf(field) != image.Name)];
        string[] lacking = [.. others.Where(field => _needed.Contains(NameOf(field))).Select(ImageInput.Describe)];
        if (lacking.Length == 0 && _needed.Contains(image.Name))
        {
            return image;
        }

        string need = lacking.Length > 0 ? $"needs {string.Join(" and ", lacking)} beside the picture" : "ignores the picture";
        string[] usable = [.. DependingOn([image.Name]).Except(DependingOn(others.Select(NameOf)))];
        string[] outputs = [.. Fields(GraphOutput).Select(NameOf).Intersect(usable)];
        string advice = usable.Length == 0 ? "" : $"; layers that need only the picture: {Suggest(usable.Except(outputs).Concat(outputs))}";
        throw new InvalidDataException($"its layer \"{Layer}\" {need}{advice}");
    }

    private List<string> DependingOn(IEnumerable<string> inputs)
    {
        HashSet<string> reached = [.. inputs];
        return [.. _nodes.Where(node => Reads(node).Any(reached.Contains)).SelectMany(node => Names(node, NodeOutput)).Where(reached.Add)];
    }
}
