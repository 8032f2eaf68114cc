using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace SahFast.Formats;

/// <summary>
/// The binary formats with no magic number: IDX, .fvecs and kin, .fbin and kin, and .siftgeo. A file is taken for one
/// whose header accounts for its length exactly; failing that its name decides, so that the damage can be described.
/// </summary>
internal static class RawLayouts
{
    private const int BinHeader = 8;
    private const int SiftGeoPrefix = 40;
    private const int SiftLength = 128;

    /// <summary>The layout that the content proves, if any.</summary>
    public static ArrayLayout? Detect(ByteSource source, InputPath path, ArrayRole role)
    {
        byte[] head = source.Peek(0, 1024);
        ArrayLayout?[] candidates =
        [
            // First, since byte rows taken three or four at a time pass for wider ones.
            Vecs(head, source.Length, ElementType.UInt8) is { Shape: [> 1, _] } bytes ? bytes : null,
            Claimed(head, source.Length, path),
            Idx(head),
            Bin(head, Guess(head, 8, ElementType.Float32)),
            Bin(head, ElementType.UInt8),
            IntAt(head, SiftGeoPrefix - 4) == SiftLength ? SiftGeo(source.Length) : null,
            Vecs(head, source.Length, Guess(head, 4, ElementType.Float32)),
            Vecs(head, source.Length, ElementType.UInt8),
        ];
        return candidates.FirstOrDefault(layout => layout is not null && Fits(layout, source))
            ?? Cropped(head, source, path)
            ?? GroundTruth(head, source.Length, path, role);
    }

    /// <summary>Says what neither the content nor the name of a file that <see cref="Detect"/> placed could settle.</summary>
    public static void TellGuesses(ArrayLayout layout, ByteSource source, InputPath path, ReadOptions options)
    {
        if (layout is not { Offset: BinHeader, Meaning: ArrayMeaning.Plain })
        {
            return;
        }

        if (layout.Type == ElementType.UInt8 && path.Extension != ".u8bin" && source.Peek(BinHeader, 1 << 16).Any(value => value > 127))
        {
            options.Notice?.Invoke($"{path}: its bytes are read as unsigned; name it .i8bin if they are signed, or .u8bin if not");
        }

        if (!Fits(layout, source) && options.Role != ArrayRole.Neighbours)
        {
            options.Notice?.Invoke($"{path}: is taken for a ground truth; its ids are read, and the distances after them are not");
        }
    }

    /// <summary>The layout that the name or an IDX header claims, for a file that <see cref="Detect"/> could not place.</summary>
    public static NumericArray? OpenClaimed(ByteSource source, InputPath path)
    {
        byte[] head = source.Peek(0, 1024);
        if ((Claimed(head, source.Length, path) ?? Idx(head)) is not { } layout)
        {
            return null;
        }

        var array = new NumericArray(path, source, layout);
        long rest = source.Length - array.End;
        string otherwise = layout.Offset == BinHeader && rest == array.End - BinHeader && layout.Type.Size == 4
            ? "; or else it holds float64, or is a ground truth of ids and distances"
            : "";
        return rest == 0 ? array : throw path.Error($"is cut short or damaged: {rest} bytes are left over after {array}{otherwise}");
    }

    private static ArrayLayout? Claimed(byte[] head, long length, InputPath path) => path.Extension switch
    {
        ".fvecs" => Vecs(head, length, Guess(head, 4, ElementType.Float32)),
        ".ivecs" => Vecs(head, length, Guess(head, 4, ElementType.Int32)),
        ".bvecs" => Vecs(head, length, ElementType.UInt8),
        ".fbin" => Bin(head, Guess(head, 8, ElementType.Float32)),
        ".ibin" => Bin(head, Guess(head, 8, ElementType.Int32)),
        ".u8bin" => Bin(head, ElementType.UInt8),
        ".i8bin" => Bin(head, new ElementType('i', 1)),
        ".siftgeo" when length == 0 || IntAt(head, SiftGeoPrefix - 4) == SiftLength => SiftGeo(length),
        _ => null,
    };

    // A download of the first rows alone keeps the header of the whole.
    private static ArrayLayout? Cropped(byte[] head, ByteSource source, InputPath path) =>
        path.File.Split(InputPath.CropMark) is [_, .., var count] && long.TryParse(count, out long rows)
        && Claimed(head, source.Length, path) is { Offset: BinHeader } whole && whole with { Shape = [rows, whole.Shape[1]] } is var cropped
        && Fits(cropped, source) ? cropped : null;

