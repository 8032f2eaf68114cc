using System.Diagnostics;
using SahFast.Evaluation;
using SahFast.LinearAlgebra;
using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

internal sealed class FromEmptyReport() : Report("vector-from-empty", "An index that starts empty and trains itself")
{
    private const int Batch = 100;
    private const int Topics = 8;
    private const int K = VectorSet.K;

    private static readonly RecallOptions Asked = new() { Recall = 0.95 };

    public override void Run(ReportPage page)
    {
        page.Paragraph(
            $"An index is made empty for a recall of {Show.Percent(Asked.Recall)}. Items are added {Batch} at a time, with a save each. " +
            $"Recall@10 is against the true neighbours among the items so far. {VectorSets.Credit}");
        VectorSet set = VectorSets.Named(VectorSets.Wordnet);
        page.Heading("Training in the background")
            .Paragraph(
                "One thread adds and saves as fast as it can, one trains, and one searches about every millisecond, so the three share " +
                "the cores and a search starts with cold caches. The recall is the lowest of any 1,000 searches in a row, which are " +
                "all the queries. The last search is the mean after all training, one query after another.")
            .Table(
                [
                    "Data", "Items", "Adding", "Until trained", "Lowest recall", "Searches during training", "p50", "p99", "Longest",
                    "Last search",
                ],
                [InBackground(set)]);
        double build = ProcessorSeconds(() => HashIndex.Build(new ItemBatch { Vectors = set.Items }, set.Dimension, Asked).Dispose());
        page.Heading("Training as soon as it is due")
            .Paragraph(
                $"One build of all the items takes {Show.Time(build)} of processor time. Here the writer calls `Train` after each save, " +
                "and the queries are run just before each training or check, when the settings are stalest. By topic, the items " +
                $"come sorted by which of {Topics} random items is nearest, and the queries are those of the finished topics.")
            .Table(
                ["Order", "Models", "Checks", "Adding and saving", "Training", "Both ÷ one build", "Lowest recall", "Mean recall"],
                [Promptly(set, byTopic: false, build), Promptly(set, byTopic: true, build)]);
    }

    private static double ProcessorSeconds(Action work)
    {
        TimeSpan start = Environment.CpuUsage.TotalTime;
        work();
        return (Environment.CpuUsage.TotalTime - start).TotalSeconds;
    }

    private static string[] InBackground(VectorSet set)
    {
        using var folder = new ScratchFolder();
        using var index = HashIndex.Create(set.Dimension, Asked);
        index.Save(folder["a.sahx"]);
        index.TrainingScheduler = TaskScheduler.Default;
        float[] items = set.Items;
        using var stop = new CancellationTokenSource();
        Task<List<Sighting>> searching = Task.Factory.StartNew(() => Watch(set, index, stop.Token), TaskCreationOptions.LongRunning);
        long start = Stopwatch.GetTimestamp();
        for (int first = 0; first < items.Length; first += Batch * set.Dimension)
        {
            index.Add(new ItemBatch { Vectors = items.AsSpan(first, Math.Min(Batch * set.Dimension, items.Length - first)) });
            index.Save();
        }

        double adding = Timing.SecondsSince(start);
        index.Training.Wait();
        double trained = Timing.SecondsSince(start);
        stop.Cancel();
        double[] seconds = [.. searching.Result.Where(search => search.DuringTraining).Select(search => search.Seconds).Order()];
        using var last = new OurSearch(set, index, 1);
        last.WarmUp();
        return
        [
            set.Title, $"{index.Count:N0}", Show.Time(adding), Show.Time(trained), Show.Recall(LowestRecall(set, searching.Result)),
            $"{seconds.Length:N0}", Show.Time(seconds[seconds.Length / 2]), Show.Time(seconds[seconds.Length * 99 / 100]),
            Show.Time(seconds[^1]), Show.Time(last.SecondsPerQuery(VectorSearch.Singly)),
        ];
    }

    private static List<Sighting> Watch(VectorSet set, HashIndex index, CancellationToken stop)
    {
        List<Sighting> seen = [];
        IndexSearcher searcher = index.CreateSearcher(1, CancellationToken.None);
        for (int query = 0; !stop.IsCancellationRequested; query = (query + 1) % VectorSet.QueryCount)
        {
            Thread.Sleep(1);
            var hits = new Hit[K];
            long size = index.Count;
            bool duringTraining = !index.Training.IsCompleted;
            long start = Stopwatch.GetTimestamp();
            searcher.Search(set.Query(query), hits);
            double seconds = Timing.SecondsSince(start);

            // A search that an addition overtook may have seen either size.
            seen.Add(new Sighting(query, size == index.Count ? size : 0, hits, seconds, duringTraining));
        }

        return seen;
    }

