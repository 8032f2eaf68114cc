using SahFast.Formats;
using SahFast.Search;

namespace SahFast.Benchmarks.Vectors;

internal sealed class LatencyReport() : Report("vector-latency", "Vector search: tail latency, a second thread and a cold start")
{
    private const int Calls = 20_000;
    private const int Rounds = 11;
    private const int Starts = 21;

    private static readonly double[] Recalls = [OurIndex.BuiltFor, 0.99];

    public override void Run(ReportPage page)
    {
        page.Paragraph($"Top-10 searches of the index of `--recall`, with the settings that it chose. {VectorSets.Credit}");
        OurIndex[] indexes = [.. VectorSets.For(page).Select(set => new OurIndex(set))];
        List<string[]> scaling = [];
        page.Heading("One query")
            .Paragraph(
                $"{Calls:N0} queries, timed singly. The writer, on another thread, replaces one item a call, and saves " +
                $"{SteadyWriter.SavesPerSecond} times a second. Allocations are those of all the searches.")
            .Table(
                ["Data", "Recall asked", "Writes a second", .. Latency.Header, "p99 over p50"],
                indexes.SelectMany(index => Recalls.SelectMany(recall => Measure(index, recall, scaling))));
        page.Heading("A batch of 1,000 on two threads")
            .Paragraph($"The time of a query. {Scaling.Method}")
            .Table(["Data", "Recall asked", .. Scaling.Header], scaling);
        page.Heading("Start to first result")
            .Paragraph(
                $"The Native AOT command, from its start to its exit, for one query: the median of {Starts} runs. The index, with its " +
                "kept vectors, is in the page cache.")
            .Table(["Data", "Items", "File", "Time", "Peak memory"], indexes.Select(ColdStart));
    }

    private static string[][] Measure(OurIndex index, double recall, List<string[]> scaling)
    {
        VectorSet set = index.Set;
        using var folder = new ScratchFolder();
        using OurSearch search = index.OpenCopy(folder, recall);
        search.WarmUp();
        string[] label = [set.Title, Show.Percent(recall)];
        scaling.Add([.. label, .. Scaling.Measure(Rounds, threads =>
        {
            var threaded = new OurSearch(set, search.Index, threads);
            return Timing.Turn(() => threaded.SecondsPerQuery(VectorSearch.InOneBatch));
        })]);

        float[] items = set.Items;
        var random = new SeededRandom(0);
        void Replace()
        {
            int row = random.Next(items.Length / set.Dimension);
            search.Index.Upsert(new ItemBatch { Ids = [row], Vectors = items.AsSpan(row * set.Dimension, set.Dimension) });
        }

        Latency Queries() => Latency.Measure(Calls, call => search.Search(call % VectorSet.QueryCount, 1));
        string[] Row(Latency latency, double writes) => [.. label, $"{writes:N0}", .. latency.Cells, Show.Ratio(latency.P99 / latency.P50)];
        Latency idle = Queries();
        (Latency busy, double rate) = SteadyWriter.During(search.Index, Replace, Queries);
        return [Row(idle, 0), Row(busy, rate)];
    }

    private static string[] ColdStart(OurIndex index)
    {
        VectorSet set = index.Set;
        using var folder = new ScratchFolder();
        NpyWriter.Save(folder["query.npy"], set.Query(0).ToArray(), 1, set.Dimension);
        string[] arguments = ["search", index.File, folder["query.npy"], "--json"];
        ChildProcess[] runs = [.. Enumerable.Range(0, Starts).Select(_ => ChildProcess.Run(Repository.AotCommand, arguments))];
        BenchmarkException.ThrowUnless(runs[0].Output.Contains("\"distance\"", StringComparison.Ordinal), "The command found nothing.");
        return
        [
            set.Title, $"{set.Count:N0}", Show.Bytes(new FileInfo(index.File).Length),
            Show.Time(Timing.Median(runs.Select(run => run.Seconds))), Show.Bytes(runs.Max(run => run.PeakBytes)),
        ];
    }
}
