using SahFast.Search;

namespace SahFast.Tests.Search;

[Trait(Category.Name, Category.Kernel)]
public class BatchScanTests
{
    private const int Queries = 6;

    // Ties, removals and filters decide when a query's limit tightens, and when it leaves the batch.
    [Property(MaxTest = 40)]
    public void Batch_AgreesWithBruteForceOverSeveralSteps(int seed)
    {
        var random = new Random(seed);
        int bits = TestCodes.Bits(random), k = random.Next(1, 40);
        byte[][] codes = TestCodes.Clustered(random, 1024 + TestCodes.Count(random), bits);
        using HashIndex index = TestCodes.IndexOf(bits, codes.Flat());
        HashSet<long> removed = [.. Enumerable.Range(0, random.Next(2) * 100).Select(_ => random.NextInt64(codes.Length))];
        index.Remove([.. removed]);
        SearchOptions options = TestCodes.RandomOptions(random, random.Next(bits / 2));

        var hits = new Hit[Queries * k];
        var counts = new int[Queries];
        index.CreateSearcher(1).Search(codes[^Queries..].Flat(), k, hits, counts, options);
        (long Id, byte[] Code)[] kept = [.. codes.Select((code, id) => (Id: (long)id, code)).Where(item => !removed.Contains(item.Id))];
        for (int query = 0; query < Queries; query++)
        {
            Assert.Equal(TestCodes.BruteForce(kept, codes[^(Queries - query)], k, options), hits[(query * k)..][..counts[query]]);
        }
    }
}
