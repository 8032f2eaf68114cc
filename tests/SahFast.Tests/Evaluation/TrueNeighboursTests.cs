using SahFast.Evaluation;
using SahFast.LinearAlgebra;
using SahFast.Tests.Hashing;

namespace SahFast.Tests.Evaluation;

public class TrueNeighboursTests
{
    [Property(MaxTest = 20)]
    [Trait(Category.Name, Category.Kernel)]
    public void BothExactSearches_AgreeWithASort(int seed, Metric metric)
    {
        var random = new SeededRandom(seed);
        int dimension = 4 + random.Next(20);
        int k = 1 + random.Next(12);

        // Two tight clusters, far apart and far from the origin.
        float offset = metric == Metric.Euclidean ? 5000 : 0;
        float[][] Draw(int count) => [.. Synthetic.Gaussian(count, dimension, random).Data.Chunk(dimension)
            .Select((row, at) => Array.ConvertAll(row, value => value + (offset * (1 + (at % 2)))))];
        float[][] items = Draw(1 + random.Next(2500));
        float[][] queries = Draw(3);
        float[] flat = [.. items.SelectMany(row => row)];
        var asked = new Matrix<float>([.. queries.SelectMany(row => row)], 3, dimension);
        long[] ids = [.. Enumerable.Range(0, items.Length).Select(row => (long)row)];
        var workspace = new Workspace(2);

        var streaming = new TrueNeighbours(asked, metric, k, workspace);
        int split = random.Next(items.Length);
        streaming.Observe(flat.AsSpan(split * dimension), ids.AsSpan(split));
        streaming.Observe(flat.AsSpan(0, split * dimension), ids.AsSpan(0, split));
        GroundTruth truth = EuclideanSearch.Truth(flat, asked.Data, dimension, k, workspace, metric);

        for (int query = 0; query < 3; query++)
        {
            double[] distances = Array.ConvertAll(items, item => Distance(queries[query], item, metric));
            int[] nearest = [.. Enumerable.Range(0, items.Length).OrderBy(row => distances[row]).Take(k)];
            (long Id, float Distance)[] found = streaming.Of(query).ToArray();
            Assert.Equal(nearest, found.Select(hit => (int)hit.Id));
            Assert.All(found, hit => Assert.Equal(distances[hit.Id], hit.Distance, 1e-5 * (1 + Math.Abs(hit.Distance))));
            Assert.Equal(nearest, truth.Queries[query].Positives);
        }

        Assert.Equal(1, EuclideanSearch.Evaluate(flat, asked.Data, dimension, truth, new(), workspace, metric).MeanAveragePrecision, 1e-3);
    }

    private static double Distance(float[] x, float[] y, Metric metric) => metric switch
    {
        Metric.Euclidean => Math.Sqrt(x.Zip(y, (a, b) => ((double)a - b) * ((double)a - b)).Sum()),
        Metric.Cosine => 1 - (Dot(x, y) / Math.Sqrt(Dot(x, x) * Dot(y, y))),
        _ => -Dot(x, y),
    };

    private static double Dot(float[] x, float[] y) => x.Zip(y, (a, b) => (double)a * b).Sum();
}
