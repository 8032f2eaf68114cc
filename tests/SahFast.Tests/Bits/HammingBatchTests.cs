using SahFast.Bits;
using SahFast.Reference;
using SahFast.Tests.Search;

namespace SahFast.Tests.Bits;

/// <summary>These run on any processor: without AVX-512 the kernel's lanes work in software.</summary>
[Trait(Category.Name, Category.Kernel)]
public class HammingBatchTests
{
    private const int Queries = 12;
    private const int StepCodes = 8 * HammingBatch.StepBytes;

    // A step and a half, so that the last step has only one strip.
    private const int Width = 3 * PlaneLayout.LineBytes;

    [Theory]
    [InlineData(16, false)]
    [InlineData(17, true)]
    [InlineData(1364, true)]
    [InlineData(1365, false)]
    public void Suits_CodesWithCountsWhoseSumsFit(int bits, bool suits) => Assert.Equal(suits, HammingBatch.Suits(new PlaneLayout(bits)));

    // The ends of each depth, and odd and even numbers of rounds.
    [Theory]
    [InlineData(17)]
    [InlineData(64)]
    [InlineData(84)]
    [InlineData(85)]
    [InlineData(256)]
    [InlineData(340)]
    [InlineData(341)]
    [InlineData(1364)]
    public unsafe void Find_StopsAtExactlyTheQueriesWithACodeInReach_AndLeavesTheirDistances(int bits)
    {
        var random = new Random(bits);
        var layout = new PlaneLayout(bits);
        byte[][] codes = TestCodes.Clustered(random, 8 * Width, bits);
        byte[][] queries = [.. Enumerable.Range(0, Queries).Select(query => TestCodes.Flip(random, codes[query], bits, query % 4 / 6.0))];
        queries[0] = new byte[layout.CodeBytes];
        queries[1] = [.. queries[0]];
        queries[1].AsSpan(0, bits / 16).Fill(0xFF);
        int[][] distances = [.. queries.Select(query => codes.Select(code => (int)NaiveSearch.Hamming(query, code)).ToArray())];

        var sums = new PlaneSums(layout);
        var batch = new HammingBatch(layout, sums, Width);
        var planes = new byte[layout.Planes * Width];
        for (int line = 0; line < Width; line += PlaneLayout.LineBytes)
        {
            BitPlanes.Pack(layout, codes[(8 * line)..][..PlaneLayout.LineCodes].Flat(), planes.AsSpan(line), Width);
        }

        fixed (byte* start = planes)
        {
            batch.Load(new PlaneWindow(start, Width, Width));
        }

        batch.Reserve(Queries);
        SumProgram[] programs = [.. queries.Select(_ => new SumProgram(layout))];
        for (int member = 0; member < Queries; member++)
        {
            programs[member].SetHamming(queries[member]);
            batch.SetQuery(member, programs[member]);
        }

        const int Retired = 5;
        batch.Retire(Retired);
        int[] active = [.. Enumerable.Range(0, Queries).Where(member => member != Retired)];
        Assert.Equal(active, Stops(0, member => distances[member][..StepCodes].Min()));
        Assert.Empty(Stops(0, member => distances[member][..StepCodes].Min() - 1));
        Assert.Equal(active, Stops(HammingBatch.StepBytes, member => distances[member][StepCodes..].Min()));

        List<int> Stops(int first, Func<int, int> greatest)
        {
            var limit = new SumLimit(layout);
            for (int member = 0; member < Queries; member++)
            {
                limit.Set(programs[member], greatest(member));
                batch.SetLimit(member, limit);
            }

            List<int> stops = [];
            PlaneWindow step = batch.Step(first, Width);
            for (int member = 0; (member = batch.Find(step, member, Queries)) < Queries; member++)
            {
                SumProgram program = programs[member];
                Assert.Equal(
                    distances[member].Skip(8 * first).Take(StepCodes),
                    Enumerable.Range(0, 8 * step.Bytes).Select(lane => program.Distance(sums.Sum(lane, program.Levels))));
                stops.Add(member);
            }

            return stops;
        }
    }
}
