using System.Text;

namespace SahFast.DataFiles.Parquet;

/// <summary>A structure in Thrift's compact protocol, in which Parquet writes its footer and page headers. Fields go by number.</summary>
internal sealed class ThriftStruct
{
    private const int MaxDepth = 16;
    private const string Cause = "its metadata cannot be parsed";

    private readonly List<(long Id, object Value)> _fields = [];

    private enum WireType
    {
        True = 1,
        False,
        Byte,
        Int16,
        Int32,
        Int64,
        Double,
        Binary,
        List,
        Set,
        Struct = 12,
    }

    public static ThriftStruct Read(Stream stream) => Read(stream, 0);

    public long? Number(int id) => Find(id) as long?;

    public long Required(int id) => Number(id) is >= 0 and long number ? number : throw Damage.Of(Cause);

    public string? Text(int id) => Find(id) is byte[] bytes ? Encoding.UTF8.GetString(bytes) : null;

    public ThriftStruct? Child(int id) => Find(id) as ThriftStruct;

    public ThriftStruct[] Children(int id) => Find(id) is List<object> items ? [.. items.OfType<ThriftStruct>()] : [];

    private object? Find(int id) => _fields.Find(field => field.Id == id).Value;

    private static ThriftStruct Read(Stream stream, int depth)
    {
        var result = new ThriftStruct();
        long id = 0;
        for (int header; (header = ReadByte(stream)) != 0;)
        {
            id = header >> 4 == 0 ? ReadSigned(stream) : id + (header >> 4);
            var type = (WireType)(header & 15);
            result._fields.Add((id, type switch
            {
                WireType.True => 1L,
                WireType.False => 0L,
                _ => ReadValue(stream, type, depth + 1),
            }));
        }

        return result;
    }

    private static object ReadValue(Stream stream, WireType type, int depth) => type switch
    {
        _ when depth > MaxDepth => throw Damage.Of(Cause),
        WireType.True or WireType.False or WireType.Byte => (long)ReadByte(stream),
        WireType.Int16 or WireType.Int32 or WireType.Int64 => ReadSigned(stream),
        WireType.Double => ReadBytes(stream, sizeof(double)),
        WireType.Binary => ReadBytes(stream, ReadUnsigned(stream)),
        WireType.List or WireType.Set => ReadList(stream, depth),
        WireType.Struct => Read(stream, depth),
        _ => throw Damage.Of(Cause),
    };

    private static List<object> ReadList(Stream stream, int depth)
    {
        int header = ReadByte(stream);
        List<object> items = [];
        for (ulong left = header >> 4 == 15 ? ReadUnsigned(stream) : (ulong)(header >> 4); left > 0; left--)
        {
            items.Add(ReadValue(stream, (WireType)(header & 15), depth + 1));
        }

        return items;
    }

    private static byte[] ReadBytes(Stream stream, ulong length)
    {
        Damage.Unless(length <= (ulong)Math.Min(stream.Length - stream.Position, ParquetFile.MaxFooterBytes), Cause);
        var bytes = new byte[length];
        stream.ReadExactly(bytes);
        return bytes;
    }

    private static long ReadSigned(Stream stream) => PageBytes.Unzigzag(ReadUnsigned(stream));

    private static ulong ReadUnsigned(Stream stream)
    {
        ulong value = 0;
        for (int shift = 0; shift < 64; shift += 7)
        {
            int next = ReadByte(stream);
            value |= (ulong)(next & 0x7F) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw Damage.Of(Cause);
    }

    private static int ReadByte(Stream stream) => stream.ReadByte() is >= 0 and int next ? next : throw Damage.Of(Cause);
}
