using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;
using static SahFast.Search.Segments.CellBlocks;

namespace SahFast.Search.Filtering;

/// <summary>The kernels that test a column's codes, and give a bit for each item of a block.</summary>
internal static class CodeMasks
{
    /// <summary>
    /// Adds to the masks the items whose codes are from <paramref name="first"/> up to, but without, <paramref name="end"/>.
    /// </summary>
    public static void AddRange(Column column, int firstBlock, int first, int end, Span<uint> masks)
    {
        ReadOnlySpan<byte> codes = CodesOf(column, firstBlock, masks.Length);
        switch (column.CodeBytes)
        {
            case 1:
                AddRange(codes, (byte)first, (byte)(end - first - 1), masks);
                break;
            case 2:
                AddRange(MemoryMarshal.Cast<byte, ushort>(codes), (ushort)first, (ushort)(end - first - 1), masks);
                break;
            default:
                AddRange(MemoryMarshal.Cast<byte, uint>(codes), (uint)first, (uint)(end - first - 1), masks);
                break;
        }
    }

    /// <summary>Sets the masks to the items whose codes have their bits in <paramref name="set"/>.</summary>
    public static void LookUp(Column column, int firstBlock, ReadOnlySpan<uint> set, Span<uint> masks)
    {
        ReadOnlySpan<byte> codes = CodesOf(column, firstBlock, masks.Length);
        switch (column.CodeBytes)
        {
            case 1:
                LookUp(codes, set, masks);
                break;
            case 2:
                LookUp(MemoryMarshal.Cast<byte, ushort>(codes), set, masks);
                break;
            default:
                LookUp(MemoryMarshal.Cast<byte, uint>(codes), set, masks);
                break;
        }
    }

    private static ReadOnlySpan<byte> CodesOf(Column column, int firstBlock, int blocks) =>
        column.Codes.Read(firstBlock * BlockItems * column.CodeBytes, blocks * BlockItems * column.CodeBytes);

    // A code below the first wraps round, so one comparison tests both ends.
    [MethodImpl(Simd.Hot)]
    private static void AddRange<T>(ReadOnlySpan<T> codes, T first, T reach, Span<uint> masks)
        where T : unmanaged, IBinaryInteger<T>
    {
        ref T start = ref MemoryMarshal.GetReference(codes);
        for (int block = 0; block < masks.Length; block++)
        {
            uint mask = 0;
            if (Vector256.IsHardwareAccelerated)
            {
                for (int item = 0; item < BlockItems; item += Vector256<T>.Count)
                {
                    Vector256<T> offsets = Vector256.LoadUnsafe(ref start, (nuint)((block * BlockItems) + item)) - Vector256.Create(first);
                    mask |= Vector256.LessThanOrEqual(offsets, Vector256.Create(reach)).ExtractMostSignificantBits() << item;
                }
            }
            else
            {
                for (int item = 0; item < BlockItems; item += Vector128<T>.Count)
                {
                    Vector128<T> offsets = Vector128.LoadUnsafe(ref start, (nuint)((block * BlockItems) + item)) - Vector128.Create(first);
                    mask |= Vector128.LessThanOrEqual(offsets, Vector128.Create(reach)).ExtractMostSignificantBits() << item;
                }
            }

            masks[block] |= mask;
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void LookUp<T>(ReadOnlySpan<T> codes, ReadOnlySpan<uint> set, Span<uint> masks)
        where T : unmanaged, IBinaryInteger<T>
    {
        for (int block = 0; block < masks.Length; block++)
        {
            uint mask = 0;
            ReadOnlySpan<T> items = codes.Slice(block * BlockItems, BlockItems);
            for (int item = 0; item < items.Length; item++)
            {
                uint code = uint.CreateTruncating(items[item]);
                mask |= code >> 5 < (uint)set.Length ? ((set[(int)(code >> 5)] >> (int)code) & 1) << item : 0;
            }

            masks[block] = mask;
        }
    }
}
