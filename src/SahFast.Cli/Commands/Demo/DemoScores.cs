using System.Diagnostics;
using SahFast.Evaluation;
using SahFast.Search;

namespace SahFast.Cli.Commands;

/// <summary>The quality and speed of each score, measured on a demo's index.</summary>
internal sealed class DemoScores
{
    private const int Hits = 10;

    private static readonly TimeSpan TimingSpan = TimeSpan.FromMilliseconds(100);

    /// <param name="index">The collection.</param>
    /// <param name="queries">Pooled vectors.</param>
    /// <param name="isRight">Whether an item, by id, is a right answer to a query.</param>
    public DemoScores(HashIndex index, IReadOnlyList<float[]> queries, Func<int, long, bool> isRight)
    {
        long[] ids = [.. index.Items.Select(item => item.Id)];
        var truth = new GroundTruth([.. Enumerable.Range(0, queries.Count).Select(query =>
            new QueryTruth([.. Enumerable.Range(0, ids.Length).Where(row => isRight(query, ids[row]))], []))]);
        IndexSearcher searcher = index.CreateSearcher();
        Rows = Array.ConvertAll([Score.Hamming, Score.Asymmetric, Score.Exact], score =>
        {
            RetrievalScores quality = Scoreboard.Evaluate(
                truth, ids.Length, (query, distances, _) => searcher.Distances(queries[query], [], distances, score), new Measures(),
                    new Workers(1));
            return new[] { Parameters.NameOf(score), $"{100 * quality.MeanAveragePrecision:F1}",
                $"{Microseconds(searcher, queries, new SearchOptions { Score = score }):F1}" };
        });
    }

    public static string[] Header => ["score", "mAP %", "µs a query"];

    public string[][] Rows { get; }

    public void Print(TextWriter output)
    {
        foreach (string[] row in Rows.Prepend(Header))
        {
            output.WriteLine($"  {row[0],-12}{row[1],8}{row[2],14}");
        }
    }

    public static double Microseconds(IndexSearcher searcher, IReadOnlyList<float[]> queries, SearchOptions options)
    {
        var hits = new Hit[Hits];
        searcher.Search(queries[0], hits, options);
        var clock = Stopwatch.StartNew();
        int searches = 0;
        while (clock.Elapsed < TimingSpan)
        {
            searcher.Search(queries[searches++ % queries.Count], hits, options);
        }

        return clock.Elapsed.TotalMicroseconds / searches;
    }
}
