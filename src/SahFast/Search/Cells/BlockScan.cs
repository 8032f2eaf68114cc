using System.Numerics;
using System.Runtime.CompilerServices;
using SahFast.LinearAlgebra;
using static SahFast.Search.Segments.CellBlocks;

namespace SahFast.Search.Cells;

/// <summary>The kernel that takes a run of one cell's items through a query's tables, and lists those within a limit.</summary>
internal unsafe struct BlockScan
{
    /// <summary>The block that holds <see cref="First"/>.</summary>
    public byte* Blocks;

    /// <summary>The positions to scan.</summary>
    public int First, End;

    /// <summary>What will be scanned next. It is fetched at the pace of this scan, since the processor cannot foresee the jump.</summary>
    public byte* Ahead, AheadEnd;

    /// <summary>The cell's part of the distance.</summary>
    public float CellTerm;

    /// <summary>The greatest estimate to list, less <see cref="CellTerm"/>.</summary>
    public float Limit;

    /// <summary>For each block, the items that may be listed; or null for all of the positions.</summary>
    public uint* Masks;

    /// <summary>Writes the estimate and position of each item that passes, and returns their number.</summary>
    public readonly int Run(QueryTables tables, float* estimates, int* positions) => Kernels.Tier switch
    {
        KernelTier.Avx512 => Run<BlockSums512>(tables, estimates, positions),
        KernelTier.Avx2 => Run<BlockSums256>(tables, estimates, positions),
        KernelTier.Vector128 => Run<BlockSums128>(tables, estimates, positions),
        _ => Run<BlockSumsScalar>(tables, estimates, positions),
    };

    /// <remarks>After an odd last row the first terms are taken for one more, whose tables are zero.</remarks>
    [SkipLocalsInit]
    [MethodImpl(Simd.Hot)]
    public readonly int Run<TSums>(QueryTables tables, float* estimates, int* positions)
        where TSums : struct, IBlockSums
    {
        float* blockEstimates = stackalloc float[BlockItems];
        nint rowBytes = tables.Rows * BlockItems;
        nint blockBytes = rowBytes + (BlockItems * sizeof(uint));
        (float slope, float intercept, float limit) = (tables.Slope, tables.Intercept, Limit);
        byte* bytes = tables.Bytes;
        byte* block = Blocks;
        byte* ahead = Ahead;
        int count = 0;
        for (int start = First & -BlockItems; start < End; start += BlockItems, block += blockBytes, ahead += blockBytes)
        {
            byte* fetched = ahead < AheadEnd ? ahead : block;
            TSums sums = default;
            for (nint at = 0; at < rowBytes; at += 2 * BlockItems)
            {
                Simd.Prefetch(fetched + at);
                sums.Add(block + at, bytes + (2 * at));
            }

            Simd.Prefetch(fetched + rowBytes);
            Simd.Prefetch(fetched + rowBytes + Simd.CacheLine);
            uint passed = sums.Finish((uint*)(block + rowBytes), slope, intercept, limit, blockEstimates);
            for (passed = passed == 0 ? 0 : passed & Listable(start); passed != 0; passed &= passed - 1)
            {
                int item = BitOperations.TrailingZeroCount(passed);
                estimates[count] = blockEstimates[item] + CellTerm;
                positions[count++] = start + item;
            }
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly uint Listable(int start) =>
        Masks == null ? ItemsWithin(start, First, End) : Masks[(start - (First & -BlockItems)) / BlockItems];
}
