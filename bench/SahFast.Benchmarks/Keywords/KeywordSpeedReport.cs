using System.IO.Compression;
using SahFast.Records;
using SahFast.Search;
using SahFast.Words;

namespace SahFast.Benchmarks.Keywords;

internal sealed class KeywordSpeedReport() : Report("keyword-speed", "Keyword search beside SQLite's FTS5")
{
    private const int Rounds = 3;
    private const double TurnSeconds = 0.05;

    public override Question Question => Question.Keywords;

    public override void Run(ReportPage page)
    {
        using var reader = new StreamReader(
            new GZipStream(File.OpenRead(DataSets.Find("wordnet-minilm/base.txt.gz")), CompressionMode.Decompress));
        string[] texts = reader.ReadToEnd().TrimEnd('\n').Split('\n');
        string[][] queries = [.. File.ReadLines(DataSets.Find("wordnet-minilm/queries.txt")).Select(line => line.Split(' '))];
        page.Paragraph(
            "The mean processor time of a top-10 search by BM25 for any of the words, without stemming. The texts are " +
            "definitions of Princeton WordNet, and the queries come from others. Our index is a mapped file. FTS5 is that of " +
            $"SQLite {Fts5.Version}, in memory, optimized, with prepared statements, and at the faster of `ORDER BY rank` and " +
            "`ORDER BY bm25()`. The hits differ where scores tie, and because FTS5 gives no weight to a word that half the texts have. " +
            "The last column is FTS5 asked for all the words, which gives other hits, and often none.");
        Measure(page, "WordNet", texts, queries, scale: 1);
        var random = new Random(1);
        string[][] split = Array.ConvertAll(texts, text => text.Split(' '));
        string[] more = [.. Enumerable.Range(0, 9 * texts.Length).Select(_ => Splice(random.GetItems(split, 2)))];
        Measure(page, "Ten times the text", [.. texts, .. more], queries, scale: 10);
        page.Paragraph(
            "Each further text is the first half of one random definition and the second half of another. Our bytes include the texts' " +
            "lengths, and FTS5's do not. FTS5's also hold positions, without which it keeps no counts and must read the texts to rank.");
    }

    private static string Splice(string[][] pair) =>
        string.Join(' ', [.. pair[0][..(pair[0].Length / 2)], .. pair[1][(pair[1].Length / 2)..]]);

    private static bool IsRare(string word, KeywordSearcher searcher) =>
        searcher.Statistics(word) is [long items, _, > 0 and long having] && having * 10_000 <= items;

    private static void Measure(ReportPage page, string title, string[] texts, string[][] queries, int scale)
    {
        using var folder = new ScratchFolder();
        (double buildSeconds, long bytes) = Build(folder["texts.sahx"], texts);
        using var index = HashIndex.Open(folder["texts.sahx"]);
        TimeSpan start = Environment.CpuUsage.TotalTime;
        using var peer = new Fts5([texts], stems: false);
        double peerSeconds = (Environment.CpuUsage.TotalTime - start).TotalSeconds;
        using var bare = new Fts5([texts], stems: false, detail: "none");
        var random = new Random(2);
        var searcher = new KeywordSearcher(index);
        (string Name, int Count, Func<string[], IEnumerable<string>> Pick)[] kinds =
        [
            ("A word that at most 0.01% have", 1000, words => words.Where(word => IsRare(word, searcher)).Take(1)),
            ("A definition's longest word", 1000, words => words.OrderByDescending(word => word.Length).Take(1)),
            ("Its three longest words", 500, words => words.OrderByDescending(word => word.Length).Take(3)),
            ("Two neighbouring words", 100, words => words.Skip(random.Next(words.Length - 1)).Take(2)),
            ("The whole sentence", 40, words => words),
        ];
        page.Heading($"{title}: {texts.Length:N0} texts, {Show.Bytes(texts.Sum(text => (double)text.Length))}");
        page.Table(
            ["Query", "Queries", "SahFast", "FTS5", "Speed", "Hits in common", "FTS5, all words"],
            kinds.Select(kind => Race(
                kind.Name, index, peer,
                [.. queries.Take(Math.Max(10, kind.Count / scale)).Select(words => string.Join(' ', kind.Pick(words)))])));
        page.Table(
            ["", "SahFast", "FTS5", "FTS5 without positions"],
            [
                ["Postings", Show.Bytes(bytes), Show.Bytes(peer.Bytes), Show.Bytes(bare.Bytes)],
                ["Making them, once", Show.Time(buildSeconds), Show.Time(peerSeconds), ""],
            ]);
    }

    private static (double Seconds, long Bytes) Build(string path, string[] texts)
    {
        using var index = new HashIndex(bits: 8);
        index.Add(new ItemBatch
        {
            Codes = new byte[texts.Length],
            Fields = [new FieldColumn("text", Array.ConvertAll(texts, text => (FieldValue)text))],
        });
        index.Save($"{path}.plain");
        double seconds = ProcessorTime.Of(() => index.Apply(new IndexChange { Keywords = new KeywordRules(["text"]) }));
        index.Save(path);
        return (seconds, new FileInfo(path).Length - new FileInfo($"{path}.plain").Length);
    }

    private static string[] Race(string name, HashIndex index, Fts5 peer, string[] queries)
    {
        var searcher = new KeywordSearcher(index);
        (Hit[] hits, List<long> rows) = (new Hit[10], []);
        queries = Array.FindAll(queries, query => Fts5.AnyOf(query).Length > 0);
        string[] matches = Array.ConvertAll(queries, Fts5.AnyOf);
        string[] strict = Array.ConvertAll(matches, match => match.Replace(" OR ", " AND ", StringComparison.Ordinal));
        (int shared, int found) = (0, 0);
        var seconds = new double[Fts5.Orders.Length];
        foreach ((string query, string match) in queries.Zip(matches))
        {
            for (int order = 0; order < seconds.Length; order++)
            {
                seconds[order] += ProcessorTime.Of(() => peer.Search(match, order, rows));
            }

            shared += hits[..searcher.Search(query, hits)].Select(hit => hit.Id).Intersect(rows).Count();
            found += rows.Count;
        }

        BenchmarkException.ThrowUnless(shared > 0.7 * found, $"{name}: only {shared} of FTS5's {found} hits are ours too.");
        int faster = Array.IndexOf(seconds, seconds.Min());
        Func<double> ours = Turn(queries, query => searcher.Search(query, hits));

        // Lets the JIT reach its last tier.
        for (int turn = 0; turn < 10; turn++)
        {
            ours();
        }

        Timing[] times = Timing.AlternateSelfTimed(
            Rounds,
            ours,
            Turn(matches, match => peer.Search(match, faster, rows)),
            Turn(strict, match => peer.Search(match, faster, rows)));
        return
        [
            name, $"{queries.Length:N0}", Show.Time(times[0].Seconds), Show.Time(times[1].Seconds),
            Show.Ratio(times[0].SpeedOver(times[1])), Show.Percent((double)shared / found), Show.Time(times[2].Seconds),
        ];
    }

    private static Func<double> Turn(string[] queries, Action<string> search) => () =>
    {
        (double seconds, int passes) = (0, 0);
        for (; seconds < TurnSeconds; passes++)
        {
            seconds += ProcessorTime.Of(() => Array.ForEach(queries, search));
        }

        return seconds / passes / queries.Length;
    };
}
