using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using SahFast.Records;

namespace SahFast.DataFiles.Cells;

/// <summary>A number with all the digits that the file gives it.</summary>
internal sealed record Numeral(string Text)
{
    public static Numeral OfDecimal(BigInteger unscaled, long scale)
    {
        if (Math.Abs(scale) > 100)
        {
            throw new InvalidDataException($"is damaged: a decimal has the scale {scale}");
        }

        int places = (int)Math.Max(scale, 0);
        string digits = (BigInteger.Abs(unscaled) * BigInteger.Pow(10, (int)Math.Max(-scale, 0)))
            .ToString(CultureInfo.InvariantCulture).PadLeft(places + 1, '0');
        return new Numeral($"{(unscaled.Sign < 0 ? "-" : "")}{(places == 0 ? digits : digits.Insert(digits.Length - places, "."))}");
    }
}

/// <summary>
/// One value of a table, alike in every format: null, string, long, double, bool, <see cref="Numeral"/>, DateTimeOffset, DateOnly,
/// byte[], a List of cells, or an OrderedDictionary of them.
/// </summary>
internal static class Cell
{
    private static readonly JsonWriterOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static object OfUnsigned(ulong value) =>
        value <= long.MaxValue ? (long)value : new Numeral(value.ToString(CultureInfo.InvariantCulture));

    /// <summary>By its shortest spelling, so that 0.1f equals the 0.1 of a filter.</summary>
    public static double OfSingle(float value) => double.Parse(value.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>Databases write infinity as the largest count, so those out of range become the first or last instant.</summary>
    public static DateTimeOffset OfTimestamp(Int128 count, long perSecond) => new((long)Int128.Clamp(
        DateTime.UnixEpoch.Ticks + (count * TimeSpan.TicksPerSecond / perSecond), 0, DateTime.MaxValue.Ticks), TimeSpan.Zero);

    public static DateOnly OfDays(long days) => DateOnly.FromDateTime(OfTimestamp((Int128)days * TimeSpan.SecondsPerDay, 1).DateTime);

    public static string OfTime(long count, long perSecond) =>
        OfTimestamp(count, perSecond).ToString("HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture);

    public static string OfUuid(ReadOnlySpan<byte> bytes) => new Guid(bytes, bigEndian: true).ToString();

    /// <summary>As an entry of a list of names or ids. A key of type DECIMAL(38, 10) has a fraction of zeros.</summary>
    public static string? EntryOf(object? cell) => cell switch
    {
        null or double.NaN => null,
        byte[] bytes => Encoding.UTF8.GetString(bytes),
        bool truth => truth ? "1" : "0",
        Numeral { Text: var text } when text.Split('.') is [var whole, var fraction] && !fraction.AsSpan().ContainsAnyExcept('0') => whole,
        _ => TextOf(cell),
    };

    /// <summary>Text as it is, and anything else as JSON spells it.</summary>
    public static string TextOf(object cell) => cell switch
    {
        string text => text,
        Numeral numeral => numeral.Text,
        bool truth => truth ? "true" : "false",
        DateTimeOffset instant => Instants.Format(instant),
        DateOnly day => day.ToString("O", CultureInfo.InvariantCulture),
        byte[] bytes => Utf8.IsValid(bytes) ? Encoding.UTF8.GetString(bytes) : Convert.ToBase64String(bytes),
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        _ => JsonOf(cell),
    };

    public static string JsonOf(object? cell)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(bytes, Readable))
        {
            Write(writer, cell);
        }

        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    /// <summary>A list of reals or decimals.</summary>
    public static float[] VectorOf(object? cell, long row) =>
    [
        .. (cell as List<object?> ?? [null]).Select(value => value switch
        {
            double real => (float)real,
            Numeral numeral => float.Parse(numeral.Text, CultureInfo.InvariantCulture),
            _ => throw new InvalidDataException($"row {row} (counted from 0) is null, or holds a null"),
        }),
    ];

    private static void Write(Utf8JsonWriter writer, object? cell)
    {
        switch (cell)
        {
            case null:
            case double real when !double.IsFinite(real):
                writer.WriteNullValue();
                break;
            case long or double or bool or Numeral:
                writer.WriteRawValue(TextOf(cell));
                break;
            case List<object?> items:
                writer.WriteStartArray();
                items.ForEach(item => Write(writer, item));
                writer.WriteEndArray();
                break;
            case OrderedDictionary<string, object?> members:
                writer.WriteStartObject();
                foreach ((string name, object? member) in members)
                {
                    writer.WritePropertyName(name);
                    Write(writer, member);
                }

                writer.WriteEndObject();
                break;
            default:
                writer.WriteStringValue(TextOf(cell));
                break;
        }
    }
}
