using SahFast.Records;
using SahFast.Search;

namespace SahFast.Tests.Search.Cells;

public class SizeTests
{
    private const int Dimension = 40;
    private const int Count = 3000;
    private const double Asked = 0.93;

    // 150 queries measure a recall to about 0.007.
    private const double Slack = 0.02;

    private static readonly RecallOptions Small = new() { Recall = Asked, Prefer = IndexPreference.Size, Bits = 32, Cells = 16 };
    private static readonly float[][] Items = CellData.Rows(1, Count, Dimension);
    private static readonly float[][] Queries = CellData.Rows(2, 150, Dimension);

    [Theory]
    [InlineData(Metric.Euclidean, 2)]
    [InlineData(Metric.Cosine, 2)]
    [InlineData(Metric.Dot, 2)]
    [InlineData(Metric.Euclidean, 300)]
    public void ItFindsTheTrueNeighbours_InFewerBytesThanTheVectors(Metric metric, float apart)
    {
        using var folder = new TempFolder();
        float[][] items = CellData.Rows(1, Count, Dimension, apart);
        using (HashIndex built = Build(items, Small with { Metric = metric }))
        {
            built.Save(folder["i.sahx"]);
        }

        using var index = HashIndex.Open(folder["i.sahx"]);
        Assert.Equal(IndexPreference.Size, index.Prefer);
        Assert.InRange(new FileInfo(folder["i.sahx"]).Length, 0, Count * Dimension * 3 / 2);
        double recall = TrueRecall(index, items, CellData.Rows(2, 150, Dimension, apart));
        Assert.InRange(recall, Asked - Slack, 0.995);
        Assert.Equal(recall, index.Defaults!.MeasuredRecall!.Value, 0.03);
    }

    [Fact]
    [Trait(Category.Name, Category.Kernel)]
    public void AnItemHasOneDistance_HoweverItIsFound()
    {
        using HashIndex index = Build(Items, Small);
        IndexSearcher searcher = index.CreateSearcher();
        var everything = new SearchOptions { Probes = SearchOptions.AllProbes, Shortlist = int.MaxValue };
        foreach (float[] query in Queries[..5])
        {
            Hit[] ranking = index.Ranking(query, Score.Exact), hits = new Hit[10];
            Assert.All(ranking, hit => Assert.Equal(1, hit.Distance / CellData.Exact(Metric.Euclidean, Items[hit.Id], query), 0.04));
            Assert.Equal(ranking[..10], hits[..searcher.Search(query, hits, everything)]);
            Assert.Subset(ranking.ToHashSet(), hits[..searcher.Search(query, hits)].ToHashSet());
            var few = new SearchOptions { Allowed = new IdSet([5, 50, 500]) };
            Assert.Equal(ranking.Where(hit => hit.Id is 5 or 50 or 500), hits[..searcher.Search(query, hits, few)]);
        }
    }

    [Fact]
    public void FiltersAndChanges_KeepTheRecall()
    {
        float[][] items = [.. Items, .. CellData.Rows(3, 600, Dimension)];
        using HashIndex index = Build(Items, Small);
        index.Add(new ItemBatch { Vectors = items[Count..].Flat() });
        index.Remove([.. Enumerable.Range(0, items.Length / 5).Select(at => 5L * at)]);
        long[] thirds = [.. Enumerable.Range(0, items.Length / 3).Select(at => 3L * at).Where(id => id % 5 != 0)];
        FieldValue[] values = [.. thirds.Select(_ => (FieldValue)true)];
        index.Apply(new IndexChange { UpdateIds = thirds, UpdateFields = [new FieldColumn("third", values)] });
        index.Compact();

        var where = new SearchOptions { Where = Filter.Parse("third = true") };
        Assert.InRange(TrueRecall(index, items, Queries, id => id % 5 != 0), Asked - Slack, 1);
        Assert.InRange(TrueRecall(index, items, Queries, id => id % 5 != 0 && id % 3 == 0, where), Asked - Slack, 1);
    }

