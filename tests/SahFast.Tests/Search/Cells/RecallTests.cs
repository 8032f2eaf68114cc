using SahFast.Search;
using SahFast.Search.Segments;
using SahFast.Search.Tuning;

namespace SahFast.Tests.Search.Cells;

public class RecallTests
{
    private const int Dimension = 20;
    private static readonly float[][] Rows = CellData.Rows(1, 12_000, Dimension);
    private static readonly float[][] Queries = CellData.Rows(2, 240, Dimension);
    private static readonly Lazy<HashIndex> Shared = new(() => Build(new RecallOptions { Recall = 0.9, Threads = 2 }));

    [Theory]
    [InlineData(1)]
    [InlineData(10)]
    [InlineData(40)]
    [InlineData(300)]
    public void UnseenQueries_GetTheRecallAtAnyCountOfHits(int k)
    {
        Assert.False(Shared.Value.Defaults!.IsExact);
        Assert.InRange(Shared.Value.Recall(Queries, k), k == 1 ? 0.84 : 0.88, k == 10 ? 0.94 : 1);
    }

    [Theory]
    [InlineData(10, 0)]
    [InlineData(100, 0)]
    [InlineData(12, 5)]
    public void Filters_KeepTheRecall(int modulus, int remainder)
    {
        // Rows go round the twelve clusters, so the last case passes one cluster alone.
        var options = new SearchOptions { Filter = id => (modulus == 12 ? id : id / 12) % modulus == remainder };
        Assert.InRange(Shared.Value.Recall(Queries, 10, options), 0.89, 1);
    }

    [Fact]
    public void Filter_KeepsTheRecallWhereRowsRepeat()
    {
        float[] vectors = Enumerable.Range(0, 8000).Select(row => Rows[row % 200]).Flat();
        using var index = HashIndex.Build(new ItemBatch { Vectors = vectors }, Dimension, new RecallOptions { Bits = 16, Cells = 40 });
        Assert.InRange(index.Recall(Rows[..200], 10, new SearchOptions { Filter = id => id % 200 < 15 }), 0.95, 1);
    }

    [Theory]
    [InlineData(Metric.Euclidean, 2, 0f, 1)]
    [InlineData(Metric.Cosine, 12, 0f, 10)]
    [InlineData(Metric.Dot, 8, 0.3f, 10)]
    public void CopiesAndChunks_DoNotFoolTheSettings(Metric metric, int copies, float apart, int k)
    {
        var random = new SeededRandom(1);
        float[][] rows = [.. Enumerable.Range(0, 4800).Select(row => Near(Rows[row / copies]))];
        var options = new RecallOptions { Metric = metric, Bits = 32, Cells = 40 };
        using var index = HashIndex.Build(new ItemBatch { Vectors = rows.Flat() }, Dimension, options);

        // Fixing the settings shows that they hold without the search's own corrections.
        SearchSettings settings = index.Tuning!.For(k, index.Count, 40);
        var search = new SearchOptions { Probes = settings.Probes, Shortlist = settings.Shortlist };
        Assert.InRange(index.Recall([.. Queries.Select(Near)], k, search), 0.92, 1);
        Assert.InRange(index.Recall(rows[..240], k, search), 0.92, 1);

        float[] Near(float[] row) => Array.ConvertAll(row, value => value + (apart * (float)random.NextGaussian()));
    }

    [Fact]
    public void HeldOutItems_AreNeverTrainingRows()
    {
        long[] ids = [.. Enumerable.Range(0, 6000).Select(row => 7L * row)];
        var options = new RecallOptions { Bits = 16, Cells = 8, Seed = 5 };
        using var index = HashIndex.Build(new ItemBatch { Vectors = Rows[..6000].Flat(), Ids = ids }, Dimension, options);
        long[] trained = [.. new RecallTraining(6000, Dimension, options, null, row => ids[row]).TrainingRows.Select(row => ids[row])];
        index.Remove(ids.AsSpan(..1500));
        using var lease = index.Acquire();
        long[] measured = SampleQueries.Of(lease.State, 5).OwnIds!;
        Assert.Equal((5000, 750), (trained.Length, measured.Length));
        Assert.Empty(measured[..700].Intersect(trained));
    }

