using System.Text;

namespace SahFast.Onnx.Graph;

/// <summary>One field of a protocol-buffer message. Enough of the wire format to edit an ONNX graph and copy the rest as it is.</summary>
/// <param name="Number">The field's number in onnx.proto.</param>
/// <param name="Value">The value of an integer field.</param>
/// <param name="Payload">The content of a string or nested message.</param>
/// <param name="Encoded">The whole field as it stands in the file.</param>
internal readonly record struct ProtoField(int Number, ulong Value, ReadOnlyMemory<byte> Payload, ReadOnlyMemory<byte> Encoded)
{
    private const int Varint = 0, Fixed64 = 1, Delimited = 2, Fixed32 = 5;

    public string Text => Encoding.UTF8.GetString(Payload.Span);

    /// <summary>The fields of this message.</summary>
    public List<ProtoField> Fields => Parse(Payload);

    public static List<ProtoField> Parse(ReadOnlyMemory<byte> message)
    {
        List<ProtoField> fields = [];
        for (int at = 0; at < message.Length;)
        {
            int start = at;
            ulong tag = ReadVarint(message.Span, ref at);
            ulong value = (tag & 7) == Varint ? ReadVarint(message.Span, ref at) : 0;
            ulong length = (tag & 7) switch
            {
                Varint => 0,
                Fixed64 => 8,
                Delimited => ReadVarint(message.Span, ref at),
                Fixed32 => 4,
                _ => throw Damaged(),
            };
            ReadOnlyMemory<byte> payload = length <= (ulong)(message.Length - at) ? message.Slice(at, (int)length) : throw Damaged();
            at += payload.Length;
            fields.Add(new ProtoField((int)(tag >> 3), value, payload, message[start..at]));
        }

        return fields;
    }

    public static ProtoField Integer(int number, ulong value) =>
        new(number, value, default, (byte[])[.. Varints((ulong)number << 3, value)]);

    public static ProtoField String(int number, string text) => Wrap(number, [Encoding.UTF8.GetBytes(text)]);

    public static ProtoField Message(int number, params IEnumerable<ProtoField> fields) =>
        Wrap(number, [.. fields.Select(field => field.Encoded)]);

    public static byte[] Serialize(IEnumerable<ProtoField> fields) => Join([.. fields.Select(field => field.Encoded)]);

    /// <summary>The fields of this message that have the given number.</summary>
    public IEnumerable<ProtoField> All(int number) => Fields.Where(field => field.Number == number);

    /// <summary>The field of this message that has the given number, or an empty one, as the format has it.</summary>
    public ProtoField Single(int number) => All(number).LastOrDefault();

    /// <summary>The values of a repeated integer field of this message, packed or not.</summary>
    public List<long> Integers(int number)
    {
        List<long> values = [];
        foreach (ProtoField field in All(number))
        {
            if (field.Payload.IsEmpty)
            {
                values.Add((long)field.Value);
            }

            for (int at = 0; at < field.Payload.Length;)
            {
                values.Add((long)ReadVarint(field.Payload.Span, ref at));
            }
        }

        return values;
    }

    /// <summary>This message with each field replaced.</summary>
    public ProtoField With(Func<ProtoField, ProtoField> replace) => Message(Number, Fields.Select(replace));

    public static InvalidDataException Damaged() => new("is not an ONNX network, or is damaged");

    public static ProtoField Wrap(int number, ReadOnlyMemory<byte>[] parts)
    {
        byte[] header = [.. Varints(((ulong)number << 3) | Delimited, (ulong)parts.Sum(part => part.Length))];
        byte[] encoded = Join([header, .. parts]);
        return new ProtoField(number, 0, encoded.AsMemory(header.Length), encoded);
    }

    private static byte[] Join(ReadOnlyMemory<byte>[] parts)
    {
        byte[] joined = GC.AllocateUninitializedArray<byte>(parts.Sum(part => part.Length));
        int at = 0;
        foreach (ReadOnlyMemory<byte> part in parts)
        {
            part.CopyTo(joined.AsMemory(at));
            at += part.Length;
        }

        return joined;
    }

    private static IEnumerable<byte> Varints(params ulong[] values)
    {
        foreach (ulong value in values)
        {
            ulong rest = value;
            for (; rest >= 0x80; rest >>= 7)
            {
                yield return (byte)(rest | 0x80);
            }

            yield return (byte)rest;
        }
    }

    private static ulong ReadVarint(ReadOnlySpan<byte> bytes, ref int at)
    {
        ulong value = 0;
        for (int shift = 0; shift < 64 && at < bytes.Length; shift += 7)
        {
            byte next = bytes[at++];
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw Damaged();
    }
}
