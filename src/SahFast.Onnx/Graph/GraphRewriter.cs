using static SahFast.Onnx.Graph.OnnxFields;

namespace SahFast.Onnx.Graph;

/// <summary>Replaces the nodes and tensors of a graph or function, those in the bodies of its branches and loops included.</summary>
/// <param name="nodes">What stands in a node's place.</param>
/// <param name="tensor">What stands in a tensor's place.</param>
internal sealed class GraphRewriter(Func<ProtoField, IEnumerable<ProtoField>> nodes, Func<ProtoField, ProtoField> tensor)
{
    public IEnumerable<ProtoField> Graph(IEnumerable<ProtoField> fields) => fields.SelectMany(field => field.Number switch
    {
        GraphNode => Node(field),
        GraphInitializer => [tensor(field)],
        _ => [field],
    });

    public ProtoField Function(ProtoField function) =>
        ProtoField.Message(function.Number, function.Fields.SelectMany(field => field.Number == FunctionNode ? Node(field) : [field]));

    private IEnumerable<ProtoField> Node(ProtoField node) =>
        nodes(node.With(field => field.Number == NodeAttribute ? field.With(AttributePart) : field));

    private ProtoField AttributePart(ProtoField part) => part.Number switch
    {
        AttributeTensor or AttributeTensors => tensor(part),
        AttributeGraph or AttributeGraphs => ProtoField.Message(part.Number, Graph(part.Fields)),
        _ => part,
    };
}
