using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Tests.Search.Cells;

[Trait(Category.Name, Category.Kernel)]
public class CellSearchTests
{
    private static readonly SearchOptions Decoded = new() { Score = Score.Decoded, Probes = SearchOptions.AllProbes };

    private static readonly HashModel[] Models =
    [
        CellData.Model(1, 3, 1), CellData.Model(20, 5, 7), CellData.Model(64, 17, 40), CellData.Model(72, 33, 12),
        CellData.Model(24, 17, 5, Metric.Cosine), CellData.Model(40, 20, 9, Metric.Dot),
    ];

    [Property(MaxTest = 30)]
    public void Decoded_AgreesWithTheReference(int seed)
    {
        var random = new Random(seed);
        using HashIndex index = Changed(random, out float[] query, out _);
        Hit[] ranking = index.Ranking(query, Score.Decoded);
        double scale = ranking.Max(hit => Math.Abs(hit.Distance));
        foreach (Hit hit in ranking.Take(40))
        {
            // The root of a small difference magnifies its rounding.
            double tolerance = 1e-4 * scale * (index.Model!.Metric == Metric.Euclidean && hit.Distance < scale / 10 ? 30 : 1);
            Assert.Equal(CellData.Decoded(index, hit.Id, query), hit.Distance, tolerance + 1e-5);
        }
    }

    [Property(MaxTest = 60)]
    public void AllProbes_GiveExactlyTheDecodedRanking(int seed)
    {
        var random = new Random(seed);
        using HashIndex index = Changed(random, out float[] query, out _);
        Hit[] ranking = index.Ranking(query, Score.Decoded);
        int k = random.Next(1, 60);
        SearchOptions options = TestCodes.RandomOptions(random, ranking[random.Next(ranking.Length)].Distance) with
        {
            Score = Score.Decoded,
            Probes = SearchOptions.AllProbes,
            Allowed = RandomSubset(random, ranking),
        };
        Assert.Equal(Within(ranking, options).Take(k), index.Find(query, k, options));
    }

    [Property(MaxTest = 40)]
    public void Exact_RanksTheDecodedShortlistInTheMetric(int seed)
    {
        var random = new Random(seed);
        using HashIndex index = Changed(random, out float[] query, out Dictionary<long, float[]> items);
        int shortlist = random.Next(10, 80);
        HashSet<long> candidates = [.. index.Find(query, shortlist, Decoded).Select(hit => hit.Id)];
        Hit[] hits = index.Find(query, 10, new SearchOptions { Shortlist = shortlist });
        Assert.Equal(index.Ranking(query, Score.Exact).Where(hit => candidates.Contains(hit.Id)).Take(10), hits);
        Assert.All(hits, hit => Assert.Equal(CellData.Exact(index.Model!.Metric, items[hit.Id], query), hit.Distance, 5e-3));
    }

    [Property(MaxTest = 20)]
    public void Hits_DependOnNeitherThreadsNorBatchNorSegments(int seed)
    {
        var random = new Random(seed);
        using HashIndex index = Changed(random, out _, out _);
        float[][] queries = CellData.Rows(seed, random.Next(2, 150), index.Model!.Dimension);
        var options = new SearchOptions { Probes = random.Next(1, 12), Shortlist = 12 };
        Hit[][] alone = [.. queries.Select(query => index.Find(query, 5, options))];
        index.Compact();
        var hits = new Hit[5 * queries.Length];
        var counts = new int[queries.Length];
        index.CreateSearcher(random.Next(1, 4)).Search(queries.Flat(), 5, hits, counts, options);
        Assert.Equal(alone, counts.Select((count, query) => hits[(5 * query)..((5 * query) + count)]));
        Assert.All(counts, count => Assert.Equal(Math.Min(5, index.Count), count));
    }

    [Theory]
    [InlineData(2)]
    [InlineData(300)]
    public void FewProbes_FindNeighboursHoweverFarApartTheClustersLie(float apart)
    {
        using var index = new HashIndex(CellData.Model(64, 16, 12, apart: apart), keepVectors: true);
        index.Add(new ItemBatch { Vectors = CellData.Rows(2, 1500, 16, apart).Flat() });
        Assert.InRange(index.Recall(CellData.Rows(3, 24, 16, apart), 10, new SearchOptions { Probes = 4, Shortlist = 30 }), 0.95, 1);
    }

    [Fact]
    public void ShortAllowedList_MissesNoneAtOneProbe()
    {
        using var index = new HashIndex(Models[2], keepVectors: true);
        index.Add(new ItemBatch { Vectors = CellData.Rows(2, 2000, 17).Flat() });
        float[] query = CellData.Rows(3, 1, 17)[0];
        var options = new SearchOptions { Probes = 1, Allowed = new IdSet([5, 5, 77, 900, 1201, 1999, -3]), Filter = id => id != 77 };
        Assert.Equal(Within(index.Ranking(query, Score.Exact), options), index.Find(query, 10, options));
        Assert.Empty(index.Find(query, 10, options with { Allowed = new IdSet([]) }));
    }

    [Theory]
    [InlineData(Score.Decoded)]
    [InlineData(Score.Exact)]
    public void WarmSearch_AllocatesNothing(Score score)
    {
        using HashIndex index = Changed(new Random(5), out float[] query, out _, Models[2], 1500);
        IndexSearcher searcher = index.CreateSearcher();
        var hits = new Hit[10];
        SearchOptions plain = new() { Score = score, Probes = 3, Shortlist = 20 };
        SearchOptions[] options = [plain, plain with { Filter = id => id % 2 == 0 }, plain with { Allowed = new IdSet([1, 2, 3]) }];
        long allocated = 0;
        for (int round = 0; round < 3; round++)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            foreach (SearchOptions option in options)
            {
                searcher.Search(query, hits, option);
            }

            allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Assert.Equal(0, allocated);
    }

    private static IdSet? RandomSubset(Random random, Hit[] ranking)
    {
        double share = random.Next(2) == 0 ? 0.02 : 0.7;
        return random.Next(2) == 0 ? null : new IdSet([.. ranking.Select(hit => hit.Id).Where(_ => random.NextDouble() < share)]);
    }

    private static IEnumerable<Hit> Within(Hit[] ranking, SearchOptions options) => ranking.Where(hit =>
        !(hit.Distance > options.Radius) && options.Filter?.Invoke(hit.Id) != false && options.Allowed?.Contains(hit.Id) != false);

    // An index of several segments, with repeated vectors, and with removed and replaced items.
    private static HashIndex Changed(
        Random random, out float[] query, out Dictionary<long, float[]> items, HashModel? model = null, int? count = null)
    {
        model ??= Models[random.Next(Models.Length)];
        long[] ids = TestCodes.Ids(random, count ?? TestCodes.Count(random));
        float[][] pool = CellData.Rows(random.Next(), random.Next(3) == 0 ? 9 : 2 * ids.Length, model.Dimension);
        var index = new HashIndex(model, keepVectors: true);
        items = [];
        foreach (long[] batch in (long[][])[ids, ids[..(ids.Length / 5)], ids[..(ids.Length / 20)]])
        {
            float[][] vectors = [.. batch.Select(_ => pool[random.Next(pool.Length)])];
            index.Upsert(new ItemBatch { Vectors = vectors.Flat(), Ids = batch });
            foreach ((long id, float[] vector) in batch.Zip(vectors))
            {
                items[id] = vector;
            }
        }

        index.Remove([.. ids.Skip(1).Where(_ => random.Next(8) == 0)]);
        query = random.Next(2) == 0 ? pool[0] : CellData.Rows(random.Next(), 1, model.Dimension)[0];
        return index;
    }
}
