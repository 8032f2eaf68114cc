using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SahFast.Bits;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Search.Segments;

namespace SahFast.Search.Cells;

/// <summary>
/// ⟨w, b⟩ + c for one query's weights w and any code b of ±1, as a table of 16 sums for each four bits: in floats, and rounded to
/// bytes for the scan. The same tables serve every cell.
/// </summary>
internal sealed unsafe class QueryTables
{
    // Two entries must add up within a byte, and all of an item's within 16 bits.
    private const int MostLevels = 127;

    // Allows for the float sums' own rounding.
    private const float FloatSlack = 2e-4f;

    private readonly int _levels;
    private readonly AlignedBytes _bytes;
    private readonly float[] _weights;
    private readonly float[] _sums;
    private float _constant;

    public QueryTables(int bits)
    {
        Rows = (bits + 7) / 8;
        _levels = Math.Min(MostLevels, ushort.MaxValue / (2 * Rows));
        _bytes = new AlignedBytes((Rows + 1) / 2 * 128);
        _weights = new float[8 * Rows];
        _sums = new float[32 * Rows];
    }

    /// <summary>The bytes of a code.</summary>
    public int Rows { get; }

    /// <summary>For two rows r and s: the low nibbles' tables as r, r, s, s, and then the high nibbles' likewise.</summary>
    public byte* Bytes => _bytes.Start;

    /// <summary>What one unit of the bytes is worth.</summary>
    public float Slope { get; private set; }

    public float Intercept { get; private set; }

    /// <summary>The standard deviation of what rounding adds to a sum.</summary>
    public float Noise => Slope * MathF.Sqrt(2 * Rows / 12f);

    /// <param name="weights">One for each bit.</param>
    /// <param name="constant">What is added to every sum.</param>
    /// <param name="precise">
    /// Keeps the floats for <see cref="Evaluate"/>, and lowers <see cref="Intercept"/> so that no sum of bytes exceeds theirs.
    /// </param>
    [MethodImpl(Simd.Hot)]
    public void Set(ReadOnlySpan<float> weights, float constant, bool precise)
    {
        weights.CopyTo(_weights);
        _constant = constant;
        ReadOnlySpan<Vector128<float>> nibbles = MemoryMarshal.Cast<float, Vector128<float>>(_weights);
        float total = 0;
        float widest = 0;
        foreach (Vector128<float> nibble in nibbles)
        {
            float reach = Vector128.Sum(Vector128.Abs(nibble));
            total += reach;
            widest = float.MaxNative(widest, reach);
        }

        Slope = Math.Max(2 * widest / _levels, 1e-36f);
        Intercept = constant - total - (precise ? (Rows * Slope) + (FloatSlack * (total + Math.Abs(constant))) : 0);
        float perUnit = 1 / Slope;
        for (int nibble = 0; nibble < nibbles.Length; nibble++)
        {
            int row = nibble / 2;
            byte* table = Bytes + (row / 2 * 128) + (row % 2 * 32) + (nibble % 2 == 0 ? 64 : 0);
            Fill(nibbles[nibble], perUnit, ref _sums[precise ? 16 * nibble : 0], table);
        }
    }

    /// <summary>An item's s·(⟨w, b⟩ + c) + K from the floats.</summary>
    [MethodImpl(Simd.Hot)]
    public float Evaluate(ReadOnlySpan<byte> block, int item)
    {
        uint terms = MemoryMarshal.Read<uint>(block[CellBlocks.TermsAt(Rows, item)..]);
        float high = 0;
        float low = 0;
        fixed (byte* codes = block)
        fixed (float* sums = _sums)
        {
            byte* code = codes + CellBlocks.ColumnOf(item);
            for (float* table = sums, end = sums + _sums.Length; table < end; table += 32, code += CellBlocks.BlockItems)
            {
                high += table[*code >> 4];
                low += table[16 + (*code & 15)];
            }
        }

        return (ItemTerms.Scale(terms) * (high + low + _constant)) + ItemTerms.Constant(terms);
    }

    // A nibble's highest bit is its first.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Fill(Vector128<float> weights, float perUnit, ref float sums, byte* table)
    {
        Vector128<float> lastTwo = (Vector128.Create(-1f, -1, 1, 1) * weights[2]) + (Vector128.Create(-1f, 1, -1, 1) * weights[3]);
        Vector128<float> together = Vector128.Create(weights[0] + weights[1]);
        Vector128<float> apart = Vector128.Create(weights[0] - weights[1]);
        Vector128<float> offset = Vector128.Create((Vector128.Sum(Vector128.Abs(weights)) * perUnit) + 0.5f);
        Vector128<short> lower = Vector128.Narrow(
            Round(lastTwo - together, perUnit, offset, ref sums), Round(lastTwo - apart, perUnit, offset, ref Unsafe.Add(ref sums, 4)));
        Vector128<short> upper = Vector128.Narrow(
            Round(lastTwo + apart, perUnit, offset, ref Unsafe.Add(ref sums, 8)),
            Round(lastTwo + together, perUnit, offset, ref Unsafe.Add(ref sums, 12)));
        Vector128<byte> entries = Vector128.Narrow(lower, upper).AsByte();
        entries.Store(table);
        entries.Store(table + 16);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> Round(Vector128<float> values, float perUnit, Vector128<float> offset, ref float sums)
    {
        values.StoreUnsafe(ref sums);
        return Vector128.ConvertToInt32Native((values * perUnit) + offset);
    }
}
