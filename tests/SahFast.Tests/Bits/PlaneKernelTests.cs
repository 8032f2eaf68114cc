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

    private static byte[] Pack(PlaneLayout layout, byte[][] codes)
    {
        var planes = new byte[layout.Planes * Stride];
        BitPlanes.Pack(layout, codes.Flat(), planes, Stride);
        return planes;
    }

    private static unsafe void AssertExact(PlaneLayout layout, SumProgram program, byte[][] codes, Func<byte[], double> reference)
    {
        int[] distances = [.. codes.Select(code => (int)reference(code))];
        var sums = new PlaneSums(layout);
        fixed (byte* planes = Pack(layout, codes))
        {
            sums.Compute(program, new PlaneWindow(planes, Stride, PlaneLayout.LineBytes));
        }

        Assert.Equal(distances, distances.Select((_, lane) => program.Distance(sums.Sum(lane, program.Levels))));
        var limit = new SumLimit(layout);
        foreach (int greatest in (int[])[0, distances[1], Math.Max(0, distances[1] - 1), distances.Max(), int.MaxValue])
        {
            limit.Set(program, greatest);
            Assert.Equal([.. distances.Select(distance => distance <= greatest)], LanesWithin(sums, limit)[..distances.Length]);
        }
    }

    private static bool[] LanesWithin(PlaneSums sums, SumLimit limit)
    {
        const int End = PlaneLayout.LineBytes;
        var passed = new bool[8 * End];
        for (int strip = 0; (strip = sums.Find(limit, strip, End)) < End; strip += Strip.Bytes)
        {
            for (int lane = 0; lane < 8 * Strip.Bytes; lane++)
            {
                passed[(8 * strip) + lane] = ((sums.Passed[lane / 32] >> lane) & 1) == 1;
            }
        }

        return passed;
    }
}