    // big-ann-benchmarks puts as many distances after the ids, under names such as bigann-10M and gt100-heldout.30K.fbin.
    private static ArrayLayout? GroundTruth(byte[] head, long length, InputPath path, ArrayRole role) =>
        Bin(head, ElementType.Int32) is { Shape: [> 0 and var rows, var columns] } ids && length == BinHeader + (8 * rows * columns)
        && (path.Extension == ".ibin" || ((path.Extension != ".fbin" || role == ArrayRole.Neighbours) && HoldsIds(head, rows * columns)))
            ? ids
            : null;

    private static bool HoldsIds(byte[] head, long count) => Enumerable.Range(0, (int)Math.Min(count, (head.Length - BinHeader) / 4))
        .All(at => IntAt(head, BinHeader + (4 * at)) >= -1);

    private static ArrayLayout? Idx(byte[] head)
    {
        if (head is not [0, 0, var code, >= 1 and <= 4 and var rank, ..] || head.Length < 4 + (4 * rank))
        {
            return null;
        }

        ElementType? type = code switch
        {
            0x08 => ElementType.UInt8,
            0x09 => new ElementType('i', 1),
            0x0B => new ElementType('i', 2, BigEndian: true),
            0x0C => new ElementType('i', 4, BigEndian: true),
            0x0D => new ElementType('f', 4, BigEndian: true),
            0x0E => new ElementType('f', 8, BigEndian: true),
            _ => null,
        };
        long[] shape = [.. Enumerable.Range(1, rank).Select(axis => (long)BinaryPrimitives.ReadUInt32BigEndian(head.AsSpan(4 * axis)))];
        return type is null ? null : new ArrayLayout(type.Value, shape, 4 + (4 * rank)) { Meaning = ArrayMeaning.Images };
    }

    private static ArrayLayout? Bin(byte[] head, ElementType type) =>
        IntAt(head, 4) is > 0 and <= 1 << 20 and var dimension ? new ArrayLayout(type, [(uint)IntAt(head, 0), dimension], 8) : null;

    private static ArrayLayout? Vecs(byte[] head, long length, ElementType type) =>
        IntAt(head, 0) is > 0 and <= 1 << 20 and var dimension
            ? new ArrayLayout(type, [length / (4 + (dimension * type.Size)), dimension]) { RowPrefix = 4 }
            : null;

    private static ArrayLayout SiftGeo(long length) => new(ElementType.UInt8, [length / (SiftGeoPrefix + SiftLength), SiftLength])
    {
        RowPrefix = SiftGeoPrefix,
        Meaning = ArrayMeaning.SiftDescriptors,
    };

    private static bool Fits(ArrayLayout layout, ByteSource source)
    {
        double rowBytes = layout.RowPrefix + layout.Shape.Skip(1).Aggregate((double)layout.Type.Size, (bytes, axis) => bytes * axis);
        if (layout.Offset + (layout.Shape[0] * rowBytes) != source.Length)
        {
            return false;
        }

        return layout.RowPrefix == 0 || Enumerable.Range(0, (int)Math.Min(layout.Shape[0], 8))
            .All(row => IntAt(source.Peek((row * (long)rowBytes) + layout.RowPrefix - 4, 4), 0) == layout.Shape[1]);
    }

    // Read as floats, ids and counts are absurdly small; read as integers, ordinary floats are near a billion or above.
    private static ElementType Guess(byte[] head, int offset, ElementType otherwise)
    {
        int dimension = IntAt(head, offset - 4);
        int[] words = MemoryMarshal.Cast<byte, int>(head.AsSpan(Math.Min(offset, head.Length))).ToArray();
        int[] telling = [.. words.Take(dimension).Where(word => word is not (0 or -1))];
        return telling.Length == 0 ? otherwise
            : telling.All(word => word is > -(1 << 23) and < 1 << 28) ? ElementType.Int32
            : telling.Length >= 4 && telling.All(word => (word & int.MaxValue) >= 0x3000_0000) ? ElementType.Float32
            : otherwise;
    }

    private static int IntAt(byte[] bytes, int offset) =>
        bytes.Length >= offset + 4 ? BinaryPrimitives.ReadInt32LittleEndian(bytes.AsSpan(offset)) : 0;
}
