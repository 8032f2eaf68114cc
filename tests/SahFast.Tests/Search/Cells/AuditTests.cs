using SahFast.Hashing;
using SahFast.Search;

namespace SahFast.Tests.Search.Cells;

public sealed class AuditTests
{
    private const int Dimension = 20;
    private static readonly float[][] Rows = CellData.Rows(1, 4000, Dimension);
    private static readonly float[][] Queries = CellData.Rows(2, 200, Dimension);
    private static readonly SearchOptions Narrow = new() { Probes = 1, Shortlist = 12 };

    [Theory]
    [InlineData(Metric.Euclidean)]
    [InlineData(Metric.Cosine)]
    [InlineData(Metric.Dot)]
    public void Audit_AgreesWithBruteForce(Metric metric)
    {
        using HashIndex index = Build(Rows, metric);
        SearchOptions search = Narrow with { Filter = id => id % 8 != 0 };
        double[] recalls = Array.ConvertAll(Queries, query => Enumerable.Range(0, Rows.Length).Where(row => row % 8 != 0)
            .OrderBy(row => CellData.Exact(metric, Rows[row], query)).Take(10)
            .Intersect(index.Find(query, 10, search).Select(hit => (int)hit.Id)).Count() / 10.0);

        var audit = RecallAudit.Run(index, new AuditOptions { Queries = Queries.Flat(), Search = search, Threads = 2 });
        Assert.Equal(recalls.Average(), audit.Recall, 0.002);
        Assert.Equal(recalls.Count(recall => recall < 0.75) / 200.0, audit.PoorShare, 0.006);
        Assert.InRange(audit.High - audit.Low, 0.02, 0.1);
        Assert.Equal((200, 10, 0.95, true), (audit.Queries, audit.Hits, audit.Asked, audit.FallsShort));
        Assert.Contains("probes", audit.Advice, StringComparison.Ordinal);

        var plain = RecallAudit.Run(index);
        Assert.Equal((1000, false, null), (plain.Queries, plain.FallsShort, plain.Advice));
    }

    [Fact]
    public void ItemsAsQueries_DoNotFindTheirCopies()
    {
        using HashIndex index = Build([.. Enumerable.Range(0, 4000).Select(row => Rows[row / 2])], Metric.Euclidean);
        var options = new AuditOptions { Hits = 1, Search = new SearchOptions { Probes = 1, Shortlist = 2 } };
        Assert.InRange(RecallAudit.Run(index, options).Recall, 0.05, 0.6);
        Assert.InRange(RecallAudit.Run(index, options with { Queries = Rows[..200].Flat() }).Recall, 0.9, 1);
    }

    [Fact]
    public void HammingIndex_IsAuditedIfItKeepsVectors()
    {
        HashModel model = Trainer.Train(Rows[..500].Flat(), Dimension, new TrainingOptions { Bits = 16, Method = HashMethod.Itq });
        using var bare = new HashIndex(model);
        Assert.Throws<InvalidOperationException>(() => RecallAudit.Run(bare));
        using var index = new HashIndex(model, keepVectors: true);
        Assert.Equal((0, false), (RecallAudit.Run(index).Queries, RecallAudit.Run(index).FallsShort));
        index.Add(new ItemBatch { Vectors = Rows[..500].Flat() });
        Assert.Equal((1, null), (RecallAudit.Run(index).Recall, RecallAudit.Run(index).Asked));
        Assert.InRange(RecallAudit.Run(index, new AuditOptions { Search = new() { Score = Score.Hamming } }).Recall, 0.1, 0.7);
        Assert.Throws<ArgumentException>(() => RecallAudit.Run(index, new AuditOptions { Queries = new float[7] }));
        Assert.Throws<ArgumentOutOfRangeException>(() => RecallAudit.Run(index, new AuditOptions { Hits = 0 }));
    }

    private static HashIndex Build(float[][] rows, Metric metric) =>
        HashIndex.Build(new ItemBatch { Vectors = rows.Flat() }, Dimension, new RecallOptions { Metric = metric, Bits = 32, Cells = 40 });
}
