using System.Buffers;
using System.Collections;
using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;
using SahFast.Records;

namespace SahFast.VectorData.Values;

/// <summary>A type's codec, and how to make a list of the type without reflection.</summary>
internal sealed record Scalar(Codec Codec, Func<IList> NewList);

/// <summary>The types that hold one value. Their names and bytes are part of the file format.</summary>
internal static class ScalarCodecs
{
    // No UTF-8 text starts with this byte. It marks the UTF-16 of a string with half a surrogate pair.
    private const byte Utf16Mark = 0xFF;

    private static readonly Comparer<object> NaturalOrder = Comparer<object>.Create((a, b) => ((IComparable)a).CompareTo(b));

    public static Codec Text { get; } = new()
    {
        Name = "string",
        Write = (bytes, value) => WriteText(bytes, (string)value),
        Read = ReadText,
        Order = Comparer<object>.Create((a, b) => string.CompareOrdinal((string)a, (string)b)),
        TiesAreIdentical = true,
        FieldType = FieldType.Text,
        ToField = value => Repaired((string)value),
        FromField = field => field.AsText(),
    };

    public static Dictionary<Type, Scalar> All { get; } = new(
    [
        Entry<string>(Text),
        Entry<Uri>(new Codec
        {
            Name = "uri",
            Write = (bytes, value) => WriteText(bytes, ((Uri)value).OriginalString),
            Read = bytes => new Uri(ReadText(bytes), UriKind.RelativeOrAbsolute),
            FieldType = FieldType.Text,
            ToField = value => ((Uri)value).OriginalString is var text && Repaired(text) == text ? text : null,
            FromField = field => new Uri(field.AsText(), UriKind.RelativeOrAbsolute),
        }),
        Integer<char>("char"),
        Integer<byte>("byte"),
        Integer<sbyte>("sbyte"),
        Integer<short>("short"),
        Integer<ushort>("ushort"),
        Integer<int>("int"),
        Integer<uint>("uint"),
        Integer<long>("long"),
        Integer<ulong>("ulong"),
        Entry<bool>(Plain<bool>("bool"), flag => flag, field => field.AsBoolean()),
        Entry<Guid>(Plain<Guid>("Guid"), guid => guid.ToString(), field => Guid.Parse(field.AsText())),
        Entry<float>(Plain<float>("float", tiesAreIdentical: false), real => (double)real, field => (float)field.AsReal()),
        Entry<double>(Plain<double>("double", tiesAreIdentical: false), real => real, field => field.AsReal()),
        Entry<decimal>(
            Stored<decimal, DecimalParts>("decimal", DecimalParts.Of, parts => parts.ToDecimal(), tiesAreIdentical: false),
            number => double.Parse(number.ToString(Invariant), Invariant),
            field => decimal.TryParse(field.AsReal().ToString(Invariant), NumberStyles.Float, Invariant, out decimal number) ? number : 0),
        Entry<TimeSpan>(
            Stored<TimeSpan, long>("TimeSpan", span => span.Ticks, ticks => new TimeSpan(ticks)),
            span => span.Ticks,
            field => new TimeSpan(field.AsInteger())),
        Entry<TimeOnly>(
            Stored<TimeOnly, long>("TimeOnly", time => time.Ticks, ticks => new TimeOnly(ticks)),
            time => time.Ticks,
            field => new TimeOnly(field.AsInteger())),
        Entry<DateOnly>(
            Stored<DateOnly, int>("DateOnly", date => date.DayNumber, DateOnly.FromDayNumber),
            date => new DateTimeOffset(date, TimeOnly.MinValue, TimeSpan.Zero),
            field => DateOnly.FromDateTime(field.AsInstant().UtcDateTime)),
        Entry<DateTime>(
            Stored<DateTime, Moment>(
                "DateTime",
                time => new Moment(time.Ticks, (short)time.Kind),
                moment => new DateTime(moment.Ticks, (DateTimeKind)moment.Zone),
                tiesAreIdentical: false),
            time => new DateTimeOffset(time.Ticks, TimeSpan.Zero),
            field => field.AsInstant().UtcDateTime),
        Entry<DateTimeOffset>(
            Stored<DateTimeOffset, Moment>(
                "DateTimeOffset",
                time => new Moment(time.Ticks, (short)time.TotalOffsetMinutes),
                moment => new DateTimeOffset(moment.Ticks, TimeSpan.FromMinutes(moment.Zone)),
                tiesAreIdentical: false),
            time => time,
            field => field.AsInstant()),
    ]);

    private static CultureInfo Invariant => CultureInfo.InvariantCulture;

    /// <summary>With U+FFFD for each half of a surrogate pair that is alone, since UTF-8 has no place for it.</summary>
    public static string Repaired(string text) =>
        text.AsSpan().ContainsAnyInRange('\uD800', '\uDFFF') ? Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(text)) : text;

    private static KeyValuePair<Type, Scalar> Entry<T>(Codec codec) => new(typeof(T), new Scalar(codec, () => new List<T>()));

    private static KeyValuePair<Type, Scalar> Entry<T>(Codec codec, Func<T, FieldValue> toField, Func<FieldValue, T> fromField)
        where T : struct => Entry<T>(codec with
        {
            FieldType = toField(default).Type,
            ToField = value => toField((T)value),
            FromField = field => fromField(field),
        });

    private static KeyValuePair<Type, Scalar> Integer<T>(string name)
        where T : unmanaged, IBinaryInteger<T> =>
        Entry<T>(Plain<T>(name), number => long.CreateSaturating(number), field => T.CreateTruncating(field.AsInteger()));

    private static Codec Plain<T>(string name, bool tiesAreIdentical = true)
        where T : unmanaged => Stored<T, T>(name, value => value, value => value, tiesAreIdentical);

    private static Codec Stored<T, TStored>(string name, Func<T, TStored> store, Func<TStored, T> restore, bool tiesAreIdentical = true)
        where T : struct
        where TStored : unmanaged => new()
        {
            Name = name,
            Write = (bytes, value) => bytes.AddRange(MemoryMarshal.AsBytes([store((T)value)])),
            Read = bytes => restore(MemoryMarshal.Read<TStored>(bytes)),
            Size = Unsafe.SizeOf<TStored>(),
            Default = default(T),
            Order = NaturalOrder,
            TiesAreIdentical = tiesAreIdentical,
        };

    private static void WriteText(List<byte> bytes, string text)
    {
        int start = bytes.Count;
        CollectionsMarshal.SetCount(bytes, start + Encoding.UTF8.GetByteCount(text));
        if (Utf8.FromUtf16(text, CollectionsMarshal.AsSpan(bytes)[start..], out _, out _, false) != OperationStatus.Done)
        {
            CollectionsMarshal.SetCount(bytes, start);
            bytes.Add(Utf16Mark);
            bytes.AddRange(MemoryMarshal.AsBytes(text.AsSpan()));
        }
    }

    private static string ReadText(ReadOnlySpan<byte> bytes) =>
        bytes is [Utf16Mark, .. var rest] ? new string(MemoryMarshal.Cast<byte, char>(rest)) : Encoding.UTF8.GetString(bytes);

    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    private readonly record struct Moment(long Ticks, short Zone);

    private readonly record struct DecimalParts(int Low, int Middle, int High, int Flags)
    {
        public static DecimalParts Of(decimal value)
        {
            int[] bits = decimal.GetBits(value);
            return new DecimalParts(bits[0], bits[1], bits[2], bits[3]);
        }

        public decimal ToDecimal() => new([Low, Middle, High, Flags]);
    }
}
