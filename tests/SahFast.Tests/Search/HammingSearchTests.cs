using SahFast.Reference;
using SahFast.Search;
using SahFast.Search.Persistence;
using SahFast.Search.Scanning;
using SahFast.Search.Segments;

namespace SahFast.Tests.Search;

[Trait(Category.Name, Category.Kernel)]
public class HammingSearchTests
{
    [Property]
    public void Search_AgreesWithBruteForce(int seed)
    {
        var random = new Random(seed);
        AssertAgreesWithBruteForce(random, TestCodes.Bits(random), TestCodes.Count(random));
    }

    [Theory]
    [InlineData(683)]
    [InlineData(1024)]
    [InlineData(4095)]
    [InlineData(4096)]
    public void Search_AgreesWithBruteForceOnLongCodes(int bits) => AssertAgreesWithBruteForce(new Random(bits), bits, 520);

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void Search_AgreesWithBruteForceAcrossWindows(int batch)
    {
        byte[] codes = TestCodes.Uniform(1, 4 * 140_000);
        using HashIndex index = TestCodes.IndexOf(32, codes);
        var hits = new Hit[200 * batch];
        index.CreateSearcher().Search(codes.AsSpan(^(4 * batch)..), 200, hits, new int[batch]);
        Assert.Equal(TestCodes.BruteForce(codes.Chunk(4).Select((code, id) => ((long)id, code)), codes[^4..], 200), hits[^200..]);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(24)]
    public void Search_GivesOnePrefixAtAnyThreadCountAndBatchSize(int bits)
    {
        const int Queries = 300;
        int codeBytes = bits / 8;
        byte[] codes = TestCodes.Uniform(bits, 2_500_000 / codeBytes * codeBytes);
        using HashIndex index = TestCodes.IndexOf(bits, codes);
        byte[] queries = TestCodes.Uniform(1, Queries * codeBytes);
        var hits = new Hit[Queries * 10];
        index.CreateSearcher(2).Search(queries, 10, hits, new int[Queries]);
        foreach (int query in (int[])[0, 150, Queries - 1])
        {
            byte[] code = queries[(query * codeBytes)..((query + 1) * codeBytes)];
            Hit[] thousand = index.Find(code, 1000);
            Assert.Equal(thousand, index.Find(code, 1000, threads: 3));
            Assert.Equal(thousand[..10], index.Find(code, 10, threads: 2));
            Assert.Equal(thousand[..10], hits[(query * 10)..((query + 1) * 10)]);
        }
    }

    [Property]
    public void TableProbe_AgreesWithBruteForce(int seed)
    {
        var random = new Random(seed);
        int bits = TestCodes.Bits(random);
        byte[][] codes = TestCodes.Clustered(random, TestCodes.Count(random) + 1, bits);
        using HashIndex index = TestCodes.IndexOf(bits, codes.Flat());
        index.BuildMultiIndex();
        index.Remove(1);
        byte[] query = TestCodes.Flip(random, codes[1], bits, 0.03);
        SearchOptions options = TestCodes.RandomOptions(random, random.Next(bits / 2));
        var hits = new Hit[random.Next(1, 400)];
        var nearest = new NearestHits();
        nearest.Reset(hits.Length, options.Radius ?? float.PositiveInfinity);

        using SnapshotLease lease = index.Acquire();
        Assert.True(new TableProbe().TrySearch(lease.State.Segments[0], query, nearest, options.Filter, budget: double.MaxValue));
        var items = codes.Select((code, id) => (Id: (long)id, code)).Where(item => item.Id != 1);
        Assert.Equal(TestCodes.BruteForce(items, query, hits.Length, options), hits[..nearest.Drain(hits)]);
    }

    [Fact]
    public void MultiIndex_IsUsedOnlyWhereItIsCheaperAndChangesNoAnswer()
    {
        byte[] codes = TestCodes.Uniform(3, 8 * 200_000);
        using HashIndex plain = TestCodes.IndexOf(64, codes), tabled = TestCodes.IndexOf(64, codes);
        tabled.BuildMultiIndex();
        byte[] query = TestCodes.Flip(new Random(1), codes[800..808], 64, 0.02);
        plain.Add(new ItemBatch { Codes = query });
        tabled.Add(new ItemBatch { Codes = query });

        using SnapshotLease lease = tabled.Acquire();
        Segment segment = lease.State.Segments[0];
        foreach ((float radius, bool cheaper) in ((float, bool)[])[(4, true), (64, false)])
        {
            var nearest = new NearestHits();
            nearest.Reset(10, radius);
            Assert.Equal(cheaper, new TableProbe().TrySearch(segment, query, nearest, null, TableProbe.ScanCost(segment, inBatch: false)));
            Hit[] expected = plain.Find(query, 10, new SearchOptions { Radius = radius });
            Assert.Equal([200_000, 100], expected[..2].Select(hit => hit.Id).OrderDescending());
            Assert.Equal(expected, tabled.Find(query, 10, new SearchOptions { Radius = radius }));
            Assert.Equal(expected, tabled.Find(query, 10, new SearchOptions { Radius = radius }, threads: 2));
        }
    }

    private static void AssertAgreesWithBruteForce(Random random, int bits, int count)
    {
        byte[][] codes = TestCodes.Clustered(random, count, bits);
        long[] ids = TestCodes.Ids(random, count);
        using var index = new HashIndex(bits);
        int split = count - (count / 5);
        index.Add(new ItemBatch { Codes = codes[..split].Flat(), Ids = ids.AsSpan(..split) });
        index.Add(new ItemBatch { Codes = codes[split..].Flat(), Ids = ids.AsSpan(split..) });

        byte[][] queries = [codes[0], .. TestCodes.Clustered(random, 3, bits)];
        int k = random.Next(3) == 0 ? count + 5 : random.Next(1, 40);
        SearchOptions options = TestCodes.RandomOptions(random, random.Next(bits));
        (Hit[] hits, int[] counts) = (new Hit[k * queries.Length], new int[queries.Length]);
        IndexSearcher searcher = index.CreateSearcher(random.Next(1, 3));
        searcher.Search(queries.Flat(), k, hits, counts, options);
        for (int query = 0; query < queries.Length; query++)
        {
            Assert.Equal(TestCodes.BruteForce(ids.Zip(codes), queries[query], k, options),
                hits[(query * k)..((query * k) + counts[query])]);
        }

        (long[] allIds, float[] distances) = (new long[count], new float[count]);
        Assert.Equal(count, searcher.Distances(codes[0], allIds, distances));
        Assert.Equal(ids.Zip(codes.Select(code => (float)NaiveSearch.Hamming(codes[0], code))).Order(), allIds.Zip(distances).Order());
    }
}
