using SahFast.Records;
using SahFast.Search.Segments;

namespace SahFast.Search.Persistence;

/// <summary>The schema and a segment's columns in a manifest.</summary>
internal static class StoredFields
{
    public static void Write(ManifestOutput output, FieldSchema schema)
    {
        output.Write(schema.Types.Count);
        foreach ((string name, FieldType type) in schema.Types)
        {
            output.Write(name);
            output.Write((byte)type);
            output.Write(schema.HoldsLists(name));
        }
    }

    public static FieldSchema ReadSchema(ManifestInput input)
    {
        (string Name, FieldType Type, bool)[] fields =
            input.ReadList(Limits.MaxFields, () => (input.ReadString(), (FieldType)input.ReadByte(), input.ReadBoolean()));
        input.Require(fields.All(field => Enum.IsDefined(field.Type)) && fields.DistinctBy(field => field.Name).Count() == fields.Length);
        return FieldSchema.Of(fields);
    }

    public static void Write(ManifestOutput output, Column[] columns)
    {
        output.Write(columns.Length);
        foreach (Column column in columns)
        {
            output.Write(column.Name);
            Write(output, column.Values);
            output.WriteSections(column.Codes);
            output.Write(column.Elements is not null);
            if (column.Elements is { } elements)
            {
                Write(output, elements);
            }
        }
    }

    public static Column[] ReadColumns(ManifestInput input, FieldSchema schema, int slots) => input.ReadList(Limits.MaxFields, () =>
    {
        string name = input.ReadString();
        ValueLists values = ReadLists(input, slots);
        input.Require(schema.Types.ContainsKey(name) && values.Total <= slots);
        Section codes = input.ReadSection(Column.CodesLength(slots, values.Count));
        return new Column(name, values, codes, input.ReadBoolean() ? ReadLists(input, slots) : null);
    });

    private static void Write(ManifestOutput output, ValueLists lists)
    {
        output.Write(lists.Count);
        output.Write(lists.Total);
        output.WriteSections(lists.Sections);
    }

    private static ValueLists ReadLists(ManifestInput input, int slots)
    {
        int count = input.ReadInt32(1, int.MaxValue);
        int total = input.ReadInt32(count, int.MaxValue);
        return new ValueLists(
            slots,
            count,
            total,
            input.ReadRuns(count),
            input.ReadSection(total == count ? 0 : (count + 1L) * sizeof(int)),
            input.ReadSection(PackedNumbers.Bytes(total, PackedNumbers.WidthBelow(slots))));
    }
}
