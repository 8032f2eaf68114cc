using SahFast.Evaluation;
using SahFast.LinearAlgebra;
using SahFast.Reference;

namespace SahFast.Tests.Evaluation;

public class EuclideanSearchTests
{
    [Property(MaxTest = 15)]
    public void Truth_IsExactOnTiesFarFromTheOrigin(int seed, bool twoThreads)
    {
        var random = new Random(seed);
        int dimension = random.Next(1, 12), k = random.Next(1, 40);
        float[][] Draw(int count) =>
            [.. Enumerable.Range(0, count).Select(_ => Enumerable.Range(0, dimension).Select(_ => 50_000f + random.Next(6)).ToArray())];
        float[][] items = Draw(random.Next(1, 1100)), queries = Draw(random.Next(1, 5));

        GroundTruth truth = EuclideanSearch.Truth(Flatten(items), Flatten(queries), dimension, k, new Workspace(twoThreads ? 2 : 1));

        Assert.Equal(queries.Select(query => NaiveRetrieval.Nearest(items, query, k)), truth.Queries.Select(query => query.Positives));
    }

    [Fact]
    public void Truth_OfTheItemsThemselves_LeavesEachOutAndIsItsOwnCeiling()
    {
        float[] items = [.. Enumerable.Range(0, 300).Select(row => (float)row * row)];
        var workspace = new Workspace(2);
        GroundTruth truth = EuclideanSearch.Truth(items, RowSelection.Evenly(300, 1000), 1, 2, workspace);
        Assert.Equal([279, 281], truth.Queries[280].Positives);
        Assert.Equal(1, EuclideanSearch.Evaluate(items, items, 1, truth, new Measures(), workspace).MeanAveragePrecision, 1e-12);
    }

    private static float[] Flatten(float[][] rows) => [.. rows.SelectMany(row => row)];
}
