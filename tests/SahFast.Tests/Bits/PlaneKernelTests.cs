using SahFast.Bits;
using SahFast.Reference;
using SahFast.Tests.Search;

namespace SahFast.Tests.Bits;

[Trait(Category.Name, Category.Kernel)]
public class PlaneKernelTests
{
    [Property]
    public void Pack_PutsEachBitInItsPlaneAndUnpackReturnsIt(int seed)
    {
        var random = new Random(seed);
        var layout = new PlaneLayout(TestCodes.Bits(random));
        byte[][] codes = TestCodes.Clustered(random, Math.Min(TestCodes.Count(random), 512), layout.Bits);
        byte[] block = Pack(layout, codes);
        (int lane, int bit) = (random.Next(codes.Length), random.Next(layout.Bits));
        Assert.Equal(NaiveSearch.Bit(codes[lane], bit), ((block[(bit * 64) + (lane / 8)] >> (lane % 8)) & 1) == 1);

        var unpacked = new byte[codes.Length * layout.CodeBytes];
        BitPlanes.Unpack(layout, block, unpacked);
        Assert.Equal(codes.Flat(), unpacked);
        BitPlanes.UnpackOne(layout, block, lane, unpacked);
        Assert.Equal(codes[lane], unpacked[..layout.CodeBytes]);
    }

    [Property]
    public void HammingFilter_PassesExactlyTheCodesWithinItsLimit(int seed)
    {
        var random = new Random(seed);
        var layout = new PlaneLayout(random.Next(17, 200));
        byte[][] codes = TestCodes.Clustered(random, 512, layout.Bits);
        byte[] query = codes[0];
        var filter = new HammingFilter(layout);
        filter.SetQuery(query);
        AssertPassesExactly(filter, Pack(layout, codes), [.. codes.Select(code => NaiveSearch.Hamming(query, code))]);
    }

    [Property]
    public void WeightedFilter_PassesExactlyTheCodesWithinItsLimit(int seed)
    {
        var random = new Random(seed);
        var layout = new PlaneLayout(TestCodes.Bits(random));
        byte[][] codes = TestCodes.Clustered(random, 512, layout.Bits);
        int digits = random.Next(1, WeightedFilter.MaxDigits + 1);
        int least = random.Next(2) * ((1 << digits) - 1);
        byte[] weights = [.. Enumerable.Range(0, layout.Bits).Select(_ => (byte)random.Next(least, 1 << digits))];
        var filter = new WeightedFilter(layout);
        filter.SetQuery(codes[0], weights, digits);
        double[] sums = [.. codes.Select(code => NaiveSearch.Weighted(codes[0], code, layout.Bits, bit => weights[bit]))];
        AssertPassesExactly(filter, Pack(layout, codes), sums);
    }

    private static byte[] Pack(PlaneLayout layout, byte[][] codes)
    {
        var block = new byte[layout.BlockBytes];
        BitPlanes.Pack(layout, codes.Flat(), block);
        return block;
    }

    private static void AssertPassesExactly(PlaneFilter filter, byte[] block, double[] distances)
    {
        var result = new StripResult();
        foreach (int limit in (int[])[0, (int)distances[1], Math.Max(0, (int)distances[1] - 1), (int)distances.Max(), int.MaxValue])
        {
            filter.SetLimit(limit);
            var passed = new bool[distances.Length];
            for (int strip = 0; (strip = filter.Find(block, strip, Strips.PerBlock, result)) < Strips.PerBlock; strip++)
            {
                for (int lane = 0; lane < Strips.Codes; lane++)
                {
                    passed[(strip * Strips.Codes) + lane] = ((result.Passed[lane / 32] >> lane) & 1) == 1;
                }
            }

            Assert.Equal([.. distances.Select(distance => distance <= limit)], passed);
        }
    }
}
