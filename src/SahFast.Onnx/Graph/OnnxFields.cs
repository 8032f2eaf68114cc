namespace SahFast.Onnx.Graph;

/// <summary>Field numbers from onnx.proto, each named for its message and field.</summary>
internal static class OnnxFields
{
    public const int ModelGraph = 7, ModelFunction = 25;
    public const int FunctionNode = 7;
    public const int GraphNode = 1, GraphInitializer = 5, GraphInput = 11, GraphOutput = 12, GraphValueInfo = 13;
    public const int NodeInput = 1, NodeOutput = 2, NodeName = 3, NodeOperation = 4, NodeAttribute = 5;
    public const int AttributeName = 1, AttributeText = 4, AttributeTensor = 5, AttributeGraph = 6;
    public const int AttributeIntegers = 8, AttributeTensors = 10, AttributeGraphs = 11, AttributeType = 20;
    public const int TensorSides = 1, TensorElement = 2, TensorName = 8, TensorBytes = 9, TensorExternalData = 13, TensorLocation = 14;
    public const int EntryKey = 1, EntryValue = 2;
    public const int ValueInfoName = 1, ValueInfoType = 2;
    public const int TypeTensor = 1;
    public const int TensorTypeElement = 1, TensorTypeShape = 2;
    public const int ShapeDimension = 1;
    public const int DimensionValue = 1, DimensionName = 2;

    /// <summary>Element types.</summary>
    public const int Float = 1, Byte8 = 2, Integer64 = 7, Half16 = 10;

    /// <summary>The type of an attribute that holds a tensor.</summary>
    public const int TensorAttribute = 4;

    /// <summary>The location of a tensor whose values are in another file.</summary>
    public const int External = 1;
}
