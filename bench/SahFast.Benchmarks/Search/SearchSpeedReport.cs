using SahFast.Bits;
using SahFast.Search;
using static SahFast.Workloads.CodeSet;

namespace SahFast.Benchmarks.Search;

internal sealed class SearchSpeedReport() : Report("search-speed", "Exact Hamming search beside Faiss, USearch and TensorPrimitives")
{
    private const string Faiss = "the Faiss driver";

    public override void Run(ReportPage page)
    {
        page.Paragraph(
            "Time for a query over a million codes, on one thread unless said. Contenders alternate, and must find the same distances. " +
            "The Faiss driver (bench/peers/faiss_driver.cpp) is Faiss's inline Hamming computers and heap over blocks of 65,536 codes, " +
            "compiled with `-O3 -march=native`.");
        CodeSet[] uniform = [.. ((int[])[32, 64, 128, 256, 1024]).Select(bits => Uniform(bits, Million))];
        Batches(page, uniform);
        Singles(page, uniform);

        var patches = new ImagePatches("train");
        CodeSet[] learned = [.. ((int[])[32, 64, 256]).Select(bits => patches.Encode(patches.Train(bits), Million))];
        HardCases(page, [("uniform", uniform[1]), ("uniform", uniform[3]), .. learned.Select(set => ("real", set))]);
        TwoThreads(page, uniform[1], uniform[3]);
    }

    private static void Batches(ReportPage page, CodeSet[] sets)
    {
        List<string[]> rows = [];
        foreach (CodeSet set in sets)
        {
            using HashIndex index = set.ToIndex();
            var task = new SearchTask(set, QueryCount, QueryCount, 10);
            Contender[] popcount = PopcountSearch.Takes(set) ? [new PopcountSearch(task)] : [];
            Timing[] times = Contender.Race(set.Bits <= 256 ? 5 : 3, [.. popcount, new SahFastSearch(task, index), new FaissSearch(task)]);
            (Timing ours, Timing faiss) = (times[^2], times[^1]);
            rows.Add([$"{set.Bits}", .. Beside([ours, faiss]), popcount.Length == 0 ? "not run" : Beside([ours, times[0]])[1]]);
            if (set.Bits is 64 or 256)
            {
                page.Headline($"Top-10 of 1M {set.Bits}-bit codes, batch", Faiss, ours.SpeedOver(faiss));
            }
        }

        page.Heading("Top-10, a batch of 1,000 queries, uniform random codes")
            .Table(["Bits", "SahFast", "Faiss driver", "VPOPCNTQ loop"], rows)
            .Paragraph(
                "The VPOPCNTQ loop (bench/peers/popcount_scan.cpp) takes every query through 32 KiB tiles, eight codes to a register and " +
                "64 to a branch. It needs whole 64-bit words, and a processor with AVX-512 VPOPCNTDQ.");
    }

    private static void Singles(ReportPage page, CodeSet[] sets)
    {
        List<string[]> rows = [];
        foreach (CodeSet set in sets)
        {
            using HashIndex index = set.ToIndex();
            SearchTask task = new(set, 40, 1, 10), few = task with { Queries = 4 };
            Timing[] times = Contender.Race(7, new SahFastSearch(task, index), new FaissSearch(task));
            Timing[] slower = Contender.Race(3, new SahFastSearch(few, index), new USearchSearch(few), new TensorPrimitivesSearch(few));
            double bandwidth = new MemoryBandwidth((long)PlaneLayout.PlaneBytes(set.Count) * new PlaneLayout(set.Bits).Planes)
                .BytesPerSecond();
            double read = BytesRead(task) / times[0].Seconds;
            rows.Add([$"{set.Bits}", .. Beside(times), .. Beside(slower)[1..],
                $"{Show.Number(read / 1e9)} of {Show.Number(bandwidth / 1e9)} GB/s ({Show.Percent(read / bandwidth)})"]);
            if (set.Bits == 64)
            {
                page.Headline("Top-10 of 1M 64-bit codes, one query", Faiss, times[0].SpeedOver(times[1]));
            }
        }

        page.Heading("Top-10, one query at a time, uniform random codes")
            .Table(["Bits", "SahFast", "Faiss driver", "USearch exact", "TensorPrimitives loop", "Share of bandwidth"], rows)
            .Paragraph(
                "The share sets the planes that a scan asks for, about half of the index, against one thread reading a buffer " +
                "of the index's size from end to end. It can pass 100% where the half that a query reads fits the cache better.");
    }

    private static void HardCases(ReportPage page, (string Kind, CodeSet Set)[] sets)
    {
        List<string[]> rows = [];
        foreach ((string kind, CodeSet set) in sets)
        {
            using HashIndex index = set.ToIndex();
            foreach (int k in kind == "real" ? (int[])[10, 1000] : [1000])
            {
                SearchTask batch = new(set, 200, 200, k), single = new(set, 50, 1, k);
                rows.Add(
                [
                    kind, $"{set.Bits}", $"{k}",
                    .. Beside(Contender.Race(3, new SahFastSearch(batch, index), new FaissSearch(batch))),
                    .. Beside(Contender.Race(3, new SahFastSearch(single, index), new FaissSearch(single))),
                ]);
            }
        }

        page.Heading("k = 1,000, and real codes with many ties")
            .Paragraph($"Real codes are {ImagePatches.Description}. Batches are of 200 queries.")
            .Table(["Codes", "Bits", "k", "SahFast, batch", "Faiss driver, batch", "SahFast, single", "Faiss driver, single"], rows);
    }

    private static void TwoThreads(ReportPage page, CodeSet shortCodes, CodeSet longCodes)
    {
        SearchTask[] tasks =
        [
            new(shortCodes, QueryCount, QueryCount, 10), new(longCodes, QueryCount, QueryCount, 10),
            new(longCodes, 100, 1, 10), new(Uniform(64, 10 * Million), 40, 1, 10),
        ];
        page.Heading("Two threads").Paragraph(Scaling.Method);
        page.Table(["Codes", "Bits", "Queries a call", .. Scaling.Header], tasks.Select(string[] (task) =>
        {
            using HashIndex index = task.Set.ToIndex();
            Contender.Race(1, new SahFastSearch(task, index), new SahFastSearch(task, index, threads: 2));
            string[] scaling = Scaling.Measure(31, threads => Timing.Turn(new SahFastSearch(task, index, threads).SecondsPerQuery));
            return [$"{task.Set.Count:N0}", $"{task.Set.Bits}", $"{task.Batch:N0}", .. scaling];
        }));
    }

    // Our time, then each peer's with how many times as long it took.
    private static string[] Beside(Timing[] times) =>
        [Show.Time(times[0].Seconds), .. times[1..].Select(peer => $"{Show.Time(peer.Seconds)} ({Show.Ratio(times[0].SpeedOver(peer))})")];

    private static double BytesRead(SearchTask task)
    {
        var layout = new PlaneLayout(task.Set.Bits);
        double planes = Enumerable.Range(0, task.Queries).Select(query => PackedCode.CountOnes(task.Set.Query(query)))
            .Average(ones => Math.Min(ones, layout.Bits - ones) + layout.CountPlanes);
        return planes * task.Set.Count / 8;
    }
}
