using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using SahFast.Hashing;
using SahFast.Search.Segments;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace SahFast.Search.Cells;

/// <summary>
/// The running sums of a block's 32 items, in the registers of one tier. Looked-up bytes are added as 16-bit words, whose high bytes
/// are also added alone, so that both bytes' sums can be told apart at the end and nothing is widened on the way.
/// </summary>
internal unsafe interface IBlockSums
{
    /// <summary>Adds two rows of the block, by the 128 bytes of their tables.</summary>
    void Add(byte* rows, byte* tables);

    /// <summary>Writes each item's s·(slope·sum + intercept) + K, and returns a bit for each that is at most the limit.</summary>
    uint Finish(uint* terms, float slope, float intercept, float limit, float* estimates);
}

/// <summary>One row in each half of a register.</summary>
internal unsafe struct BlockSums512 : IBlockSums
{
    private Vector512<ushort> _words;
    private Vector512<ushort> _highBytes;

    [MethodImpl(AggressiveInlining)]
    public void Add(byte* rows, byte* tables)
    {
        Vector512<byte> codes = Vector512.Load(rows);
        Vector512<byte> nibble = Vector512.Create((byte)15);
        Vector512<byte> low = LookUp(Vector512.Load(tables), codes & nibble);
        Vector512<byte> high = LookUp(Vector512.Load(tables + 64), (codes.AsUInt16() >>> 4).AsByte() & nibble);
        Vector512<ushort> both = (low + high).AsUInt16();
        _words += both;
        _highBytes += both >>> 8;
    }

    [MethodImpl(AggressiveInlining)]
    public readonly uint Finish(uint* terms, float slope, float intercept, float limit, float* estimates)
    {
        Vector256<ushort> odd = _highBytes.GetLower() + _highBytes.GetUpper();
        Vector256<ushort> even = _words.GetLower() + _words.GetUpper() - (odd << 8);
        Vector512<uint> sums = even.ToVector512Unsafe().WithUpper(odd).AsUInt32();
        return Estimate(sums & Vector512.Create(0xFFFFu), terms, slope, intercept, limit, estimates)
            | (Estimate(sums >>> 16, terms + 16, slope, intercept, limit, estimates + 16) << 16);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector512<byte> LookUp(Vector512<byte> tables, Vector512<byte> nibbles) => Avx512BW.IsSupported
        ? Avx512BW.Shuffle(tables, nibbles)
        : Vector512.Create(
            BlockSums256.LookUp(tables.GetLower(), nibbles.GetLower()), BlockSums256.LookUp(tables.GetUpper(), nibbles.GetUpper()));

    [MethodImpl(AggressiveInlining)]
    private static uint Estimate(Vector512<uint> sums, uint* terms, float slope, float intercept, float limit, float* estimates)
    {
        Vector512<uint> words = Vector512.Load(terms);
        Vector512<float> scales = (((words << 24) >>> 5) + Vector512.Create(ItemTerms.ScaleBase)).AsSingle();
        Vector512<float> products = Vector512.MultiplyAddEstimate(
            Vector512.ConvertToSingle(sums.AsInt32()), Vector512.Create(slope), Vector512.Create(intercept));
        Vector512<float> values = Vector512.MultiplyAddEstimate(scales, products, words.AsSingle());
        values.Store(estimates);
        return (uint)Vector512.LessThanOrEqual(values, Vector512.Create(limit)).ExtractMostSignificantBits();
    }
}

/// <summary>One row a register.</summary>
internal unsafe struct BlockSums256 : IBlockSums
{
    private Vector256<ushort> _words;
    private Vector256<ushort> _highBytes;

    /// <summary>Each half of the nibbles picks from the same half of the tables.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector256<byte> LookUp(Vector256<byte> tables, Vector256<byte> nibbles) => Avx2.IsSupported
        ? Avx2.Shuffle(tables, nibbles)
        : Vector256.Create(
            Vector128.ShuffleNative(tables.GetLower(), nibbles.GetLower()), Vector128.ShuffleNative(tables.GetUpper(), nibbles.GetUpper()));

