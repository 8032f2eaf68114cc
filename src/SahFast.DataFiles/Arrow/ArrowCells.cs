using System.Numerics;
using Apache.Arrow;
using Apache.Arrow.Arrays;
using Apache.Arrow.Types;
using SahFast.DataFiles.Cells;

namespace SahFast.DataFiles.Arrow;

internal static class ArrowCells
{
    public static string? ExtensionOf(Field field) => field.Metadata?.GetValueOrDefault("ARROW:extension:name");

    /// <summary>The field of a list's elements, or null for what is not a list.</summary>
    public static Field? ElementOf(Field field) => field.DataType switch
    {
        ListType list => list.ValueField,
        LargeListType list => list.ValueField,
        FixedSizeListType list => list.ValueField,
        ListViewType list => list.ValueField,
        _ => null,
    };

    /// <summary>Where the elements of a list lie.</summary>
    public static (IArrowArray Values, int First, int Count) ElementsOf(IArrowArray array, int row) => array switch
    {
        ListArray list => (list.Values, list.ValueOffsets[row], list.GetValueLength(row)),
        LargeListArray list => (list.Values, checked((int)list.ValueOffsets[row]), list.GetValueLength(row)),
        ListViewArray list => (list.Values, list.ValueOffsets[row], list.GetValueLength(row)),
        _ when (array, array.Data.DataType) is (FixedSizeListArray list, FixedSizeListType { ListSize: int size }) =>
            (list.Values, checked((list.Offset + row) * size), size),
        _ => throw new InvalidOperationException("a list is wanted"),
    };

    /// <summary>One value as a <see cref="Cell"/>.</summary>
    public static object? Read(IArrowArray array, Field field, int row) => array switch
    {
        _ when (uint)row >= (uint)array.Length => throw new InvalidOperationException("a value lies outside its array"),
        _ when array is NullArray || array.IsNull(row) => null,
        StringArray text => text.GetString(row),
        LargeStringArray text => text.GetString(row),
        StringViewArray text => text.GetString(row),
        BinaryArray bytes => bytes.GetBytes(row).ToArray(),
        LargeBinaryArray bytes => bytes.GetBytes(row).ToArray(),
        BinaryViewArray bytes => bytes.GetBytes(row).ToArray(),
        BooleanArray truths => truths.GetValue(row),
        Int8Array numbers => (long)numbers.Values[row],
        Int16Array numbers => (long)numbers.Values[row],
        Int32Array numbers => (long)numbers.Values[row],
        Int64Array numbers => numbers.Values[row],
        UInt8Array numbers => (long)numbers.Values[row],
        UInt16Array numbers => (long)numbers.Values[row],
        UInt32Array numbers => (long)numbers.Values[row],
        UInt64Array numbers => Cell.OfUnsigned(numbers.Values[row]),
        HalfFloatArray numbers => Cell.OfSingle((float)numbers.Values[row]),
        FloatArray numbers => Cell.OfSingle(numbers.Values[row]),
        DoubleArray numbers => numbers.Values[row],
        Date32Array days => Cell.OfDays(days.Values[row]),
        Date64Array milliseconds => Cell.OfDays(milliseconds.Values[row] / TimeSpan.MillisecondsPerDay),
        TimestampArray counts => Cell.OfTimestamp(counts.Values[row], PerSecond(((TimestampType)counts.Data.DataType).Unit)),
        Time32Array counts => Cell.OfTime(counts.Values[row], PerSecond(((TimeType)counts.Data.DataType).Unit)),
        Time64Array counts => Cell.OfTime(counts.Values[row], PerSecond(((TimeType)counts.Data.DataType).Unit)),
        DurationArray counts => counts.Values[row],
        FixedSizeBinaryArray bytes =>
            ScaleOf(bytes.Data.DataType) is { } scale ? Numeral.OfDecimal(new BigInteger(bytes.GetBytes(row)), scale)
            : ExtensionOf(field) == "arrow.uuid" ? Cell.OfUuid(bytes.GetBytes(row))
            : bytes.GetBytes(row).ToArray(),
        DictionaryArray codes => Read(codes.Dictionary, field, checked((int)(long)Read(codes.Indices, field, row)!)),
        StructArray members => ReadStruct(members, row),
        MapArray map => ReadMap(map, row),
        _ when ElementOf(field) is { } element && ElementsOf(array, row) is var (values, first, count) =>
            Enumerable.Range(first, Math.Min(count, values.Length + 1)).Select(at => Read(values, element, at)).ToList(),
        _ => throw new InvalidDataException($"holds values of Arrow's type {array.Data.DataType.Name}, which are not read"),
    };

    public static int? ScaleOf(IArrowType type) => type switch
    {
        Decimal32Type number => number.Scale,
        Decimal64Type number => number.Scale,
        Decimal128Type number => number.Scale,
        Decimal256Type number => number.Scale,
        _ => null,
    };

    private static long PerSecond(TimeUnit unit) => unit switch
    {
        TimeUnit.Second => 1,
        TimeUnit.Millisecond => 1000,
        TimeUnit.Microsecond => 1_000_000,
        _ => 1_000_000_000,
    };

    private static OrderedDictionary<string, object?> ReadStruct(StructArray array, int row)
    {
        OrderedDictionary<string, object?> members = [];
        foreach ((Field member, IArrowArray values) in ((StructType)array.Data.DataType).Fields.Zip(array.Fields))
        {
            members[member.Name] = Read(values, member, row);
        }

        return members;
    }

    private static OrderedDictionary<string, object?> ReadMap(MapArray array, int row)
    {
        (IArrowArray pairs, int first, int count) = ElementsOf(array, row);
        OrderedDictionary<string, object?> map = [];
        foreach (OrderedDictionary<string, object?> pair in Enumerable.Range(first, count).Select(at => ReadStruct((StructArray)pairs, at)))
        {
            map[Cell.TextOf(pair.GetAt(0).Value ?? "")] = pair.GetAt(1).Value;
        }

        return map;
    }
}
