using System.Text.Json;
using SahFast.Records;
using SahFast.Search;

namespace SahFast.Native;

/// <summary>The parts of the JSON that sahfast.h describes.</summary>
internal static class JsonWriting
{
    public static void WriteChoice<T>(this Utf8JsonWriter writer, string name, T? value)
        where T : struct, Enum =>
        writer.WriteString(name, value is { } chosen ? JsonNamingPolicy.CamelCase.ConvertName($"{chosen}") : null);

    public static void WriteOptional(this Utf8JsonWriter writer, string name, double? value)
    {
        writer.WritePropertyName(name);
        ((FieldValue)(value ?? double.NaN)).WriteTo(writer);
    }

    public static void WriteTexts(this Utf8JsonWriter writer, string name, IEnumerable<string> texts)
    {
        writer.WritePropertyName(name);
        FieldValue.FromList(texts).WriteTo(writer);
    }

    public static void WriteTypes(this Utf8JsonWriter writer, IndexSnapshot snapshot, IEnumerable<string> fields)
    {
        writer.WriteStartObject("types");
        foreach (string field in fields)
        {
            writer.WriteChoice<FieldType>(field, snapshot.Fields.TryGetValue(field, out FieldType type)
                ? type
                : throw new ArgumentException($"The index has no field '{field}' to select."));
        }

        writer.WriteEndObject();
    }

    public static void WriteRecords(this Utf8JsonWriter writer, IndexSnapshot snapshot, IEnumerable<long> ids, nint select, nuint length)
    {
        string[] fields = select == 0 ? [.. snapshot.Fields.Keys] : [.. Pointers.Texts(select, length, nameof(select)).Distinct()];
        var values = new FieldValue[fields.Length];
        writer.WriteTypes(snapshot, fields);
        writer.WriteStartArray("items");
        foreach (long id in ids)
        {
            if (!snapshot.TryGetFields(id, fields, values))
            {
                writer.WriteNullValue();
                continue;
            }

            writer.WriteStartObject();
            writer.WriteNumber("id", id);
            writer.WriteString("name", snapshot.GetName(id));
            writer.WriteStartObject("fields");
            foreach ((string field, FieldValue value) in fields.Zip(values).Where(pair => !pair.Second.IsNull))
            {
                writer.WritePropertyName(field);
                value.WriteTo(writer);
            }

            writer.WriteEndObject();
            writer.WriteEndObject();
        }

        writer.WriteEndArray();
    }
}
