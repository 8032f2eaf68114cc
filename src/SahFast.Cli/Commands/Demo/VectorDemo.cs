using System.Diagnostics;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>Indexes made-up embeddings for a recall, and sets its searches beside a scan of every vector.</summary>
internal static class VectorDemo
{
    private const int Items = 30_000, Queries = 200, Dimension = 64, Topics = 100, Hits = 10;
    private const double Recall = 0.95;

    public static void Run(CommandContext context)
    {
        float[] vectors = Draw(Items + Queries);
        float[][] queries = [.. vectors[(Items * Dimension)..].Chunk(Dimension)];
        var clock = Stopwatch.StartNew();
        using HashIndex index = HashIndex.Build(
            new ItemBatch { Vectors = vectors.AsSpan(0, Items * Dimension) },
            Dimension,
            new RecallOptions { Recall = Recall, Threads = context.Threads },
            context.Progress,
            context.Cancellation);
        context.Output.WriteLine($"Indexed {Items} made-up vectors of dimension {Dimension} for a recall of {Recall} "
            + $"in {clock.Elapsed.TotalSeconds:F1} s, and searched with {Queries} others:");

        IndexSearcher searcher = index.CreateSearcher();
        var scan = new SearchOptions { Probes = SearchOptions.AllProbes, Shortlist = Items };
        long[][] truth = Array.ConvertAll(queries, query => Find(searcher, query, scan));
        context.Output.WriteLine($"  {"search",-14}{"recall@10 %",12}{"µs a query",14}");
        (string, SearchOptions)[] searches = [("every vector", scan), ("the index", default)];
        foreach ((string name, SearchOptions options) in searches)
        {
            double found = queries.Zip(truth, (query, nearest) => nearest.Intersect(Find(searcher, query, options)).Count()).Average();
            context.Output.WriteLine($"  {name,-14}{100 * found / Hits,12:F1}{DemoScores.Microseconds(searcher, queries, options),14:F1}");
        }
    }

    private static long[] Find(IndexSearcher searcher, float[] query, SearchOptions options)
    {
        var hits = new Hit[Hits];
        return [.. hits.Take(searcher.Search(query, hits, options)).Select(hit => hit.Id)];
    }

    // As in real embeddings, topics overlap, and some directions vary far more than others.
    private static float[] Draw(int count)
    {
        var random = new SeededRandom(1);
        double[] topics = [.. Enumerable.Range(0, Topics * Dimension).Select(_ => random.NextGaussian())];
        var vectors = new float[count * Dimension];
        for (int row = 0; row < count; row++)
        {
            int topic = random.Next(Topics);
            for (int column = 0; column < Dimension; column++)
            {
                vectors[(row * Dimension) + column] =
                    (float)((topics[(topic * Dimension) + column] + random.NextGaussian()) / Math.Sqrt(1 + column));
            }
        }

        return vectors;
    }
}
