using SahFast.Evaluation;
using SahFast.Reference;

namespace SahFast.Tests.Evaluation;

public class RankingTests
{
    [Fact]
    public void Measures_MatchTheWorkedExample()
    {
        Ranking ranking = Rank([0, 1, 2, 3], [0, 2]);
        Assert.Equal(0.833333, ranking.AveragePrecision(PrecisionRule.Step), 1e-6);
        Assert.Equal(0.791667, ranking.AveragePrecision(PrecisionRule.Trapezoid), 1e-6);
        Assert.Equal(1, ranking.AveragePrecision(PrecisionRule.Step, top: 2));
        Assert.Equal([0.5, 0.5, 1], new[] { 1, 2, 3 }.Select(ranking.Recall));
    }

    [Fact]
    public void Measures_AverageATie()
    {
        // The one positive is first, second or third.
        Ranking ranking = Rank([5, 5, 5], [2]);
        Assert.Equal((1 + (1 / 2.0) + (1 / 3.0)) / 3, ranking.AveragePrecision(PrecisionRule.Step), 1e-12);
        Assert.Equal((1 + (1 / 2.0) + 0) / 3, ranking.AveragePrecision(PrecisionRule.Step, top: 2), 1e-12);
        Assert.Equal(2 / 3.0, ranking.Recall(2), 1e-12);
    }

    [Fact]
    public void AveragePrecision_CutInsideAHugeTie_IsNearTheShareOfPositives()
    {
        Ranking ranking = Rank(new float[200_000], [.. Enumerable.Range(0, 20_000)]);
        Assert.InRange(ranking.AveragePrecision(PrecisionRule.Step, top: 10_000), 0.1, 0.101);
    }

    [Property(MaxTest = 300)]
    public void Measures_AreTheMeanOverAllTieOrders(int seed, bool trapezoid)
    {
        var random = new Random(seed);
        float[] levels = [-1.5f, 0, 0.25f, 1, 2, 5000, float.PositiveInfinity];
        float[] used = random.GetItems(levels, random.Next(1, 5)), distances = random.GetItems(used, random.Next(1, 8));
        int[] all = [.. Enumerable.Range(0, distances.Length)];
        int[] positives = [.. all.Where(_ => random.Next(2) == 0)], ignored = [.. all.Where(_ => random.Next(5) == 0)];
        (float, bool Positive)[] items = [.. all.Except(ignored).Select(item => (distances[item], positives.Contains(item)))];
        int top = random.Next(1, 9), total = items.Count(item => item.Positive);
        PrecisionRule rule = trapezoid ? PrecisionRule.Trapezoid : PrecisionRule.Step;

        // Used before, as a worker's is.
        Ranking ranking = Rank([3, 0, 1, 1, 7], [1, 2]);
        ranking.Load(distances, positives, ignored);

        double Mean(Func<bool[], double> measure) => NaiveRetrieval.MeanOverTieOrders(items, measure);
        Assert.Equal(total, ranking.Positives);
        Assert.Equal(Mean(order => NaiveRetrieval.AveragePrecision(order, trapezoid)), ranking.AveragePrecision(rule), 1e-10);
        Assert.Equal(
            Mean(order => NaiveRetrieval.AveragePrecision([.. order.Take(top)], trapezoid)), ranking.AveragePrecision(rule, top), 1e-10);
        Assert.Equal(Mean(order => order.Take(top).Count(hit => hit)) / Math.Max(total, 1), ranking.Recall(top), 1e-10);
    }

    private static Ranking Rank(float[] distances, int[] positives)
    {
        var ranking = new Ranking();
        ranking.Load(distances, positives, []);
        return ranking;
    }
}
