using System.Buffers.Binary;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;

namespace SahFast.Formats;

/// <summary>How one value is stored, in NumPy's terms.</summary>
/// <param name="Kind">f (float), h (bfloat16), i (signed), u (unsigned), b (bool), U (UTF-32 text) or S (byte text).</param>
/// <param name="Size">Bytes a value.</param>
/// <param name="BigEndian">Whether the most significant byte comes first.</param>
internal readonly record struct ElementType(char Kind, int Size, bool BigEndian = false)
{
    public static ElementType Float32 => new('f', 4);

    public static ElementType BFloat16 => new('h', 2);

    public static ElementType Int32 => new('i', 4);

    public static ElementType UInt8 => new('u', 1);

    public bool IsText => Kind is 'U' or 'S';

    public bool IsFloat => Kind is 'f' or 'h';

    public bool IsNumber => (Kind, Size) is ('f', 2 or 4 or 8) or ('h', 2) or ('i' or 'u', 1 or 2 or 4 or 8) or ('b', 1);

    public static ElementType Of<T>()
        where T : unmanaged => default(T) switch
        {
            float => Float32,
            double => new('f', 8),
            Half => new('f', 2),
            byte => UInt8,
            sbyte => new('i', 1),
            int => Int32,
            long => new('i', 8),
            ulong => new('u', 8),
            _ => throw new NotSupportedException($"No array holds {typeof(T).Name}."),
        };

    /// <summary>Null for a type that is not a number.</summary>
    public static ElementType? Of(Type? type) => Type.GetTypeCode(type) switch
    {
        TypeCode.Single => Float32,
        TypeCode.Double => new('f', 8),
        TypeCode.Boolean => new('b', 1),
        TypeCode.SByte => new('i', 1),
        TypeCode.Int16 => new('i', 2),
        TypeCode.Int32 => Int32,
        TypeCode.Int64 => new('i', 8),
        TypeCode.Byte => UInt8,
        TypeCode.UInt16 => new('u', 2),
        TypeCode.UInt32 => new('u', 4),
        TypeCode.UInt64 => new('u', 8),
        _ => type == typeof(Half) ? new('f', 2) : null,
    };

    /// <summary>Converts stored values. Big-endian ones are swapped in place first.</summary>
    public void Convert<T>(Span<byte> stored, Span<T> destination)
        where T : unmanaged, INumberBase<T>
    {
        if (BigEndian)
        {
            Swap(stored);
        }

        switch (Kind, Size)
        {
            case ('f', 2) when typeof(T) == typeof(float):
                HalfWidening.Widen(MemoryMarshal.Cast<byte, Half>(stored), MemoryMarshal.Cast<T, float>(destination));
                break;
            case ('f', 2): Convert<Half, T>(stored, destination); break;
            case ('h', 2): WidenBFloat16(MemoryMarshal.Cast<byte, ushort>(stored), destination); break;
            case ('f', 4): Convert<float, T>(stored, destination); break;
            case ('f', 8): Convert<double, T>(stored, destination); break;
            case ('i', 1): Convert<sbyte, T>(stored, destination); break;
            case ('i', 2): Convert<short, T>(stored, destination); break;
            case ('i', 4): Convert<int, T>(stored, destination); break;
            case ('i', 8): Convert<long, T>(stored, destination); break;
            case ('u', 2): Convert<ushort, T>(stored, destination); break;
            case ('u', 4): Convert<uint, T>(stored, destination); break;
            case ('u', 8): Convert<ulong, T>(stored, destination); break;
            default: Convert<byte, T>(stored, destination); break;
        }
    }

    public override string ToString() => Kind switch
    {
        'f' => $"float{Size * 8}",
        'h' => "bfloat16",
        'i' => $"int{Size * 8}",
        'u' => $"uint{Size * 8}",
        'b' => "bool",
        _ => "text",
    };

    // A bfloat16 is the upper half of a float32.
    private static void WidenBFloat16<T>(ReadOnlySpan<ushort> stored, Span<T> destination)
        where T : unmanaged, INumberBase<T>
    {
        for (int at = 0; at < stored.Length; at++)
        {
            destination[at] = T.CreateSaturating(BitConverter.Int32BitsToSingle(stored[at] << 16));
        }
    }

    private static void Convert<TFrom, TTo>(ReadOnlySpan<byte> stored, Span<TTo> destination)
        where TFrom : unmanaged, INumberBase<TFrom>
        where TTo : unmanaged, INumberBase<TTo> =>
        TensorPrimitives.ConvertSaturating(MemoryMarshal.Cast<byte, TFrom>(stored), destination);

    public void Swap(Span<byte> stored)
    {
        switch (Size)
        {
            case 2:
                Span<short> shorts = MemoryMarshal.Cast<byte, short>(stored);
                BinaryPrimitives.ReverseEndianness(shorts, shorts);
                break;
            case 4:
                Span<int> ints = MemoryMarshal.Cast<byte, int>(stored);
                BinaryPrimitives.ReverseEndianness(ints, ints);
                break;
            case 8:
                Span<long> longs = MemoryMarshal.Cast<byte, long>(stored);
                BinaryPrimitives.ReverseEndianness(longs, longs);
                break;
        }
    }
}
