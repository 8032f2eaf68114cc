using System.Numerics;
using System.Text;
using SahFast.DataFiles.Cells;

namespace SahFast.DataFiles.Parquet;

/// <summary>A column of the schema.</summary>
/// <param name="Name">Its path, joined by dots, without the levels that only spell a list.</param>
/// <param name="Element">Its SchemaElement.</param>
/// <param name="Definition">The definition level of a value that is present.</param>
/// <param name="Repetition">How many lists lie around a value.</param>
internal sealed record Leaf(string Name, ThriftStruct Element, int Definition, int Repetition)
{
    private const int JulianEpoch = 2_440_588;
    private const long Nanos = 1_000_000_000;
    private const int MaxDecimalBytes = 64;

    private enum Physical
    {
        Boolean,
        Int32,
        Int64,
        Int96,
        Float,
        Double,
        Bytes,
        FixedBytes,
    }

    // The older annotation, which writers still put beside the logical type.
    private enum Converted
    {
        Decimal = 5,
        Date,
        TimeMillis,
        TimeMicros,
        TimestampMillis,
        TimestampMicros,
        UInt8,
        UInt16,
        UInt32,
        UInt64,
        Int8,
        Int16,
        Int32,
        Int64,
    }

    /// <summary>Null for dates, decimals and deeply nested lists, which are read only as cells.</summary>
    public Type? ValueType => (Storage, Annotation) switch
    {
        _ when Repetition > 2 || IsDecimal => null,
        (Physical.Boolean, _) => typeof(bool),
        (Physical.Float, _) => typeof(float),
        (Physical.Double, _) => typeof(double),
        (Physical.Int32, Converted.UInt8) => typeof(byte),
        (Physical.Int32, Converted.Int8) => typeof(sbyte),
        (Physical.Int32, Converted.UInt16 or Converted.UInt32) => typeof(uint),
        (Physical.Int32, null or Converted.Int16 or Converted.Int32) => typeof(int),
        (Physical.Int64, Converted.UInt64) => typeof(ulong),
        (Physical.Int64, null or Converted.Int64) when Logical?.Child(8) is null => typeof(long),
        (Physical.Bytes, _) when Repetition == 0 => typeof(string),
        (Physical.FixedBytes, _) when Logical?.Child(15) is not null && StoredSize == 2 => typeof(Half),
        _ => IsByteRow ? typeof(byte) : null,
    };

    /// <summary>Whether a value is itself a row of bytes, as a binary code is.</summary>
    public bool IsByteRow => Storage == Physical.FixedBytes && Annotation is null && Logical is null && Repetition == 0 && StoredSize > 0;

    /// <summary>Whether a row is bytes of which the schema says nothing.</summary>
    public bool IsBlob => IsByteRow || (IsVarying && Annotation is null && Logical is null && Repetition == 0);

    public bool IsVarying => Storage == Physical.Bytes;

    public bool IsDecimal => (Annotation == Converted.Decimal || Logical?.Child(5) is not null)
        && (IsInteger || Storage is Physical.Bytes or Physical.FixedBytes);

    public bool IsBoolean => Storage == Physical.Boolean;

    public bool IsInteger => Storage is Physical.Int32 or Physical.Int64;

    /// <summary>Bytes of a value as it is decoded.</summary>
    public int StoredSize => Storage switch
    {
        Physical.Boolean => 1,
        Physical.Int32 or Physical.Float => 4,
        Physical.FixedBytes => Element.Number(2) is > 0 and <= 1 << 20 and long length ? (int)length : 0,
        Physical.Int96 => 12,
        _ => 8,
    };

    /// <summary>Bytes of a value as it is handed on. Parquet stores 8-bit integers in 32 bits.</summary>
    public int Size => Storage == Physical.Int32 && Annotation is Converted.Int8 or Converted.UInt8 ? 1 : StoredSize;

    private bool IsUnsigned => Annotation is >= Converted.UInt8 and <= Converted.UInt64;

    private Physical? Storage => (Physical?)Element.Number(1);

    private Converted? Annotation => (Converted?)Element.Number(6);

    private ThriftStruct? Logical => Element.Child(10);

    /// <summary>A value as it is stored, made a <see cref="Cell"/>.</summary>
    public object CellOf(ReadOnlySpan<byte> value) => Storage switch
    {
        _ when IsDecimal => Numeral.OfDecimal(
            new BigInteger(value.Length <= MaxDecimalBytes ? value : throw Damage.Of("a decimal is too long"), isBigEndian: !IsInteger),
            Logical?.Child(5)?.Number(1) ?? Element.Number(7) ?? 0),
        Physical.Boolean => value[0] != 0,
        Physical.Float => Cell.OfSingle(BitConverter.ToSingle(value)),
        Physical.Double => BitConverter.ToDouble(value),
        Physical.Int32 or Physical.Int64 => CellOf(IsUnsigned && value.Length == 4 ? BitConverter.ToUInt32(value)
            : value.Length == 4 ? BitConverter.ToInt32(value) : BitConverter.ToInt64(value)),

        // Spark's and Hive's timestamp: nanoseconds of the day, then the Julian day.
        Physical.Int96 => Cell.OfTimestamp(
            (((Int128)BitConverter.ToInt32(value[8..]) - JulianEpoch) * TimeSpan.SecondsPerDay * Nanos) + BitConverter.ToInt64(value),
            Nanos),
        Physical.FixedBytes when Logical?.Child(14) is not null && value.Length == 16 => Cell.OfUuid(value),
        _ when ValueType == typeof(Half) => Cell.OfSingle((float)BitConverter.ToHalf(value)),
        Physical.Bytes when Annotation is not null || Logical is not null => Encoding.UTF8.GetString(value),
        _ => value.ToArray(),
    };

    private object CellOf(long number)
    {
        static long PerSecond(ThriftStruct type) =>
            type.Child(2)?.Child(1) is not null ? 1000 : type.Child(2)?.Child(2) is not null ? 1_000_000 : Nanos;
        return Annotation switch
        {
            _ when Logical?.Child(8) is { } timestamp => Cell.OfTimestamp(number, PerSecond(timestamp)),
            _ when Logical?.Child(7) is { } time => Cell.OfTime(number, PerSecond(time)),
            Converted.Date => Cell.OfDays(number),
            Converted.TimeMillis or Converted.TimeMicros => Cell.OfTime(number, Annotation == Converted.TimeMillis ? 1000 : 1_000_000),
            Converted.TimestampMillis => Cell.OfTimestamp(number, 1000),
            Converted.TimestampMicros => Cell.OfTimestamp(number, 1_000_000),
            _ => IsUnsigned ? Cell.OfUnsigned((ulong)number) : number,
        };
    }
}
