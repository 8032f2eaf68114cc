using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using SahFast.Records;
using SahFast.Server.Basics;

namespace SahFast.Server.Shards;

/// <summary>Values by name, such as an item's fields. They pass between senders, nodes and answers as the bytes of a JSON object.</summary>
[GenerateSerializer, Immutable, JsonConverter(typeof(ValuesJson))]
internal sealed record Values(byte[] Json)
{
    public static Values Of(IEnumerable<KeyValuePair<string, FieldValue>> values)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, new JsonWriterOptions { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            foreach ((string name, FieldValue value) in values)
            {
                json.WritePropertyName(name);
                value.WriteTo(json);
            }

            json.WriteEndObject();
        }

        return new Values(bytes.WrittenSpan.ToArray());
    }

    public static FieldColumn[] ColumnsOf(IEnumerable<Item> items) => FieldColumn.FromRows([.. items.Select(item => item.Fields?.Read())]);

    public OrderedDictionary<string, FieldValue> Read()
    {
        using var json = JsonDocument.Parse(Json);
        OrderedDictionary<string, FieldValue> values = new(StringComparer.Ordinal);
        try
        {
            foreach (JsonProperty member in json.RootElement.EnumerateObject())
            {
                values[member.Name] = FieldValue.FromJson(member.Value);
            }
        }
        catch (Exception exception) when (exception is InvalidOperationException or ArgumentException)
        {
            throw ProblemException.BadInput("A field's name or text is not valid Unicode.");
        }

        return values;
    }
}

internal sealed class ValuesJson : JsonConverter<Values>
{
    public override Values Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        using var json = JsonDocument.ParseValue(ref reader);
        return json.RootElement.ValueKind == JsonValueKind.Object
            ? new Values(JsonMarshal.GetRawUtf8Value(json.RootElement).ToArray())
            : throw new JsonException("It must be an object, of names and their values.");
    }

    public override void Write(Utf8JsonWriter writer, Values value, JsonSerializerOptions options) =>
        writer.WriteRawValue(value.Json, skipInputValidation: true);
}

/// <summary>A filter as its sender wrote it. Each node parses it once.</summary>
[GenerateSerializer, Immutable]
internal sealed record Condition(string Text, Values? Parameters)
{
    [NonSerialized]
    private Filter? _filter;

    public Filter Parse() => _filter ??= Filter.Parse(Text, Parameters?.Read());
}
