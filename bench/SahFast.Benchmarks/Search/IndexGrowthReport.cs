using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using SahFast.Search;
using static SahFast.Workloads.CodeSet;

namespace SahFast.Benchmarks.Search;

internal sealed class IndexGrowthReport() : Report("index-growth", "The index from a million codes to 300 million")
{
    private const int K = 10;

    public override void Run(ReportPage page) => page
        .Paragraph(
            "Uniform 64-bit codes, added a million at a time and saved; then a new process maps the file and searches it, on one thread. " +
            "Its top-10 must be that of a POPCNT loop over the same codes. The first search checks the checksums of all it reads. " +
            "Peak memory includes the .NET runtime and, for searching, the mapped pages. The change is one replaced item.")
        .Table(
            [
                "Codes", "File", "File ÷ codes", "Add", "Save", "Peak, building",
                "Open", "First search", "Later searches", "Peak, searching", "Saving a change",
            ],
            ((int[])[1, 10, 300]).Select(Measure));

    private static string[] Measure(int millions)
    {
        using var folder = new ScratchFolder();
        string path = folder["index.sahx"];
        var building = ChildProcess.Run(Build, path, $"{millions}");
        long bytes = new FileInfo(path).Length;
        var searching = ChildProcess.Run(Search, path, $"{millions}");
        string[] searched = searching.Output.Split('|');
        BenchmarkException.ThrowUnless(
            searched[^1] == string.Join(' ', BruteForce(millions)), $"Wrong hits among {millions} million codes.");

        using var index = HashIndex.OpenForWriting(path);
        index.Upsert(new ItemBatch { Ids = [12_345], Codes = new byte[8] });
        double saving = Timing.Time(index.Save);
        return
        [
            $"{millions}M", Show.Bytes(bytes), Show.Ratio(bytes / (8.0 * Million * millions)), .. building.Output.Split('|'),
            Show.Bytes(building.PeakBytes), .. searched[..^1], Show.Bytes(searching.PeakBytes),
            $"{Show.Bytes(new FileInfo(path).Length - bytes)} in {Show.Time(saving)}",
        ];
    }

    private static byte[] Chunk(int number) => RandomBytes(new SeededRandom(number).NextUInt64().GetHashCode(), 8 * Million);

    // The last item, so that the best hit lies at the far end of the file.
    private static byte[] Query(int millions) => Chunk(millions - 1)[^8..];

    private static string Build(string[] arguments)
    {
        using var index = new HashIndex(64);
        double adding = 0;
        for (int chunk = 0; chunk < int.Parse(arguments[1], CultureInfo.InvariantCulture); chunk++)
        {
            byte[] codes = Chunk(chunk);
            adding += Timing.Time(() => index.Add(new ItemBatch { Codes = codes }));
        }

        return $"{Show.Time(adding)}|{Show.Time(Timing.Time(() => index.Save(arguments[0])))}";
    }

    private static string Search(string[] arguments)
    {
        double opening = Timing.Alternate(5, () => HashIndex.Open(arguments[0]).Dispose())[0].Seconds;
        using var index = HashIndex.Open(arguments[0]);
        IndexSearcher searcher = index.CreateSearcher();
        byte[] query = Query(int.Parse(arguments[1], CultureInfo.InvariantCulture));
        var hits = new Hit[K];
        double first = Timing.Time(() => searcher.Search(query, hits));
        double later = Timing.Alternate(5, () => searcher.Search(query, hits))[0].Seconds;
        return $"{Show.Time(opening)}|{Show.Time(first)}|{Show.Time(later)}|{string.Join(' ', hits)}";
    }

    private static List<Hit> BruteForce(int millions)
    {
        ulong query = BitConverter.ToUInt64(Query(millions));
        List<Hit> best = [];
        long id = 0;
        for (int chunk = 0, worst = int.MaxValue; chunk < millions; chunk++)
        {
            foreach (ulong code in MemoryMarshal.Cast<byte, ulong>(Chunk(chunk)))
            {
                if (BitOperations.PopCount(code ^ query) is int distance && distance < worst)
                {
                    best = [.. best.Append(new Hit(id, distance)).OrderBy(hit => hit.Distance).Take(K)];
                    worst = best.Count == K ? (int)best[^1].Distance : worst;
                }

                id++;
            }
        }

        return best;
    }
}
