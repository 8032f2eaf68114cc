using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace SahFast.VectorData.Values;

/// <summary>Turns the values of one .NET type into bytes and back, exactly.</summary>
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
