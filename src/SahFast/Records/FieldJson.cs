using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace SahFast.Records;

/// <summary>Field values to and from JSON, the same for every host.</summary>
internal static class FieldJson
{
    public static JsonWriterOptions Readable => new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static FieldValue Read(JsonElement json) => json.ValueKind switch
    {
        JsonValueKind.Null or JsonValueKind.Undefined => default(FieldValue),
        JsonValueKind.True or JsonValueKind.False => json.GetBoolean(),
        JsonValueKind.String => TextOf(json),
        JsonValueKind.Number when json.TryGetInt64(out long integer) => integer,
        JsonValueKind.Number when JsonMarshal.GetRawUtf8Value(json).ContainsAny(".eE"u8) =>
            double.Parse(JsonMarshal.GetRawUtf8Value(json), CultureInfo.InvariantCulture),
        JsonValueKind.Array when json.EnumerateArray().All(element => element.ValueKind == JsonValueKind.String) =>
            FieldValue.FromList(json.EnumerateArray().Select(TextOf)),
        JsonValueKind.Array when json.EnumerateArray().All(IsInteger) =>
            FieldValue.FromList(json.EnumerateArray().Select(element => element.GetInt64())),
        _ => FieldValue.OfCheckedJson(json.GetRawText()),
    };

    public static void Write(FieldValue value, Utf8JsonWriter writer)
    {
        switch (value.Type)
        {
            case FieldType.Null:
                writer.WriteNullValue();
                break;
            case FieldType.Text or FieldType.Instant:
                writer.WriteStringValue(value.ToString());
                break;
            case FieldType.Integer:
                writer.WriteNumberValue(value.AsInteger());
                break;
            case FieldType.Real:
                writer.WriteRawValue(FormatReal(value.AsReal()), skipInputValidation: true);
                break;
            case FieldType.Boolean:
                writer.WriteBooleanValue(value.AsBoolean());
                break;
            case FieldType.Json:
                // JSON has line ends only between tokens, and they would break a file of one value a line.
                writer.WriteRawValue(value.AsText().Replace('\n', ' ').Replace('\r', ' '), skipInputValidation: true);
                break;
            default:
                writer.WriteStartArray();
                Array.ForEach(value.Elements(), element => Write(element, writer));
                writer.WriteEndArray();
                break;
        }
    }

    /// <summary>The shortest form that reads back as this real, and not as an integer.</summary>
    public static string FormatReal(double value)
    {
        string text = double.IsFinite(value) ? value.ToString("R", CultureInfo.InvariantCulture) : value < 0 ? "-1e999" : "1e999";
        return text.AsSpan().ContainsAny(".eE") ? text : text + ".0";
    }

    private static bool IsInteger(JsonElement json) => json.ValueKind == JsonValueKind.Number && json.TryGetInt64(out _);

    private static string TextOf(JsonElement json)
    {
        try
        {
            return json.GetString()!;
        }
        catch (InvalidOperationException exception)
        {
            throw new ArgumentException("A field's text is not valid Unicode.", exception);
        }
    }
}
