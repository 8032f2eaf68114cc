using SahFast.Hashing;
using SahFast.Reference;
using SahFast.Search;

namespace SahFast.Tests.Search.Cells;

/// <summary>Clustered vectors, small quantizers for them, and the plain way to search them.</summary>
internal static class CellData
{
    public static readonly Metric[] Metrics = Enum.GetValues<Metric>();

    /// <summary>Twelve clusters of unit spread, whose centres depend on nothing but the dimension and their own spread.</summary>
    public static float[][] Rows(int seed, int count, int dimension, float apart = 2)
    {
        var fixedRandom = new SeededRandom(dimension);
        double[][] centres = [.. Enumerable.Range(0, 12).Select(_ => Draw(fixedRandom, dimension))];
        var random = new SeededRandom(seed);
        return
        [
            .. Enumerable.Range(0, count).Select(row =>
                Draw(random, dimension).Zip(centres[row % centres.Length], (noise, centre) => (float)(noise + (apart * centre))).ToArray()),
        ];
    }

    public static HashModel Model(int bits, int dimension, int cells, Metric metric = Metric.Euclidean, float apart = 2) => Trainer.Train(
        Rows(1, 400, dimension, apart).Flat(),
        dimension,
        new TrainingOptions { Method = HashMethod.Rbq, Bits = bits, Cells = cells, Metric = metric, Iterations = 1 });

    public static double Decoded(HashIndex index, long id, float[] query)
    {
        Quantizer quantizer = index.Model!.Quantizer!;
        var record = new byte[index.Model.RecordBytes];
        Assert.True(index.TryGetRecord(id, record));
        double[] point = NaiveQuantizer.ToWorking(query, quantizer.Metric == Metric.Cosine, quantizer.Origin, quantizer.Scale);
        return NaiveQuantizer.Distance(
            $"{quantizer.Metric}", point, record, quantizer.Centroids.Data, quantizer.Decoder.Weights.Data, quantizer.Decoder.Bias,
            quantizer.Scale);
    }

    public static double Exact(Metric metric, float[] item, float[] query) => metric switch
    {
        Metric.Euclidean => Math.Sqrt(item.Zip(query, (a, b) => ((double)a - b) * ((double)a - b)).Sum()),
        Metric.Cosine => 1 - (Dot(item, query) / Math.Sqrt(Dot(item, item) * Dot(query, query))),
        _ => -Dot(item, query),
    };

    /// <summary>Every item's distance by the index's own arithmetic, but without its scan, nearest first.</summary>
    public static Hit[] Ranking(this HashIndex index, float[] query, Score score)
    {
        var ids = new long[index.Count];
        var distances = new float[index.Count];
        index.CreateSearcher().Distances(query, ids, distances, score);
        return [.. ids.Zip(distances, (id, distance) => new Hit(id, distance)).OrderBy(hit => hit.Distance).ThenBy(hit => hit.Id)];
    }

    /// <summary>The share of the exact search's hits that a search finds.</summary>
    public static double Recall(this HashIndex index, float[][] queries, int k, SearchOptions options = default)
    {
        SearchOptions exact = options with { Probes = SearchOptions.AllProbes, Shortlist = int.MaxValue };
        IndexSearcher searcher = index.CreateSearcher();
        return queries.Average(query => Ids(query, exact).Intersect(Ids(query, options)).Count() / (double)k);

        IEnumerable<long> Ids(float[] query, SearchOptions chosen)
        {
            var hits = new Hit[k];
            return hits.Take(searcher.Search(query, hits, chosen)).Select(hit => hit.Id);
        }
    }

    private static double[] Draw(SeededRandom random, int count) => [.. Enumerable.Range(0, count).Select(_ => random.NextGaussian())];

    private static double Dot(float[] x, float[] y) => x.Zip(y, (a, b) => (double)a * b).Sum();
}