    private static double LowestRecall(VectorSet set, List<Sighting> seen)
    {
        var truth = new GrowingTruth(set, [.. Enumerable.Range(0, set.Count)]);
        double[] recalls =
            [.. seen.Where(search => search.Size > 0).Select(search => truth.Recall((int)search.Size, search.Query, search.Hits))];
        return Enumerable.Range(0, recalls.Length - VectorSet.QueryCount + 1)
            .Min(first => recalls.Skip(first).Take(VectorSet.QueryCount).Average());
    }

    private static string[] Promptly(VectorSet set, bool byTopic, double build)
    {
        (int[] order, int[] sizeOfQuery) = byTopic ? ByTopic(set) : ([.. Enumerable.Range(0, set.Count)], new int[VectorSet.QueryCount]);
        using var folder = new ScratchFolder();
        using var index = HashIndex.Create(set.Dimension, Asked);
        index.Save(folder["a.sahx"]);
        var truth = new GrowingTruth(set, order);
        IndexSearcher searcher = index.CreateSearcher(Environment.ProcessorCount);
        var hits = new Hit[VectorSet.QueryCount * K];
        HashSet<object> models = [index.Model!];
        List<double> recalls = [];
        int trainings = 0;
        (double adding, double training) = (0, 0);
        foreach (int[] rows in order.Chunk(Batch))
        {
            float[] vectors = set.Rows(rows);
            adding += ProcessorSeconds(() =>
            {
                index.Add(new ItemBatch { Vectors = vectors });
                index.Save();
            });
            if (!index.NeedsTraining)
            {
                continue;
            }

            int[] queries = [.. Enumerable.Range(0, VectorSet.QueryCount).Where(query => sizeOfQuery[query] <= index.Count)];
            if (queries.Length > 0 && !index.Defaults!.IsExact)
            {
                searcher.Search(set.Queries, K, hits, new int[VectorSet.QueryCount]);
                recalls.Add(queries.Average(query => truth.Recall((int)index.Count, query, hits[(query * K)..((query + 1) * K)])));
            }

            training += ProcessorSeconds(() => index.Train());
            trainings++;
            models.Add(index.Model!);
        }

        return
        [
            byTopic ? "By topic" : "As published", $"{models.Count - 1}", $"{trainings - models.Count + 1}", Show.Time(adding),
            Show.Time(training), Show.Ratio((adding + training) / build), Show.Recall(recalls.Min()), Show.Recall(recalls.Average()),
        ];
    }

    // The rows in their new order, and the size of the index from which each query counts.
    private static (int[] Order, int[] SizeOfQuery) ByTopic(VectorSet set)
    {
        VectorSet leaders = set.Subset("topics", new SeededRandom(4).Sample(set.Count, Topics));
        int[] topics = [.. leaders.Nearest(set.Items, 1).Select(nearest => nearest[0])];
        return (
            [.. Enumerable.Range(0, set.Count).OrderBy(row => topics[row])],
            [.. leaders.Nearest(set.Queries, 1).Select(nearest => topics.Count(topic => topic <= nearest[0]))]);
    }

    private sealed record Sighting(int Query, long Size, Hit[] Hits, double Seconds, bool DuringTraining);

    /// <summary>The queries' true neighbours among ever more of the items, whose ids are their places in an order.</summary>
    private sealed class GrowingTruth(VectorSet set, int[] order)
    {
        private readonly TrueNeighbours _nearest = new(
            new Matrix<float>(set.Queries, VectorSet.QueryCount, set.Dimension), Metric.Euclidean, K, new Workspace(1));

        private int _size;

        public double Recall(int size, int query, Hit[] hits)
        {
            if (size > _size)
            {
                _nearest.Observe(set.Rows(order.AsSpan(_size..size)), [.. Enumerable.Range(_size, size - _size).Select(id => (long)id)]);
                _size = size;
            }

            return _nearest.Of(query).ToArray().Count(near => hits.Any(hit => hit.Id == near.Id)) / (double)K;
        }
    }
}
