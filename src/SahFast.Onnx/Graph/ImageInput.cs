using static SahFast.Onnx.Graph.OnnxFields;
using static SahFast.Onnx.Graph.ProtoField;

namespace SahFast.Onnx.Graph;

/// <summary>The input through which a network takes pictures. A length that the file leaves open is null.</summary>
internal sealed record ImageInput(string Name, bool ChannelsLast, int? Batch, int? Height, int? Width)
{
    /// <summary>A graph's input, or null if it is not for float32 colour pictures.</summary>
    public static ImageInput? Of(ProtoField input)
    {
        string name = input.Single(ValueInfoName).Text;
        return TensorTypeOf(input).Single(TensorTypeElement).Value != Float ? null : ShapeOf(input) switch
        {
            [var batch, var height and not 3, var width, 3] => new(name, ChannelsLast: true, batch, height, width),
            [var batch, 3 or null, var height, var width] => new(name, ChannelsLast: false, batch, height, width),
            _ => null,
        };
    }

    /// <summary>Any input's name, shape and type, for a message.</summary>
    public static string Describe(ProtoField input)
    {
        string type = TensorTypeOf(input).Single(TensorTypeElement).Value switch
        {
            Float => "float32",
            Byte8 => "uint8",
            Integer64 => "int64",
            Half16 => "float16",
            _ => "another type",
        };
        IEnumerable<string> sides = ShapeOf(input).Select(side => side is null ? "?" : $"{side}");
        return $"\"{input.Single(ValueInfoName).Text}\" ({$"{string.Join('×', sides)} {type}".TrimStart()})";
    }

    public ProtoField ToField()
    {
        static ProtoField Side(int? length, string name) =>
            Message(ShapeDimension, length is null ? String(DimensionName, name) : Integer(DimensionValue, (ulong)length));

        ProtoField[] picture = [Side(Height, "height"), Side(Width, "width")];
        ProtoField[] sides = ChannelsLast ? [.. picture, Side(3, "")] : [Side(3, ""), .. picture];
        ProtoField shape = Message(TensorTypeShape, [Side(Batch, "batch"), .. sides]);
        ProtoField tensor = Message(TypeTensor, Integer(TensorTypeElement, Float), shape);
        return Message(GraphInput, String(ValueInfoName, Name), Message(ValueInfoType, tensor));
    }

    private static ProtoField TensorTypeOf(ProtoField value) => value.Single(ValueInfoType).Single(TypeTensor);

    private static int?[] ShapeOf(ProtoField value) =>
    [
        .. TensorTypeOf(value).Single(TensorTypeShape).All(ShapeDimension).Select(side => side.Single(DimensionValue).Value)
            .Select(length => length is > 0 and <= int.MaxValue ? (int?)length : null),
    ];
}