    [MethodImpl(AggressiveInlining)]
    public void Add(byte* rows, byte* tables)
    {
        Vector256<ushort> first = Row(rows, tables);
        Vector256<ushort> second = Row(rows + 32, tables + 32);
        _words += first + second;
        _highBytes += (first >>> 8) + (second >>> 8);
    }

    [MethodImpl(AggressiveInlining)]
    public readonly uint Finish(uint* terms, float slope, float intercept, float limit, float* estimates)
    {
        Vector256<uint> odd = _highBytes.AsUInt32();
        Vector256<uint> even = (_words - (_highBytes << 8)).AsUInt32();
        Vector256<uint> lowWord = Vector256.Create(0xFFFFu);
        return Estimate(even & lowWord, terms, slope, intercept, limit, estimates)
            | (Estimate(odd & lowWord, terms + 8, slope, intercept, limit, estimates + 8) << 8)
            | (Estimate(even >>> 16, terms + 16, slope, intercept, limit, estimates + 16) << 16)
            | (Estimate(odd >>> 16, terms + 24, slope, intercept, limit, estimates + 24) << 24);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector256<ushort> Row(byte* row, byte* tables)
    {
        Vector256<byte> codes = Vector256.Load(row);
        Vector256<byte> nibble = Vector256.Create((byte)15);
        Vector256<byte> low = LookUp(Vector256.Load(tables), codes & nibble);
        Vector256<byte> high = LookUp(Vector256.Load(tables + 64), (codes.AsUInt16() >>> 4).AsByte() & nibble);
        return (low + high).AsUInt16();
    }

    [MethodImpl(AggressiveInlining)]
    private static uint Estimate(Vector256<uint> sums, uint* terms, float slope, float intercept, float limit, float* estimates)
    {
        Vector256<uint> words = Vector256.Load(terms);
        Vector256<float> scales = (((words << 24) >>> 5) + Vector256.Create(ItemTerms.ScaleBase)).AsSingle();
        Vector256<float> products = Vector256.MultiplyAddEstimate(
            Vector256.ConvertToSingle(sums.AsInt32()), Vector256.Create(slope), Vector256.Create(intercept));
        Vector256<float> values = Vector256.MultiplyAddEstimate(scales, products, words.AsSingle());
        values.Store(estimates);
        return Vector256.LessThanOrEqual(values, Vector256.Create(limit)).ExtractMostSignificantBits();
    }
}

/// <summary>Half a row a register. The look-up is NEON's <c>tbl</c> on Arm, and <c>pshufb</c> on x86.</summary>
internal unsafe struct BlockSums128 : IBlockSums
{
    private Vector128<ushort> _leftWords;
    private Vector128<ushort> _leftHighBytes;
    private Vector128<ushort> _rightWords;
    private Vector128<ushort> _rightHighBytes;

    [MethodImpl(AggressiveInlining)]
    public void Add(byte* rows, byte* tables)
    {
        AddRow(rows, tables);
        AddRow(rows + 32, tables + 32);
    }

    /// <remarks>NEON cannot gather the lanes' signs, so each lane keeps its own bits, and one sum across the lanes joins them.</remarks>
    [MethodImpl(AggressiveInlining)]
    public readonly uint Finish(uint* terms, float slope, float intercept, float limit, float* estimates) => Vector128.Sum(
        FinishHalf(_leftWords, _leftHighBytes, terms, slope, intercept, limit, estimates)
        | (FinishHalf(_rightWords, _rightHighBytes, terms + 4, slope, intercept, limit, estimates + 4) << 4));

    [MethodImpl(AggressiveInlining)]
    private static Vector128<ushort> LookUp(Vector128<byte> codes, Vector128<byte> lowTable, Vector128<byte> highTable) =>
        (Vector128.ShuffleNative(lowTable, codes & Vector128.Create((byte)15)) + Vector128.ShuffleNative(highTable, codes >>> 4))
            .AsUInt16();

