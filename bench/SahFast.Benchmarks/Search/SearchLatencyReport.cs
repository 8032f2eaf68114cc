using SahFast.Formats;
using SahFast.Search;
using static SahFast.Workloads.CodeSet;

namespace SahFast.Benchmarks.Search;

internal sealed class SearchLatencyReport() : Report("search-latency", "Search latency: warm, under writes, and from a cold start")
{
    public override void Run(ReportPage page)
    {
        using var folder = new ScratchFolder();
        CodeSet set = Uniform(64, Million);
        using HashIndex index = set.ToIndex();
        index.Save(folder["codes.sahx"]);
        ColdStart(page, set, folder);
        UnderWrites(page, set, index);
        Scores(page);
    }

    private static void ColdStart(ReportPage page, CodeSet set, ScratchFolder folder)
    {
        NpyWriter.Save(folder["query.npy"], set.Query(0).ToArray(), 1, set.CodeBytes);
        string command = Repository.AotCommand;
        string[] arguments = ["search", folder["codes.sahx"], "--codes", folder["query.npy"], "--json"];
        ChildProcess[] runs = [.. Enumerable.Range(0, 21).Select(_ => ChildProcess.Run(command, arguments))];
        BenchmarkException.ThrowUnless(runs[0].Output.Contains("\"distance\"", StringComparison.Ordinal), "The command found nothing.");
        page.Heading("Start to first result").Paragraph(
            $"The Native AOT command takes {Show.Time(Timing.Median(runs.Select(run => run.Seconds)))} from its start to its exit to " +
            $"search a million 64-bit codes for one query (the median of {runs.Length} runs; peak memory " +
            $"{Show.Bytes(runs.Max(run => run.PeakBytes))}). That includes mapping the file, which is in the page cache, and checking " +
            "the checksums of all its codes.");
    }

    private static void UnderWrites(ReportPage page, CodeSet set, HashIndex index)
    {
        IndexSearcher searcher = index.CreateSearcher();
        var hits = new Hit[10];
        Latency Measure() => Latency.Measure(20_000, call => searcher.Search(set.Query(call % QueryCount), hits));
        Latency idle = Measure();

        var random = new SeededRandom(3);
        void Replace() =>
            index.Upsert(new ItemBatch { Ids = [random.Next(set.Count)], Codes = BitConverter.GetBytes(random.NextUInt64()) });
        (Latency busy, double rate) = SteadyWriter.During(index, Replace, Measure);
        page.Heading("Under steady writes")
            .Paragraph(
                "Top-10 of a million mapped 64-bit codes, 20,000 single queries. The writer, on another thread, " +
                $"replaced {rate:N0} random items a second, one a call, and saved {SteadyWriter.SavesPerSecond} times a second. " +
                "Allocations are those of all the searches.")
            .Table(["Writer", .. Latency.Header], [["idle", .. idle.Cells], ["busy", .. busy.Cells]])
            .Paragraph($"p99 under writes is {Show.Ratio(busy.P99 / idle.P99)} that of the idle index.");
    }

    private static void Scores(ReportPage page)
    {
        var patches = new ImagePatches("train");
        float[] queries = new ImagePatches("t10k").Read(0, QueryCount);
        List<string[]> rows = [];
        foreach (int bits in (int[])[64, 256])
        {
            using var index = new HashIndex(patches.Train(bits), keepVectors: true);
            foreach (float[] batch in patches.Batches(Million))
            {
                index.Add(new ItemBatch { Vectors = batch });
            }

            index.Compact();
            IndexSearcher searcher = index.CreateSearcher();
            var hits = new Hit[10];
            rows.AddRange(Enum.GetValues<Score>().Where(index.Supports).Select(score => (string[])
            [
                $"{bits}", $"{score}",
                .. Latency.Measure(QueryCount, query => searcher.Search(
                    queries.AsSpan(query * ImagePatches.Dimension, ImagePatches.Dimension), hits,
                    new SearchOptions { Score = score })).Cells,
            ]));
        }

        page.Heading("Each score, from a vector")
            .Paragraph(
                $"Top-10 of a million {ImagePatches.Description}. " +
                "1,000 single queries, their encoding included. Exact rescores 1,000 items.")
            .Table(["Bits", "Score", .. Latency.Header], rows);
    }
}
