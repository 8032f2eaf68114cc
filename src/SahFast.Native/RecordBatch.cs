using System.Text.Json;
using SahFast.Records;
using SahFast.Search;
using static SahFast.Native.Pointers;

namespace SahFast.Native;

/// <summary>Reads <c>sahfast_records</c> and <c>sahfast_column</c>.</summary>
internal static class RecordBatch
{
    private enum ColumnType
    {
        Text = 1,
        Integer,
        Real,
        Boolean,
        Instant,
        Json,
    }

    public static ItemBatch Read(nint records)
    {
        Batch given = Deref<Batch>(records, nameof(records));
        return given.Items.ToBatch() with { Fields = Columns(given.Columns, given.ColumnsLength, "columns") };
    }

    public static FieldColumn[] Columns(nint columns, nuint length, string name) =>
        [.. Array<Column>(columns, length, name).ToArray().Select((column, at) => Read(column, Text(column.Name, $"{name}[{at}].name")))];

    private static FieldColumn Read(Column column, string name)
    {
        int length = Length(column.Length, name);
        ReadOnlySpan<byte> nulls = column.Nulls == 0 ? [] : Array<byte>(column.Nulls, column.Length, name);
        var values = new FieldValue[length];
        for (int row = 0; row < length; row++)
        {
            values[row] = !nulls.IsEmpty && nulls[row] != 0 ? default(FieldValue) : column.Type switch
            {
                ColumnType.Text => Text(BytesAt(column, row, name), name),
                ColumnType.Integer => Array<long>(column.Values, column.Length, name)[row],
                ColumnType.Real => Array<double>(column.Values, column.Length, name)[row],
                ColumnType.Boolean => Array<byte>(column.Values, column.Length, name)[row] != 0,
                ColumnType.Instant => InstantOf(Array<long>(column.Values, column.Length, name)[row], name, row),
                ColumnType.Json => Parse(BytesAt(column, row, name), name, row),
                _ => throw new ArgumentException($"the type of {name} is {column.Type}, which is no SAHFAST_COLUMN value"),
            };
        }

        return new FieldColumn(name, values);
    }

    private static ReadOnlySpan<byte> BytesAt(Column column, int row, string name)
    {
        ReadOnlySpan<long> offsets = Array<long>(column.Offsets, column.Length + 1, "offsets");
        (long start, long end) = (offsets[row], offsets[row + 1]);
        return start < 0 || end < start || end > offsets[^1] ? throw new ArgumentException($"the offsets of {name} do not ascend from 0")
            : Array<byte>(column.Values == 0 ? 0 : column.Values + (nint)start, (nuint)(end - start), name);
    }

    private static DateTimeOffset InstantOf(long microseconds, string name, int row)
    {
        Int128 ticks = DateTimeOffset.UnixEpoch.Ticks + ((Int128)microseconds * TimeSpan.TicksPerMicrosecond);
        return ticks >= 0 && ticks <= DateTimeOffset.MaxValue.Ticks
            ? new DateTimeOffset((long)ticks, TimeSpan.Zero)
            : throw new ArgumentException($"row {row} of {name} is outside the years 1 to 9999");
    }

    private static FieldValue Parse(ReadOnlySpan<byte> json, string name, int row)
    {
        try
        {
            return FieldValue.FromJson(JsonElement.Parse(Text(json, name)));
        }
        catch (JsonException exception)
        {
            throw new ArgumentException($"row {row} of {name} is not one JSON value: {exception.Message}", exception);
        }
    }

    private readonly record struct Column(nint Name, ColumnType Type, nuint Length, nint Values, nint Offsets, nint Nulls);

    private readonly record struct Batch(IndexExports.Items Items, nint Columns, nuint ColumnsLength);
}