    [MethodImpl(AggressiveInlining)]
    private static Vector128<ushort> AddHighBytes(Vector128<ushort> sums, Vector128<ushort> words) =>
        AdvSimd.IsSupported ? AdvSimd.ShiftRightLogicalAdd(sums, words, 8) : sums + (words >>> 8);

    [MethodImpl(AggressiveInlining)]
    private static Vector128<uint> FinishHalf(
        Vector128<ushort> words, Vector128<ushort> highBytes, uint* terms, float slope, float intercept, float limit, float* estimates)
    {
        Vector128<uint> odd = highBytes.AsUInt32();
        Vector128<uint> even = (words - (highBytes << 8)).AsUInt32();
        Vector128<uint> lowWord = Vector128.Create(0xFFFFu);
        return Estimate(even & lowWord, terms, slope, intercept, limit, estimates)
            | (Estimate(odd & lowWord, terms + 8, slope, intercept, limit, estimates + 8) << 8)
            | (Estimate(even >>> 16, terms + 16, slope, intercept, limit, estimates + 16) << 16)
            | (Estimate(odd >>> 16, terms + 24, slope, intercept, limit, estimates + 24) << 24);
    }

    [MethodImpl(AggressiveInlining)]
    private static Vector128<uint> Estimate(Vector128<uint> sums, uint* terms, float slope, float intercept, float limit, float* estimates)
    {
        Vector128<uint> words = Vector128.Load(terms);
        Vector128<float> scales = (((words << 24) >>> 5) + Vector128.Create(ItemTerms.ScaleBase)).AsSingle();
        Vector128<float> products = Vector128.MultiplyAddEstimate(
            Vector128.ConvertToSingle(sums.AsInt32()), Vector128.Create(slope), Vector128.Create(intercept));
        Vector128<float> values = Vector128.MultiplyAddEstimate(scales, products, words.AsSingle());
        values.Store(estimates);
        return Vector128.LessThanOrEqual(values, Vector128.Create(limit)).AsUInt32() & Vector128.Create(1u, 2, 4, 8);
    }

    [MethodImpl(AggressiveInlining)]
    private void AddRow(byte* row, byte* tables)
    {
        Vector128<byte> lowTable = Vector128.Load(tables);
        Vector128<byte> highTable = Vector128.Load(tables + 64);
        Vector128<ushort> left = LookUp(Vector128.Load(row), lowTable, highTable);
        Vector128<ushort> right = LookUp(Vector128.Load(row + 16), lowTable, highTable);
        _leftWords += left;
        _leftHighBytes = AddHighBytes(_leftHighBytes, left);
        _rightWords += right;
        _rightHighBytes = AddHighBytes(_rightHighBytes, right);
    }
}

/// <summary>The plain form, which shows what the others compute.</summary>
internal unsafe struct BlockSumsScalar : IBlockSums
{
    private fixed int _sums[CellBlocks.BlockItems];

    public void Add(byte* rows, byte* tables)
    {
        for (int at = 0; at < 2 * CellBlocks.BlockItems; at++)
        {
            byte* lowTable = tables + (at & -16);
            _sums[at % CellBlocks.BlockItems] += lowTable[rows[at] & 15] + lowTable[64 + (rows[at] >> 4)];
        }
    }

    public readonly uint Finish(uint* terms, float slope, float intercept, float limit, float* estimates)
    {
        uint passed = 0;
        for (int item = 0; item < CellBlocks.BlockItems; item++)
        {
            float product = (_sums[CellBlocks.ColumnOf(item)] * slope) + intercept;
            estimates[item] = (ItemTerms.Scale(terms[item]) * product) + ItemTerms.Constant(terms[item]);
            passed |= estimates[item] <= limit ? 1u << item : 0;
        }

        return passed;
    }
}
