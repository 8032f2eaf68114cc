using System.Buffers;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace SahFast.Server.Http;

/// <summary>Reads a vector as a list of numbers, or as base64 of little-endian float32. Reading it is much of a search's cost.</summary>
internal sealed class VectorJson : JsonConverter<float[]>
{
    /// <summary>The key in an exception's data of the index that is wrong, in brackets.</summary>
    public const string Element = "element";

    private const int MostDigits = 19;

    // The bits of a double that a float lacks, and their value where it lies halfway between two floats.
    private const long DroppedBits = (1L << 29) - 1;
    private const long Halfway = 1L << 28;

    // These are exact in a double.
    private static readonly double[] PowersOfTen =
        [.. Enumerable.Range(0, 23).Select(power => double.Parse($"1e{power}", CultureInfo.InvariantCulture))];

    /// <summary>
    /// Gives just what <see cref="float.Parse(string)"/> would, or false. It divides in double, which errs by less than two of that
    /// type's last places; so the float is certain unless the quotient lies that near to halfway.
    /// </summary>
    /// <param name="number">A valid JSON number.</param>
    /// <param name="value">Its value.</param>
    public static bool TryParseQuickly(ReadOnlySpan<byte> number, out float value)
    {
        bool isNegative = number[0] == '-';
        ulong digits = 0;
        int at = isNegative ? 1 : 0, point = number.Length - 1, significant = 0;
        value = 0;
        for (; at < number.Length; at++)
        {
            uint digit = (uint)(number[at] - '0');
            if (digit <= 9)
            {
                digits = (digits * 10) + digit;
                significant += digits != 0 || significant > 0 ? 1 : 0;
            }
            else if (number[at] == '.')
            {
                point = at;
            }
            else
            {
                return false;
            }
        }

        int decimals = number.Length - 1 - point;
        if (significant > MostDigits || decimals >= PowersOfTen.Length)
        {
            return false;
        }

        double quotient = digits / PowersOfTen[decimals];
        value = (float)(isNegative ? -quotient : quotient);
        return Math.Abs((BitConverter.DoubleToInt64Bits(quotient) & DroppedBits) - Halfway) > 4;
    }

    public override float[] Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.TokenType switch
    {
        JsonTokenType.StartArray => ReadList(ref reader),
        JsonTokenType.String when reader.TryGetBytesFromBase64(out byte[]? bytes) && bytes.Length % sizeof(float) == 0 =>
            MemoryMarshal.Cast<byte, float>(bytes).ToArray(),
        _ => throw new JsonException("A vector is a list of numbers, or base64 of little-endian float32."),
    };

    public override void Write(Utf8JsonWriter writer, float[] value, JsonSerializerOptions options)
    {
        writer.WriteStartArray();
        Array.ForEach(value, writer.WriteNumberValue);
        writer.WriteEndArray();
    }

    private static float[] ReadList(ref Utf8JsonReader reader)
    {
        float[] values = ArrayPool<float>.Shared.Rent(Basics.Limits.MaxFilter);
        try
        {
            int count = 0;
            for (; reader.Read() && reader.TokenType != JsonTokenType.EndArray; count++)
            {
                if (count == values.Length || !TryRead(ref reader, out values[count]))
                {
                    string fault = count == values.Length ? "The vector is longer than any index's." : "A vector's values are numbers.";
                    throw new JsonException(fault) { Data = { [Element] = $"[{count}]" } };
                }
            }

            return values[..count];
        }
        finally
        {
            ArrayPool<float>.Shared.Return(values);
        }
    }

    private static bool TryRead(ref Utf8JsonReader reader, out float value)
    {
        value = 0;
        return reader.TokenType == JsonTokenType.Number
            ? TryParseQuickly(reader.ValueSpan, out value) || reader.TryGetSingle(out value)
            : reader.TokenType == JsonTokenType.String
                && float.TryParse(reader.GetString(), NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }
}
