using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using SahFast.Bits;
using SahFast.Reference;
using SahFast.Tests.Search;

namespace SahFast.Tests.Bits;

[Trait(Category.Name, Category.Kernel)]
public class PlaneKernelTests
{
    private const int Stride = 3 * PlaneLayout.LineBytes;

    [Property]
    public void Pack_PutsEachBitInItsPlaneAndUnpackReturnsIt(int seed)
    {
        var random = new Random(seed);
        var layout = new PlaneLayout(TestCodes.Bits(random));
        byte[][] codes = TestCodes.Clustered(random, Math.Min(TestCodes.Count(random), 512), layout.Bits);
        byte[] planes = Pack(layout, codes);
        (int lane, int bit) = (random.Next(codes.Length), random.Next(layout.Bits));
        Assert.Equal(NaiveSearch.Bit(codes[lane], bit), ((planes[(bit * Stride) + (lane / 8)] >> (lane % 8)) & 1) == 1);

        var unpacked = new byte[codes.Length * layout.CodeBytes];
        BitPlanes.Unpack(layout, planes, Stride, unpacked);
        Assert.Equal(codes.Flat(), unpacked);
    }

    [Property]
    public void HammingProgram_GivesEveryDistanceAndPassesExactlyThoseWithinALimit(int seed)
    {
        var random = new Random(seed);
        var layout = new PlaneLayout(random.Next(1, 200));
        byte[][] codes = TestCodes.Clustered(random, 512, layout.Bits);
        var program = new SumProgram(layout);
        program.SetHamming(codes[1]);
        program.SetHamming(codes[0]);
        AssertExact(layout, program, codes, code => NaiveSearch.Hamming(codes[0], code));
    }

    [Property]
    public void WeightedProgram_GivesEverySumAndPassesExactlyThoseWithinALimit(int seed)
    {
        var random = new Random(seed);
        var layout = new PlaneLayout(TestCodes.Bits(random));
        byte[][] codes = TestCodes.Clustered(random, 512, layout.Bits);
        int digits = random.Next(1, SumProgram.MaxDigits + 1);
        int least = random.Next(2) * ((1 << digits) - 1);
        byte[] weights = [.. Enumerable.Range(0, layout.Bits).Select(_ => (byte)random.Next(least, 1 << digits))];
        var program = new SumProgram(layout);
        program.SetWeighted(codes[0], weights, digits);
        AssertExact(layout, program, codes, code => NaiveSearch.Weighted(codes[0], code, layout.Bits, bit => weights[bit]));
    }

    [Theory]
    [InlineData(255)]
    [InlineData(4095)]
    [InlineData(4096)]
    public void WeightedProgram_HoldsTheLargestSums(int bits)
    {
        var layout = new PlaneLayout(bits);
        var zeros = new byte[layout.CodeBytes];
        var program = new SumProgram(layout);
        program.SetWeighted(zeros, Enumerable.Repeat((byte)63, bits).ToArray(), SumProgram.MaxDigits);
        AssertExact(layout, program, [zeros, TestCodes.Flip(new Random(1), zeros, bits, 1)], code => 63 * NaiveSearch.Hamming(zeros, code));
    }

    [Property]
    public unsafe void SumWideColumn_WeighsTheOnesOfSixteenCodes(int seed)
    {
        var random = new Random(seed);
        var layout = new PlaneLayout(TestCodes.Bits(random));
        byte[][] codes = TestCodes.Clustered(random, 512, layout.Bits);
        int[] weights = [.. Enumerable.Range(0, layout.Bits).Select(_ => random.Next(-1000, 1000))];
        int column = random.Next(32);
        var sums = new int[Vector512<int>.Count];
        fixed (byte* planes = Pack(layout, codes))
        {
            new PlaneWindow(planes, Stride, PlaneLayout.LineBytes).SumWideColumn(0, column, weights).CopyTo(sums);
        }

        Assert.Equal(sums.Select((_, word) => weights.Where((_, bit) => NaiveSearch.Bit(codes[(32 * word) + column], bit)).Sum()), sums);
    }

    private static byte[] Pack(PlaneLayout layout, byte[][] codes)
    {
        var planes = new byte[layout.Planes * Stride];
        BitPlanes.Pack(layout, codes.Flat(), planes, Stride);
        return planes;
    }

    // Every lane type runs on every processor, in software where it must.
    private static void AssertExact(PlaneLayout layout, SumProgram program, byte[][] codes, Func<byte[], double> reference)
    {
        int[] distances = [.. codes.Select(code => (int)reference(code))];
        byte[] planes = Pack(layout, codes);
        AssertExactOn<Vector512<int>, Vector512Lanes>(layout, program, planes, distances);
        AssertExactOn<Vector<int>, VectorLanes>(layout, program, planes, distances);
        AssertExactOn<long, ScalarLanes>(layout, program, planes, distances);
    }

    private static unsafe void AssertExactOn<T, TLanes>(PlaneLayout layout, SumProgram program, byte[] planes, int[] distances)
        where T : unmanaged
        where TLanes : ILanes<T>
    {
        var sums = new PlaneSums(layout);
        fixed (byte* start = planes)
        {
            sums.ComputeOn<T, TLanes>(program, new PlaneWindow(start, Stride, PlaneLayout.LineBytes));
        }

        Assert.Equal(distances, distances.Select((_, lane) => program.Distance(sums.Sum(lane, program.Levels))));
        var limit = new SumLimit(layout);
        foreach (int greatest in (int[])[0, distances[1], Math.Max(0, distances[1] - 1), distances.Max(), int.MaxValue])
        {
            limit.Set(program, greatest);
            Assert.Equal([.. distances.Select(distance => distance <= greatest)], LanesWithin<T, TLanes>(sums, limit)[..distances.Length]);
        }
    }

    private static unsafe bool[] LanesWithin<T, TLanes>(PlaneSums sums, SumLimit limit)
        where T : unmanaged
        where TLanes : ILanes<T>
    {
        const int End = PlaneLayout.LineBytes;
        var passed = new bool[8 * End];
        ReadOnlySpan<uint> words = MemoryMarshal.CreateSpan(ref sums.Passed[0], sizeof(T) / sizeof(uint));
        for (int strip = 0; (strip = sums.FindOn<T, TLanes>(limit, strip, End)) < End; strip += sizeof(T))
        {
            for (int lane = 0; lane < 8 * sizeof(T); lane++)
            {
                passed[(8 * strip) + lane] = ((words[lane / 32] >> lane) & 1) == 1;
            }
        }

        return passed;
    }
}
