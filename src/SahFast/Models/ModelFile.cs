using System.Buffers.Binary;
using System.IO.Hashing;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text;
using SahFast.LinearAlgebra;
using SahFast.Storage;

namespace SahFast.Models;

/// <summary>The bytes of a .sahm file, as docs/model-format.md lays them out.</summary>
internal static class ModelFile
{
    public const int NewestVersion = 3;

    /// <summary>The first version with a table of rounded arrays.</summary>
    public const int RoundedVersion = 3;

    private const int HeaderBytes = 16;
    private const int ChecksumBytes = 8;

    public static ReadOnlySpan<byte> Magic => "SAHM"u8;

    public static byte[] Write(ModelParts parts)
    {
        using var stream = new MemoryStream();
        using var writer = new BinaryWriter(stream);
        writer.Write(Magic);
        writer.Write(parts.Version);
        writer.Write(0L);
        WriteTable(writer, parts.Texts, text => WriteText(writer, text));
        WriteTable(writer, parts.Numbers, writer.Write);
        WriteTable(writer, parts.Arrays.Where(array => !parts.IsRounded(array.Key)).ToList(), matrix =>
        {
            writer.Write(matrix.Rows);
            writer.Write(matrix.Columns);
            writer.Write(MemoryMarshal.AsBytes(matrix.Data.AsSpan()));
        });
        if (parts.Version >= RoundedVersion)
        {
            WriteTable(writer, parts.Arrays.Where(array => parts.IsRounded(array.Key)).ToList(), matrix => WriteRounded(writer, matrix));
        }

        writer.Write(0UL);

        byte[] bytes = stream.ToArray();
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(8), bytes.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(^ChecksumBytes), XxHash3.HashToUInt64(bytes.AsSpan(..^ChecksumBytes)));
        return bytes;
    }

    /// <summary>The whole file, read only once its header has shown it to be a model of this length.</summary>
    public static byte[] ReadBytes(string path)
    {
        using FileStream stream = File.OpenRead(SystemPath.Full(path));
        Span<byte> header = stackalloc byte[HeaderBytes];
        CheckHeader(header[..stream.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false)], stream.Length);
        var bytes = new byte[stream.Length];
        stream.Position = 0;
        stream.ReadExactly(bytes);
        return bytes;
    }

    public static ModelParts Read(ReadOnlySpan<byte> bytes)
    {
        CheckHeader(bytes, bytes.Length);
        if (XxHash3.HashToUInt64(bytes[..^ChecksumBytes]) != BinaryPrimitives.ReadUInt64LittleEndian(bytes[^ChecksumBytes..]))
        {
            throw ModelParts.Damaged("its checksum does not match");
        }

        var parts = new ModelParts();
        ReadOnlySpan<byte> rest = bytes[HeaderBytes..^ChecksumBytes];
        for (int left = TakeSize(ref rest); left > 0; left--)
        {
            parts.Texts[TakeText(ref rest)] = TakeText(ref rest);
        }

        for (int left = TakeSize(ref rest); left > 0; left--)
        {
            parts.Numbers[TakeText(ref rest)] = BinaryPrimitives.ReadDoubleLittleEndian(Take(ref rest, sizeof(double)));
        }

        for (int left = TakeSize(ref rest); left > 0; left--)
        {
            parts.Arrays[TakeText(ref rest)] = TakeMatrix(ref rest);
        }

        bool hasRounded = BinaryPrimitives.ReadUInt32LittleEndian(bytes[Magic.Length..]) >= RoundedVersion;
        for (int left = hasRounded ? TakeSize(ref rest) : 0; left > 0; left--)
        {
            parts.SetRounded(TakeText(ref rest), TakeRounded(ref rest));
        }

        return !rest.IsEmpty ? throw ModelParts.Damaged("bytes follow its last array")
            : IsFinite(parts) ? parts
            : throw ModelParts.Damaged("it holds NaN or infinity");
    }

    public static bool IsFinite(ModelParts parts) =>
        parts.Numbers.Values.All(double.IsFinite)
        && parts.Arrays.Values.All(matrix => matrix.Data.Length == 0 || TensorPrimitives.IsFiniteAll<float>(matrix.Data));

    private static void CheckHeader(ReadOnlySpan<byte> header, long length)
    {
        if (!header.StartsWith(Magic))
        {
            throw new InvalidDataException(header.StartsWith("SAHX"u8) ? "this is an index, not a model" : "not a SahFast model");
        }

        if (length < HeaderBytes + ChecksumBytes)
        {
            throw new InvalidDataException($"the model is truncated: it has only {length} bytes");
        }

        uint version = BinaryPrimitives.ReadUInt32LittleEndian(header[4..]);
        if (version is < 1 or > NewestVersion)
        {
            throw new InvalidDataException(
                $"the model has format version {version} and this SahFast reads up to version {NewestVersion}: it is newer, or damaged");
        }

        long expected = BinaryPrimitives.ReadInt64LittleEndian(header[8..]);
        if (length != expected || length > Array.MaxLength)
        {
            throw new InvalidDataException(
                $"the model is {(length < expected ? "truncated" : "damaged")}: it has {length} bytes and its header says {expected}");
        }
    }

    private static void WriteTable<T>(BinaryWriter writer, IReadOnlyCollection<KeyValuePair<string, T>> table, Action<T> writeValue)
    {
        writer.Write(table.Count);
        foreach ((string name, T value) in table)
        {
            WriteText(writer, name);
            writeValue(value);
        }
    }

    private static void WriteText(BinaryWriter writer, string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text);
        writer.Write(bytes.Length);
        writer.Write(bytes);
    }

    private static void WriteRounded(BinaryWriter writer, Matrix<float> matrix)
    {
        writer.Write(matrix.Rows);
        writer.Write(matrix.Columns);
        var steps = new float[matrix.Columns];
        var bytes = new sbyte[matrix.Columns];
        for (int row = 0; row < matrix.Rows; row++)
        {
            writer.Write(ByteRows.ToSteps(matrix.Row(row), steps));
            TensorPrimitives.ConvertSaturating<float, sbyte>(steps, bytes);
            writer.Write(MemoryMarshal.AsBytes(bytes.AsSpan()));
        }
    }

    private static Matrix<float> TakeRounded(ref ReadOnlySpan<byte> rest)
    {
        int rows = TakeSize(ref rest);
        int columns = TakeSize(ref rest);
        ReadOnlySpan<byte> values = Take(ref rest, (ulong)rows * ((ulong)columns + sizeof(float)));
        var matrix = new Matrix<float>(rows, columns);
        for (int row = 0; row < rows; row++)
        {
            float step = BinaryPrimitives.ReadSingleLittleEndian(Take(ref values, sizeof(float)));
            TensorPrimitives.ConvertTruncating(MemoryMarshal.Cast<byte, sbyte>(Take(ref values, (ulong)columns)), matrix.Row(row));
            TensorPrimitives.Multiply(matrix.Row(row), step, matrix.Row(row));
        }

        return matrix;
    }

    private static Matrix<float> TakeMatrix(ref ReadOnlySpan<byte> rest)
    {
        int rows = TakeSize(ref rest);
        int columns = TakeSize(ref rest);
        ReadOnlySpan<byte> values = Take(ref rest, (ulong)rows * (ulong)columns * sizeof(float));
        return new Matrix<float>(MemoryMarshal.Cast<byte, float>(values).ToArray(), rows, columns);
    }

    private static string TakeText(ref ReadOnlySpan<byte> rest) => Encoding.UTF8.GetString(Take(ref rest, (ulong)TakeSize(ref rest)));

    private static int TakeSize(ref ReadOnlySpan<byte> rest) =>
        BinaryPrimitives.ReadInt32LittleEndian(Take(ref rest, sizeof(int))) is >= 0 and int size
            ? size
            : throw ModelParts.Damaged("a size is negative");

    private static ReadOnlySpan<byte> Take(ref ReadOnlySpan<byte> rest, ulong count)
    {
        if (count > (ulong)rest.Length)
        {
            throw ModelParts.Damaged("a part runs past its end");
        }

        ReadOnlySpan<byte> taken = rest[..(int)count];
        rest = rest[(int)count..];
        return taken;
    }
}
