namespace SahFast.Onnx.Graph;

/// <summary>Field numbers from onnx.proto, each named for its message and field.</summary>
internal static class OnnxFields
{
    public const int ModelGraph = 7;
    public const int GraphNode = 1, GraphInitializer = 5, GraphInput = 11, GraphOutput = 12, GraphValueInfo = 13;
    public const int NodeInput = 1, NodeOutput = 2, NodeAttribute = 5;
    public const int AttributeGraph = 6;
    public const int TensorName = 8;
    public const int ValueInfoName = 1, ValueInfoType = 2;
    public const int TypeTensor = 1;
    public const int TensorTypeElement = 1, TensorTypeShape = 2;
    public const int ShapeDimension = 1;
    public const int DimensionValue = 1, DimensionName = 2;

    /// <summary>The element type float32.</summary>
    public const int Float = 1;
}