    [Fact]
    public void FromEmpty_ItTrainsAgainOnDecodedVectors_AndKeepsTheRecall()
    {
        using var folder = new TempFolder();
        float[][] items = CellData.Rows(4, 9000, Dimension);
        using (var created = HashIndex.Create(Dimension, Small))
        {
            created.Save(folder["i.sahx"]);
        }

        List<int> fineBytes = [];
        foreach (Range added in (Range[])[0..500, 500..2100, 2100..4400, 4400..])
        {
            using var index = HashIndex.OpenForWriting(folder["i.sahx"]);
            index.Add(new ItemBatch { Vectors = items[added].Flat() });
            index.Train();
            index.Save();
            fineBytes.Add(index.Model!.Quantizer!.FineBytes);
            Assert.InRange(TrueRecall(index, items[..added.End], Queries), Asked - Slack, 1);
        }

        Assert.Equal(0, fineBytes[0]);
        Assert.InRange(fineBytes[1], 1, fineBytes[2] - 1);
    }

    [Fact]
    public void Vectors_ComeBackApproximate_UnlessExactOnesAreKept()
    {
        using HashIndex small = Build(Items, Small), exact = Build(Items, Small with { ExactVectors = true });
        var vector = new float[Dimension];
        Assert.True(exact.TryGetVector(7, vector));
        Assert.Equal(Items[7], vector);
        Assert.True(small.TryGetVector(7, vector));
        Assert.InRange(CellData.Exact(Metric.Euclidean, Items[7], vector), 0.01, 1);

        // The float32 vectors would give the true distances.
        Assert.All(exact.Ranking(Queries[0], Score.Exact)[..10], hit =>
            Assert.NotEqual(CellData.Exact(Metric.Euclidean, Items[hit.Id], Queries[0]), hit.Distance, 1e-5));
    }

    [Fact]
    public void AModelWithoutAFinerCode_GetsTheDecodedVectors()
    {
        using HashIndex small = Build(Items, Small), plain = Build(Items, Small with { Prefer = IndexPreference.Speed });
        Exception refusal = Assert.Throws<InvalidOperationException>(() => small.Calibrate(Small with { Recall = 0.999 }));
        Assert.Contains("build it anew", refusal.Message, StringComparison.Ordinal);
        small.Adopt(plain);
        Assert.Equal(IndexPreference.Speed, small.Prefer);
        Assert.InRange(TrueRecall(small, Items, Queries), 0.85, 1);
    }

    [Fact]
    public void UnlikeQueries_ShapeTheCells_AndFewerAreScanned()
    {
        // The items differ in every direction, and the queries care for four.
        float[][] items = CellData.Rows(5, Count, Dimension, apart: 0);
        float[][] Unlike(int seed, int count) =>
            [.. CellData.Rows(seed, count, Dimension, 0).Select(row => row.Select((x, at) => at < 4 ? x : x / 30).ToArray())];
        var options = new RecallOptions { Recall = Asked, Metric = Metric.Dot, Bits = 16, Cells = 48, Queries = Unlike(6, 400).Flat() };
        using HashIndex shaped = Build(items, options), plain = Build(items, options with { Queries = default });
        plain.Calibrate(options);
        Assert.InRange(shaped.Defaults!.Probes, 1, plain.Defaults!.Probes / 2);
        Assert.InRange(TrueRecall(shaped, items, Unlike(7, 150)), Asked - Slack, 1);
    }

    private static HashIndex Build(float[][] items, RecallOptions options) =>
        HashIndex.Build(new ItemBatch { Vectors = items.Flat() }, Dimension, options);

    private static double TrueRecall(
        HashIndex index, float[][] items, float[][] queries, Func<long, bool>? counts = null, SearchOptions options = default)
    {
        long[] ids = [.. Enumerable.Range(0, items.Length).Select(row => (long)row).Where(counts ?? (_ => true))];
        var truth = new SahFast.Evaluation.TrueNeighbours(new(queries.Flat(), queries.Length, Dimension), index.Model!.Metric, 10, new(1));
        truth.Observe(ids.Select(id => items[id]).ToArray().Flat(), ids);
        IndexSearcher searcher = index.CreateSearcher();
        var hits = new Hit[10];
        return queries.Index().Average(query => hits[..searcher.Search(query.Item, hits, options)].Select(hit => hit.Id)
            .Intersect(truth.Of(query.Index).ToArray().Select(near => near.Id)).Count() / 10.0);
    }
}