    [Theory]
    [InlineData(Metric.Euclidean, false)]
    [InlineData(Metric.Cosine, false)]
    [InlineData(Metric.Cosine, true)]
    public void RadiusOfZero_FindsTheIdenticalVectorAlone(Metric metric, bool exactVectors)
    {
        using HashIndex index = Build(new RecallOptions { Metric = metric, ExactVectors = exactVectors }, 200);
        var options = new SearchOptions { Radius = 0 };
        Assert.All(Enumerable.Range(0, 200), row => Assert.Equal([new Hit(row, 0)], index.Find(Rows[row], 10, options)));
        Assert.Empty(index.Find([Rows[0][0] + 0.05f, .. Rows[0][1..]], 10, options));
    }

    [Theory]
    [InlineData(Metric.Cosine)]
    [InlineData(Metric.Dot)]
    public void OtherMetrics_GetTheRecallFromSampleQueries(Metric metric)
    {
        float[] samples = CellData.Rows(3, 400, Dimension).Flat();
        using HashIndex index = Build(new RecallOptions { Metric = metric, Bits = 32, Cells = 48, Queries = samples }, 5000);
        Assert.Equal((32, 48, metric), (index.Bits, index.Model!.Cells, index.Model.Metric));
        Assert.InRange(index.Recall(Queries, 10), 0.93, 1);
    }

    [Fact]
    public void Settings_FollowTheSizeAndSurviveASave()
    {
        using var folder = new TempFolder();
        using HashIndex index = Build(new RecallOptions { Bits = 32, Cells = 48 }, 3000);
        int shortlist = index.Defaults!.Shortlist;
        index.Add(new ItemBatch { Vectors = Rows[3000..].Flat() });
        Assert.True(index.Defaults.Shortlist > shortlist);
        Assert.InRange(index.Recall(Queries, 10), 0.93, 1);

        index.Calibrate(new RecallOptions { Recall = 0.99 });
        index.Save(folder["a"]);
        using var reopened = HashIndex.Open(folder["a"]);
        Assert.Equivalent(index.Defaults, reopened.Defaults);
        Assert.InRange(reopened.Recall(Queries, 10), 0.98, 1);
    }

    [Fact]
    public void OneSeed_GivesOneIndexAtAnyThreadCount()
    {
        using HashIndex alone = Build(new RecallOptions { Recall = 0.9 });
        Assert.Equal(Shared.Value.Model!.ToBytes(), alone.Model!.ToBytes());
        Assert.Equal(Shared.Value.Tuning!.Settings, alone.Tuning!.Settings);
    }

    [Theory]
    [InlineData(0, 0.5)]
    [InlineData(1, 0.5)]
    [InlineData(RecallTraining.ExactItems, 0.5)]
    [InlineData(3000, 1)]
    public void SmallCollection_OrFullRecall_IsSearchedExactly(int count, double recall)
    {
        using HashIndex index = Build(new RecallOptions { Recall = recall, Metric = Metric.Dot }, count);
        Assert.True(index.Defaults!.IsExact);
        IEnumerable<int> truth = Enumerable.Range(0, count).OrderBy(row => CellData.Exact(Metric.Dot, Rows[row], Queries[0])).Take(10);
        Assert.Equal(truth, index.Find(Queries[0], 10).Select(hit => (int)hit.Id));
        Assert.Equal(index.Find(Queries[0], 10), index.Find(Queries[0], 10, new SearchOptions { Probes = 1, Shortlist = 10 }));
        Assert.Throws<ArgumentException>(() => index.Find(Queries[0], 10, new SearchOptions { Score = Score.Decoded }));
    }

    [Fact]
    public void BadInput_IsRefused()
    {
        Assert.Throws<ArgumentOutOfRangeException>(() => Build(new RecallOptions { Recall = 95 }));
        Assert.Throws<ArgumentException>(() => Build(new RecallOptions { Queries = new float[7] }));
        Assert.Throws<ArgumentException>(() => HashIndex.Build(new ItemBatch { Vectors = new float[7] }, 2, new RecallOptions()));
    }

    private static HashIndex Build(RecallOptions options, int count = int.MaxValue) =>
        HashIndex.Build(new ItemBatch { Vectors = Rows.Take(count).Flat() }, Dimension, options);
}
