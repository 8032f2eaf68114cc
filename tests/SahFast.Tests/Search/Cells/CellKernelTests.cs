using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using SahFast.Bits;
using SahFast.Hashing;
using SahFast.LinearAlgebra;
using SahFast.Reference;
using SahFast.Search.Cells;
using SahFast.Search.Segments;

namespace SahFast.Tests.Search.Cells;

/// <summary>Every width of lane runs on any processor, in software where it must.</summary>
[Trait(Category.Name, Category.Kernel)]
public class CellKernelTests
{
    [Property(MaxTest = 40)]
    public void BlockScan_ListsWhatTheReferenceDoes(int seed)
    {
        AssertScans<BlockSums512>(seed);
        AssertScans<BlockSums256>(seed);
        AssertScans<BlockSums128>(seed);
        AssertScans<BlockSumsScalar>(seed);
    }

    [Property(MaxTest = 30)]
    public void ByteMatrix_GivesOneProductOnEveryLane(int seed)
    {
        AssertMultiplies<RowSums128>(seed);
        AssertMultiplies<RowSums256>(seed);
        AssertMultiplies<RowSums512>(seed);
    }

    [InstructionsFact(nameof(AvxVnni))]
    public void ByteMatrix_GivesThatProductWithVnni() => Assert.All(Enumerable.Range(0, 30), AssertMultiplies<RowSumsVnni>);

    [InstructionsFact(nameof(Dp))]
    public void ByteMatrix_GivesThatProductWithSdot() => Assert.All(Enumerable.Range(0, 30), AssertMultiplies<RowSumsDot>);

    [Property]
    public void CellOrder_HandsOutCellsByKeyAndThenNumber(int seed)
    {
        var random = new Random(seed);
        int levels = random.Next(2) == 0 ? 5 : 100_000;
        float[] keys = [.. Enumerable.Range(0, random.Next(1, 700)).Select(_ => (random.Next(levels) - (levels / 3)) * 0.37f)];
        var order = new CellOrder(keys.Length);
        keys.CopyTo(order.Keys);
        order.Start();
        while (order.Left > 0)
        {
            order.Take(random.Next(1, 200));
        }

        Assert.Equal(Enumerable.Range(0, keys.Length).OrderBy(cell => keys[cell]), order.Taken.ToArray());
    }

    [Property]
    public void SparseIds_ReadBackWhatWasWritten(int seed)
    {
        var random = new Random(seed);
        long gap = 1L << random.Next(1, 50);
        long[] ids = random.Next(3) == 0
            ? [.. TestCodes.Ids(random, random.Next(2, 300)).Order()]
            : [.. Enumerable.Range(0, random.Next(1, 300)).Select(row => (row * gap) + random.NextInt64(gap) + (row / 100 * 999 * gap))];
        Section section = SparseIds.Write(ids);
        var layout = new SparseIds(ids.Length, ids[0], ids[^1]);
        Assert.Equal(ids, ids.Select((_, slot) => layout.Read(section, slot)));
    }

    private static byte[] RandomTerms(Random random) =>
        BitConverter.GetBytes(ItemTerms.Pack(ItemTerms.RoundScale(random.NextSingle() + 0.1f), random.Next(-9, 9)));

    private static void AssertMultiplies<TSums>(int seed)
        where TSums : struct, IRowSums
    {
        var random = new Random(seed);
        float[][] rows = TestVectors.Rows(random, random.Next(1, 140), random.Next(1, 70), 1000);
        float[] vector = TestVectors.Rows(random, 1, rows[0].Length)[0];
        var matrix = new ByteMatrix(new Matrix<float>(rows.Flat(), rows.Length, vector.Length));
        var rounded = new ByteVector(vector.Length);
        rounded.Set(vector);
        float[] products = Multiply<TSums>(matrix, rounded);
        Assert.Equal(Multiply<RowSumsScalar>(matrix, rounded), products);
        Assert.All(rows.Index(), row => Assert.Equal(
            -CellData.Exact(Metric.Dot, row.Item, vector), products[row.Index],
            (3.0 * vector.Sum(Math.Abs)) + (0.004 * row.Item.Sum(Math.Abs))));
    }

    private static float[] Multiply<TSums>(ByteMatrix matrix, ByteVector vector)
        where TSums : struct, IRowSums
    {
        var products = new float[matrix.PaddedRows];
        var sums = new int[matrix.PaddedRows];
        for (int panel = 0; panel < matrix.Panels; panel++)
        {
            matrix.Multiply<TSums>(panel, vector, sums);
        }

        matrix.ToProducts(vector, sums, 1, products);
        return products;
    }

    private static unsafe void AssertScans<TSums>(int seed)
        where TSums : struct, IBlockSums
    {
        var random = new Random(seed);
        int bits = random.Next(8) == 0 ? Limits.MaxBits : TestCodes.Bits(random);
        byte[][] records = [.. TestCodes.Clustered(random, random.Next(1, 80), bits).Select(code => (byte[])
            [.. code, 0, 0, 0, 0, .. RandomTerms(random)])];
        var cells = CellWriter.Sort(new ItemShape(new PlaneLayout(bits), 0, 1), MemorySection.Wrap(records.Flat()), null).Close(false);
        float[] weights = random.Next(4) == 0 ? [.. Enumerable.Repeat(1f, bits)] : TestVectors.Rows(random, 1, bits)[0];
        var tables = new QueryTables(bits);
        tables.Set(weights, 0.5f, precise: true);
        double[] expected = [.. records.Select(record => NaiveQuantizer.ItemConstant(record) + (NaiveQuantizer.ItemScale(record)
            * (NaiveQuantizer.Signs(record, bits).Zip(weights, (sign, weight) => sign * weight).Sum() + 0.5)))];

        int first = random.Next(Math.Min(records.Length, CellBlocks.BlockItems));
        int end = random.Next(first, records.Length) + 1;
        float limit = (float)expected[random.Next(first, end)];
        float* estimates = stackalloc float[records.Length + CellBlocks.BlockItems];
        int* positions = stackalloc int[records.Length + CellBlocks.BlockItems];
        int count;
        fixed (byte* blocks = cells.Blocks.ReadAll())
        {
            count = new BlockScan { Blocks = blocks, First = first, End = end, Limit = limit }.Run<TSums>(tables, estimates, positions);
        }

        int[] listed = new Span<int>(positions, count).ToArray();
        Assert.Empty(Enumerable.Range(first, end - first).Where(item => expected[item] <= limit).Except(listed));
        for (int at = 0; at < count; at++)
        {
            int item = listed[at];
            Assert.InRange(item, first, end - 1);
            double slack = (2.5 * tables.Rows * tables.Slope) + (bits * 1e-3);
            Assert.InRange(estimates[at], expected[item] - slack, Math.Min(limit, expected[item]));
            Assert.Equal(expected[item], tables.Evaluate(cells.BlockAt(item), item % CellBlocks.BlockItems), 1e-4 * bits);
        }
    }
}
