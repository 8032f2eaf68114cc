using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace SahFast.VectorData.Values;

/// <summary>
/// The bytes of a record: a random 64-bit stamp, the 32-bit offset at which its vectors start, and its fields.
/// A field is a 16-bit number, a 32-bit length and a value. A null has no field.
/// </summary>
internal static class Row
{
    public const int HeaderBytes = sizeof(long) + sizeof(int);
    public const int FieldHeaderBytes = sizeof(ushort) + sizeof(int);

    /// <summary>The most that the engine keeps with an item.</summary>
    public const int MaxBytes = 16 << 20;

    /// <summary>Tells this version of a record from every other.</summary>
    public static long Stamp(ReadOnlySpan<byte> row) => BinaryPrimitives.ReadInt64LittleEndian(row);

    /// <summary>The length of the row without its vectors.</summary>
    public static int DataEnd(ReadOnlySpan<byte> row) => BinaryPrimitives.ReadInt32LittleEndian(row[sizeof(long)..]);

    public static void Start(List<byte> bytes)
    {
        bytes.Clear();
        bytes.AddRange(MemoryMarshal.AsBytes([Random.Shared.NextInt64()]));
        bytes.AddRange(MemoryMarshal.AsBytes([0]));
    }

    public static void Add(List<byte> bytes, int number, Codec codec, object value)
    {
        bytes.AddRange(MemoryMarshal.AsBytes([(ushort)number]));
        codec.WriteFramed(bytes, value);
    }

    public static void EndData(List<byte> bytes) =>
        BinaryPrimitives.WriteInt32LittleEndian(CollectionsMarshal.AsSpan(bytes)[sizeof(long)..], bytes.Count);

    /// <summary>Replaces each field's number n with numbers[n].</summary>
    public static void Renumber(Span<byte> row, ReadOnlySpan<int> numbers)
    {
        for (int at = HeaderBytes; at < row.Length; at += FieldHeaderBytes + LengthAt(row, at))
        {
            BinaryPrimitives.WriteUInt16LittleEndian(row[at..], (ushort)numbers[NumberAt(row, at)]);
        }
    }

    public static int NumberAt(ReadOnlySpan<byte> row, int at) => BinaryPrimitives.ReadUInt16LittleEndian(row[at..]);

    public static int LengthAt(ReadOnlySpan<byte> row, int at) => BinaryPrimitives.ReadInt32LittleEndian(row[(at + sizeof(ushort))..]);
}
