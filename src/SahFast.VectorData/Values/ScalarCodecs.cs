using System.Buffers;
using System.Collections;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Unicode;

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
    };

    public static Dictionary<Type, Scalar> All { get; } = new(
    [
        Entry<string>(Text),
        Entry<Uri>(new Codec
        {
            Name = "uri",
            Write = (bytes, value) => WriteText(bytes, ((Uri)value).OriginalString),
            Read = bytes => new Uri(ReadText(bytes), UriKind.RelativeOrAbsolute),
        }),
        Plain<bool>("bool"),
        Plain<char>("char"),
        Plain<byte>("byte"),
        Plain<sbyte>("sbyte"),
        Plain<short>("short"),
        Plain<ushort>("ushort"),
        Plain<int>("int"),
        Plain<uint>("uint"),
        Plain<long>("long"),
        Plain<ulong>("ulong"),
        Plain<Guid>("Guid"),
        Plain<float>("float", tiesAreIdentical: false),
        Plain<double>("double", tiesAreIdentical: false),
        Stored<decimal, DecimalParts>("decimal", DecimalParts.Of, parts => parts.ToDecimal(), tiesAreIdentical: false),
        Stored<TimeSpan, long>("TimeSpan", span => span.Ticks, ticks => new TimeSpan(ticks)),
        Stored<TimeOnly, long>("TimeOnly", time => time.Ticks, ticks => new TimeOnly(ticks)),
        Stored<DateOnly, int>("DateOnly", date => date.DayNumber, DateOnly.FromDayNumber),
        Stored<DateTime, Moment>(
            "DateTime",
            time => new Moment(time.Ticks, (short)time.Kind),
            moment => new DateTime(moment.Ticks, (DateTimeKind)moment.Zone),
            tiesAreIdentical: false),
        Stored<DateTimeOffset, Moment>(
            "DateTimeOffset",
            time => new Moment(time.Ticks, (short)time.TotalOffsetMinutes),
            moment => new DateTimeOffset(moment.Ticks, TimeSpan.FromMinutes(moment.Zone)),
            tiesAreIdentical: false),
    ]);

    private static KeyValuePair<Type, Scalar> Entry<T>(Codec codec) =>
        new(typeof(T), new Scalar(codec, () => new List<T>()));

    private static KeyValuePair<Type, Scalar> Plain<T>(string name, bool tiesAreIdentical = true)
        where T : unmanaged => Stored<T, T>(name, value => value, value => value, tiesAreIdentical);

    private static KeyValuePair<Type, Scalar> Stored<T, TStored>(
        string name, Func<T, TStored> store, Func<TStored, T> restore, bool tiesAreIdentical = true)
        where T : struct
        where TStored : unmanaged => Entry<T>(new Codec
        {
            Name = name,
            Write = (bytes, value) => bytes.AddRange(MemoryMarshal.AsBytes([store((T)value)])),
            Read = bytes => restore(MemoryMarshal.Read<TStored>(bytes)),
            Size = Unsafe.SizeOf<TStored>(),
            Default = default(T),
            Order = NaturalOrder,
            TiesAreIdentical = tiesAreIdentical,
        });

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
