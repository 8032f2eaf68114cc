using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace SahFast.Formats;

/// <summary>Reads NumPy's .npy, versions 1 to 3. The header is a Python literal, which is picked apart and never evaluated.</summary>
internal static class NpyReader
{
    private const int MaxHeaderBytes = 1 << 20;

    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static NumericArray Open(ByteSource source, InputPath path, CancellationToken cancellation)
    {
        (string header, long dataOffset) = ReadHeader(source, path);
        ElementType type = ParseType(ValueOf("descr", header, path), path);
        long[] shape = ParseShape(ValueOf("shape", header, path), path);
        string order = ValueOf("fortran_order", header, path);
        bool fortran = order.StartsWith("True", StringComparison.Ordinal);
        if (!fortran && !order.StartsWith("False", StringComparison.Ordinal))
        {
            throw Damaged(path, "fortran_order");
        }

        var array = new NumericArray(path, source, new ArrayLayout(type, shape, dataOffset));
        if (source.Length > array.End)
        {
            throw path.Error(
                $"has {source.Length - array.End} bytes after its {array} array: it is damaged, or several arrays were saved to one file");
        }

        return fortran ? FortranOrder.ToRowMajor(array, cancellation) : array;
    }

    private static (string Header, long DataOffset) ReadHeader(ByteSource source, InputPath path)
    {
        byte[] start = source.Peek(0, 12);
        if (start.Length < 12 || !start.AsSpan().StartsWith(Magic))
        {
            throw path.Error("is cut short or damaged: it does not start with a .npy header");
        }

        (int offset, long length) = start[6] switch
        {
            1 => (10, BinaryPrimitives.ReadUInt16LittleEndian(start.AsSpan(8))),
            2 or 3 => (12, BinaryPrimitives.ReadUInt32LittleEndian(start.AsSpan(8))),
            _ => throw path.Error($"is .npy version {start[6]}.{start[7]}; versions 1 to 3 are read"),
        };
        return length <= Math.Min(MaxHeaderBytes, source.Length - offset)
            ? (Encoding.UTF8.GetString(source.Peek(offset, (int)length)).Replace('"', '\''), offset + length)
            : throw path.Error($"is cut short or damaged: its header claims to be {length} bytes long, in a file of {source.Length}");
    }

    // The rest of the header from the key's value on.
    private static string ValueOf(string key, string header, InputPath path)
    {
        int at = header.IndexOf($"'{key}'", StringComparison.Ordinal);
        return at >= 0 && header.AsSpan(at + key.Length + 2).TrimStart() is [':', .. var value]
            ? value.TrimStart().ToString()
            : throw Damaged(path, key);
    }

    private static ElementType ParseType(string value, InputPath path)
    {
        if (value.StartsWith('['))
        {
            throw path.Error("holds a structured array; save the one field that is wanted: numpy.save(path, array['field'])");
        }

        string descriptor = value.Split('\'', 3) is ["", var quoted, _] ? quoted : throw Damaged(path, "descr");
        string code = descriptor.TrimStart('<', '>', '|', '=');
        if (code.StartsWith('O'))
        {
            throw path.Error("holds pickled Python objects, which are never loaded; save numpy.stack(array) for vectors, "
                + "array.astype(str) for names, or a folder with one array an image where sizes differ");
        }

        // NumPy has no bfloat16 of its own, and saves that of ml_dtypes as two raw bytes.
        if (code == "V2" && descriptor[0] != '>')
        {
            return ElementType.BFloat16;
        }

        if (code.Length > 1
            && ushort.TryParse(code.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out ushort size) && size > 0)
        {
            var type = new ElementType(code[0], code[0] == 'U' ? size * 4 : size, descriptor[0] == '>' && (size > 1 || code[0] == 'U'));
            if ((type.IsNumber && type != ElementType.BFloat16) || type.IsText)
            {
                return type;
            }
        }

        throw path.Error($"holds values of type {Quote.Of(descriptor)}" + code switch
        {
            ['V', ..] => ", which are raw bytes; view them as the type that wrote them, such as a float8, and then astype('float32')",
            ['c', ..] => ", which are complex; array.view(array.real.dtype) keeps both parts of each",
            ['M' or 'm', ..] => ", which are times; convert them with array.astype('int64')",
            _ => "; convert them with array.astype('float32')",
        });
    }

    private static long[] ParseShape(string value, InputPath path)
    {
        int end = value.IndexOf(')', StringComparison.Ordinal);
        if (!value.StartsWith('(') || end < 0)
        {
            throw Damaged(path, "shape");
        }

        // Python 2 wrote long integers as 3L.
        string[] axes = value[1..end].Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return axes.Length > 32 ? throw Damaged(path, "shape") : Array.ConvertAll(axes, axis =>
            long.TryParse(axis.TrimEnd('L'), NumberStyles.None, CultureInfo.InvariantCulture, out long length)
                ? length
                : throw Damaged(path, "shape"));
    }

    private static InvalidDataException Damaged(InputPath path, string key) =>
        path.Error($"is damaged: its .npy header has no valid '{key}'");
}
