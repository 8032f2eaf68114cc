using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace SahFast.VectorData.Values;

/// <summary>Some values of a record: for each that is not null, its field's 16-bit number, a 32-bit length and its bytes.</summary>
internal ref struct Row(ReadOnlySpan<byte> bytes)
{
    /// <summary>The most that the engine keeps with an item.</summary>
    public const int MaxBytes = 16 << 20;

    private const int HeaderBytes = sizeof(ushort) + sizeof(int);

    private ReadOnlySpan<byte> _rest = bytes;

    /// <summary>The bytes of the value that <see cref="MoveNext"/> reached, with its number and length.</summary>
    public ReadOnlySpan<byte> Entry { get; private set; }

    public readonly int Number => BinaryPrimitives.ReadUInt16LittleEndian(Entry);

    public readonly ReadOnlySpan<byte> Value => Entry[HeaderBytes..];

    public static void Add(List<byte> bytes, int number, Codec codec, object value)
    {
        bytes.AddRange(MemoryMarshal.AsBytes([(ushort)number]));
        codec.WriteFramed(bytes, value);
    }

    /// <summary>Replaces each number n with numbers[n].</summary>
    public static void Renumber(Span<byte> bytes, ReadOnlySpan<int> numbers)
    {
        for (var row = new Row(bytes); row.MoveNext(); bytes = bytes[row.Entry.Length..])
        {
            BinaryPrimitives.WriteUInt16LittleEndian(bytes, (ushort)numbers[row.Number]);
        }
    }

    public static bool TryFind(ReadOnlySpan<byte> bytes, int number, out ReadOnlySpan<byte> value)
    {
        for (var row = new Row(bytes); row.MoveNext();)
        {
            if (row.Number == number)
            {
                value = row.Value;
                return true;
            }
        }

        value = default;
        return false;
    }

    public bool MoveNext()
    {
        if (_rest.IsEmpty)
        {
            return false;
        }

        int length = _rest.Length < HeaderBytes ? -1 : BinaryPrimitives.ReadInt32LittleEndian(_rest[sizeof(ushort)..]);
        if (length < 0 || length > _rest.Length - HeaderBytes)
        {
            throw new InvalidDataException("an item's data is no record");
        }

        Entry = _rest[..(HeaderBytes + length)];
        _rest = _rest[Entry.Length..];
        return true;
    }
}
