using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using System.Text.Unicode;
using SahFast.Records;

namespace SahFast.Search.Segments;

/// <summary>
/// Field values as bytes that sort as the values do. Text is its UTF-8. A number is its nearest double and what that misses of it,
/// so that integers and reals compare exactly; booleans and instants are integers. A list is its elements, each after its length.
/// </summary>
internal static class FieldKeys
{
    private const int NumberBytes = sizeof(double) + sizeof(ushort);
    private const ulong SignBit = 1UL << 63;
    private const int NoRest = 1 << 15;

    /// <summary>Appends the key of a value that is not null. It fails for text that is not valid Unicode.</summary>
    public static bool TryWrite(FieldValue value, ArrayBufferWriter<byte> key)
    {
        switch (value.Type)
        {
            case FieldType.Text or FieldType.Json:
                string text = value.AsText();
                Span<byte> room = key.GetSpan(Encoding.UTF8.GetByteCount(text));
                OperationStatus status = Utf8.FromUtf16(text, room, out _, out int length, replaceInvalidSequences: false);
                key.Advance(length);
                return status == OperationStatus.Done;
            case FieldType.TextList or FieldType.IntegerList:
                return TryWriteList(value, key);
            case FieldType.Real:
                WriteNumber(value.AsReal(), 0, key);
                return true;
            default:
                long integer = value.Type == FieldType.Integer ? value.AsInteger()
                    : value.Type == FieldType.Instant ? value.AsInstant().UtcTicks
                    : value.AsBoolean() ? 1 : 0;
                WriteNumber(integer, (int)(integer - (Int128)(double)integer), key);
                return true;
        }
    }

    /// <exception cref="InvalidDataException">The key is none of this type.</exception>
    public static FieldValue Read(ReadOnlySpan<byte> key, FieldType type, Section home)
    {
        if (type is FieldType.Text or FieldType.Json)
        {
            string text = Encoding.UTF8.GetString(key);
            return type == FieldType.Text ? text : FieldValue.OfCheckedJson(text);
        }

        if (type.IsList() || type == FieldType.Null)
        {
            return ReadList(key, type, home);
        }

        ulong bits = key.Length == NumberBytes ? BinaryPrimitives.ReadUInt64BigEndian(key) : throw Nonsense(home);
        double nearest = BitConverter.UInt64BitsToDouble(bits >= SignBit ? bits ^ SignBit : ~bits);
        int rest = BinaryPrimitives.ReadUInt16BigEndian(key[sizeof(double)..]) - NoRest;
        long integer = nearest < SignBit ? (long)nearest + rest : long.MaxValue + (rest + 1L);
        return type switch
        {
            FieldType.Real when rest == 0 => (FieldValue)nearest,
            FieldType.Boolean => integer != 0,
            FieldType.Instant => (ulong)integer <= (ulong)DateTime.MaxValue.Ticks
                ? new DateTimeOffset(integer, TimeSpan.Zero)
                : throw Nonsense(home),
            _ => (FieldValue)integer,
        };
    }

    /// <summary>Takes the first element off a list's key.</summary>
    public static ReadOnlySpan<byte> TakeElement(scoped ref ReadOnlySpan<byte> list, Section home)
    {
        int length = 0;
        for (int shift = 0, part = 0x80; part >= 0x80; shift += 7, list = list[1..])
        {
            part = list.IsEmpty || shift > 21 ? throw Nonsense(home) : list[0];
            length |= (part & 0x7F) << shift;
        }

        ReadOnlySpan<byte> element = length <= list.Length ? list[..length] : throw Nonsense(home);
        list = list[length..];
        return element;
    }

    private static InvalidDataException Nonsense(Section home) => home.Damage("a field's value makes no sense");

    private static FieldValue ReadList(ReadOnlySpan<byte> key, FieldType type, Section home)
    {
        List<FieldValue> elements = [];
        while (!key.IsEmpty)
        {
            elements.Add(Read(TakeElement(ref key, home), type.IsList() ? type.Element() : FieldType.Text, home));
        }

        return type == FieldType.IntegerList
            ? FieldValue.FromList(elements.Select(element => element.AsInteger()))
            : FieldValue.FromList(elements.Select(element => element.AsText()));
    }

    private static bool TryWriteList(FieldValue list, ArrayBufferWriter<byte> key) =>
        Array.TrueForAll(list.Elements(), element => TryWriteElement(element, key));

    private static bool TryWriteElement(FieldValue element, ArrayBufferWriter<byte> key)
    {
        int length = element.Type == FieldType.Text ? Encoding.UTF8.GetByteCount(element.AsText()) : NumberBytes;
        for (; length >= 0x80; length >>= 7)
        {
            key.Write([(byte)(length | 0x80)]);
        }

        key.Write([(byte)length]);
        return TryWrite(element, key);
    }

    private static void WriteNumber(double nearest, int rest, ArrayBufferWriter<byte> key)
    {
        ulong bits = BitConverter.DoubleToUInt64Bits(nearest);
        Span<byte> room = key.GetSpan(NumberBytes);
        BinaryPrimitives.WriteUInt64BigEndian(room, bits >= SignBit ? ~bits : bits ^ SignBit);
        BinaryPrimitives.WriteUInt16BigEndian(room[sizeof(double)..], (ushort)(rest + NoRest));
        key.Advance(NumberBytes);
    }
}
