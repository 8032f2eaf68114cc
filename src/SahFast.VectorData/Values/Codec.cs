using System.Buffers.Binary;
using System.Runtime.InteropServices;
using SahFast.Records;

namespace SahFast.VectorData.Values;

/// <summary>Turns the values of one .NET type into bytes and back, exactly, and into the engine's fields as far as it can.</summary>
internal sealed record Codec
{
    /// <summary>Names the bytes in a collection's schema. Types that share a name can read each other's values.</summary>
    public required string Name { get; init; }

    public required Action<List<byte>, object> Write { get; init; }

    public required Func<ReadOnlySpan<byte>, object> Read { get; init; }

    /// <summary>The length of every value, or 0 if it varies.</summary>
    public int Size { get; init; }

    /// <summary>What a record without the value reads as.</summary>
    public object? Default { get; init; }

    /// <summary>Null for a type without an order.</summary>
    public IComparer<object>? Order { get; init; }

    /// <summary>Whether values that rank alike are the same in every way, unlike 1.0m and 1.00m.</summary>
    public bool TiesAreIdentical { get; init; }

    /// <summary>Null unless it is a list.</summary>
    public Codec? Element { get; init; }

    /// <summary>The type of the field that holds its values, if any does.</summary>
    public FieldType FieldType { get; init; }

    /// <summary>The nearest field value, or null.</summary>
    public Func<object, FieldValue> ToField { get; init; } = _ => default;

    public Func<FieldValue, object?> FromField { get; init; } = _ => null;

    /// <summary>Whether what <see cref="ToField"/> made compares as the value does. Not so for NaN, or a decimal of 20 digits.</summary>
    public bool StandsFor(FieldValue field, object value) => !field.IsNull && (Element is not null || value.Equals(FromField(field)));

    /// <summary>The field value that stands for a value, or null.</summary>
    public FieldValue StandIn(object? value) =>
        value is not null && ToField(value) is var field && StandsFor(field, value) ? field : default;

    /// <summary>Writes a value after its length, which is -1 for null.</summary>
    public void WriteFramed(List<byte> bytes, object? value)
    {
        int start = bytes.Count;
        bytes.AddRange(MemoryMarshal.AsBytes([-1]));
        if (value is not null)
        {
            Write(bytes, value);
            BinaryPrimitives.WriteInt32LittleEndian(CollectionsMarshal.AsSpan(bytes)[start..], bytes.Count - start - sizeof(int));
        }
    }

    /// <summary>Reads what <see cref="WriteFramed"/> wrote, and moves past it.</summary>
    public object? ReadFramed(ref ReadOnlySpan<byte> bytes)
    {
        int length = BinaryPrimitives.ReadInt32LittleEndian(bytes);
        object? value = length < 0 ? null : Read(bytes.Slice(sizeof(int), length));
        bytes = bytes[(sizeof(int) + Math.Max(length, 0))..];
        return value;
    }
}
