using System.Diagnostics;

namespace SahFast.Benchmarks.Vectors;

internal sealed class RecallReport() : Report("vector-recall", "The recall as an index changes")
{
    public const double Asked = 0.95;

    private const int TimedQueries = 200;
    private const int Rounds = 15;

    public override void Run(ReportPage page)
    {
        page.Paragraph(
            $"A recall of {Show.Percent(Asked)} is asked, and the collection then goes through the steps below, one after another. " +
            "Nothing calls `Train`. A cell gives the recall of queries like all the items, and then of queries like the newest, " +
            $"against brute force, with ties counted as hits. They are {RecallHistory.Sizes} unseen queries, so a figure for one hit " +
            "has a standard error of about a point. The time is the median of single searches for ten hits, for the same two kinds " +
            "of query. WordNet's topics are the rows nearest to each of eight random rows; Fashion-MNIST's are its classes. " +
            VectorSets.Credit);
        if (page.Covers(VectorSets.Wordnet))
        {
            var wordnet = RecallHistory.Wordnet();
            Write(page, "The library, never trained again", wordnet, () => new LibraryHost(wordnet.Dimension, isKeptUp: false));
            Write(page, "The library, with an upkeep", wordnet, () => new LibraryHost(wordnet.Dimension, isKeptUp: true));
            Write(page, "The vector store", wordnet, () => new StoreHost(wordnet.Dimension));
            Write(page, "A server with four shards", wordnet, () => new ServerHost(wordnet.Dimension, shards: 4));
        }

        if (page.Covers(VectorSets.Fashion))
        {
            var fashion = RecallHistory.Fashion();
            Write(page, "The library, never trained again", fashion, () => new LibraryHost(fashion.Dimension, isKeptUp: false));
        }
    }

    private static void Write(ReportPage page, string title, RecallHistory history, Func<RecallHost> create)
    {
        using RecallHost host = create();
        page.Heading($"{title}: {history.Title}").Paragraph(host.Method);
        string? fresh = null;
        page.Table(["Step", "Items", .. RecallHistory.Levels.Select(level => $"Recall@{level.Hits:N0}"), "A search"], Rows());
        if (fresh is not null)
        {
            page.Paragraph(fresh);
        }

        IEnumerable<string[]> Rows()
        {
            foreach ((int number, RecallHistory.Step step) in history.Steps.Index())
            {
                host.Change(step.Removed, step.Ids, step.Vectors);
                if (number == 0 || host is LibraryHost)
                {
                    host.Settle();
                }

                string[] recalls =
                    [.. RecallHistory.Levels.Select(level => Pair(step, queries => Show.Recall(queries.Recall(host, level))))];
                host.Settle();
                fresh ??= host is LibraryHost { IsKeptUp: false } library ? Overhead(library, step.All) : null;
                yield return [step.Name, $"{step.Count:N0}", .. recalls, Pair(step, queries => Show.Time(Seconds(host, queries)))];
            }
        }
    }

    private static string Pair(RecallHistory.Step step, Func<RecallHistory.Audience, string> show) =>
        step.Newest is null ? show(step.All) : $"{show(step.All)}, {show(step.Newest)}";

    private static double Seconds(RecallHost host, RecallHistory.Audience audience) =>
        Timing.Median(audience.Queries.Take(TimedQueries).Select(query =>
        {
            long start = Stopwatch.GetTimestamp();
            host.Search(query, VectorSet.K);
            return Timing.SecondsSince(start);
        }));

    private static string Overhead(LibraryHost host, RecallHistory.Audience audience)
    {
        Timing[] timings =
            Timing.Alternate(Rounds, () => host.SearchAll(audience.Queries, true), () => host.SearchAll(audience.Queries, false));
        return $"On the fresh index a search takes {timings[0].SpeedOver(timings[1]):0.00} times as long, in the mean, as with the same " +
            "probes and shortlist fixed, which turns its corrections off.";
    }
}
