using SahFast.Search;
using static SahFast.Workloads.CodeSet;

namespace SahFast.Benchmarks.Search;

internal sealed class MultiIndexReport() : Report("multi-index", "Multi-index hashing beside the scan")
{
    private const int Count = 10 * Million;
    private const int Radius = 4;

    public override void Run(ReportPage page)
    {
        var patches = new ImagePatches("train");
        List<string[]> rows = [];
        double building = Compare("uniform", WithNearQueries(Uniform(64, Count)), rows);
        Compare("real", patches.Encode(patches.Train(64), Count), rows);
        page.Paragraph(
                "Ten million 64-bit codes, one thread, time for a query. Both ways must return the same ids and distances. A query uses " +
                "the tables only while their estimated cost is below a scan's, and else scans. Each uniform query is an item with 0 to " +
                $"4 bits flipped. Real codes are {ImagePatches.Description}. A radius search returns at most 1,000 hits. Building the " +
                $"tables took {Show.Time(building)}.")
            .Table(["Codes", "Search", "Queries a call", "Mean hits", "Scan", "With tables", "Speed-up"], rows);
    }

    private static CodeSet WithNearQueries(CodeSet set)
    {
        var random = new SeededRandom(3);
        for (int query = 0; query < QueryCount; query++)
        {
            set.Codes.AsSpan(8 * random.Next(set.Count), 8).CopyTo(set.Queries.AsSpan(8 * query));
            foreach (int bit in random.Sample(64, query % (Radius + 1)))
            {
                set.Queries[(8 * query) + (bit / 8)] ^= (byte)(1 << (bit % 8));
            }
        }

        return set;
    }

    private static double Compare(string kind, CodeSet set, List<string[]> rows)
    {
        using HashIndex plain = set.ToIndex(), tabled = set.ToIndex();
        double building = Timing.Time(() => tabled.BuildMultiIndex());
        foreach (float? radius in (float?[])[Radius, null])
        {
            foreach (int batch in (int[])[1, QueryCount])
            {
                var task = new SearchTask(set, Math.Max(300, batch), batch, radius is null ? 10 : 1000);
                SahFastSearch scan = new(task, plain, radius: radius), probe = new(task, tabled, radius: radius);
                Timing[] times = Contender.Race(3, scan, probe);
                BenchmarkException.ThrowUnless(scan.Hits.SequenceEqual(probe.Hits), "The tables changed an answer.");
                rows.Add(
                [
                    kind, radius is null ? "top-10" : $"radius {radius}", $"{batch:N0}", Show.Number(scan.MeanHits),
                    Show.Time(times[0].Seconds), Show.Time(times[1].Seconds), Show.Ratio(times[1].SpeedOver(times[0])),
                ]);
            }
        }

        return building;
    }
}
