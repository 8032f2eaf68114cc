using System.IO.Compression;
using System.Linq.Expressions;
using System.Numerics.Tensors;
using System.Text;
using Microsoft.Extensions.VectorData;
using SahFast.Search;
using SahFast.VectorData;

namespace SahFast.Benchmarks.Vectors;

internal sealed class ProviderReport() : Report("vector-store", "The vector store, beside a scan and the bare index")
{
    private const int Rounds = 11;
    private const int BatchSize = 1000;
    private const int Buckets = 100;
    private const int ScannedQueries = 25;
    private const int Writers = 64;
    private const double AskedRecall = 0.96;
    private const int K = VectorSet.K;

    public override void Run(ReportPage page)
    {
        VectorSet set = VectorSets.Named(VectorSets.Wordnet);
        Definition[] records = ReadRecords(set);
        using var folder = new ScratchFolder();
        string path = folder["store"];
        double filling = Timing.Time(() => Fill(path, records).GetAwaiter().GetResult());

        using var store = new SahFastVectorStore(path, new() { Recall = AskedRecall });
        SahFastCollection<string, Definition> collection = store.GetCollection<string, Definition>("definitions");
        using HashIndex bare = BuildBare(set, folder["bare.sahx"]);
        page.Paragraph(
            $"One top-10 query on one thread, among the {set.Count:N0} embeddings of wordnet-minilm, under cosine. Both indexes are " +
            $"asked for a recall of {Show.Percent(AskedRecall)}, so that what they reach is not below 95%. " +
            "The store returns ten typed records with their key, text and two more properties, and gets its filter as a new " +
            "LINQ expression each time. The bare index is one `HashIndex.Build` of the same vectors; it returns ids, and its filter " +
            "is made beforehand, as a predicate or an `IdSet`, whichever is faster. The scan takes `TensorPrimitives.Dot` of each float " +
            $"vector that passes. The contenders alternate for {Rounds} rounds, and a ratio is the median of the rounds'. " +
            VectorSets.Credit);

        int tenth = Buckets / 10;
        string shelf = Definition.ShelfOf(0);
        Case[] cases =
        [
            new("None", "all", Buckets, () => null),
            new("10%: `r.Bucket < n`", "tenth", tenth, () => record => record.Bucket < tenth),
            new("1%: `r.Shelf == text`", "hundredth", 1, () => record => record.Shelf == shelf),
        ];
        page.Table(
            ["Filter", "Store", "Its recall", "Bare index", "Its recall", "Scan", "Scan ÷ store", "Store ÷ index"],
            cases.Select(filter => Race(set, records, collection, bare, filter)));
        double filled = StoreOpening.BytesOf(path) / set.Count / set.Dimension;
        collection.CompactAsync().GetAwaiter().GetResult();
        double compacted = StoreOpening.BytesOf(path) / set.Count / set.Dimension;
        double text = records.Average(record => Encoding.UTF8.GetByteCount(record.Text)) / set.Dimension;
        page.Paragraph(
            $"Filling the store from empty, {BatchSize:N0} records to a durable upsert and training in the background, took " +
            $"{Show.Time(filling)} until the last training had ended. Its files then took {filled:0.00} bytes a dimension, and " +
            $"{compacted:0.00} after `CompactAsync`; of those, the definitions' own text is {text:0.00}.");

        double alone = Timing.Time(() => Rewrite(collection, records[..BatchSize], writers: 1));
        double together = Timing.Time(() => Rewrite(collection, records[..BatchSize], Writers));
        page.Paragraph(
            $"Durable upserts of one record each: {Show.Number(BatchSize / alone)} a second from one writer, and " +
            $"{Show.Number(BatchSize / together)} from {Writers}, who share saves. These depend on the disk.");
        if (page.Covers(VectorSets.Sift))
        {
            StoreOpening.Write(page);
        }
    }

    private static void Rewrite(SahFastCollection<string, Definition> collection, Definition[] records, int writers) => Parallel
        .ForEachAsync(records, new ParallelOptions { MaxDegreeOfParallelism = writers }, (record, stop) =>
            new ValueTask(collection.UpsertAsync(record, stop)))
        .GetAwaiter().GetResult();

    private static Definition[] ReadRecords(VectorSet set)
    {
        using FileStream file = File.OpenRead(DataSets.Find("wordnet-minilm/base.txt.gz"));
        using var texts = new StreamReader(new GZipStream(file, CompressionMode.Decompress));
        var random = new Random(1);
        return
        [
            .. Enumerable.Range(0, set.Count).Select(row => (Row: row, Bucket: random.Next(Buckets))).Select(item => new Definition
            {
                Key = $"{item.Row}",
                Text = texts.ReadLine()!,
                Bucket = item.Bucket,
                Shelf = Definition.ShelfOf(item.Bucket),
                Vector = set.Items.AsMemory(item.Row * set.Dimension, set.Dimension),
            }),
        ];
    }

    private static async Task Fill(string path, Definition[] records)
    {
        using var store = new SahFastVectorStore(path, new() { Recall = AskedRecall });
        SahFastCollection<string, Definition> collection = store.GetCollection<string, Definition>("definitions");
        await collection.EnsureCollectionExistsAsync();
        foreach (Definition[] batch in records.Chunk(BatchSize))
        {
            await collection.UpsertAsync(batch);
        }

        await collection.TrainAsync();
    }

    private static HashIndex BuildBare(VectorSet set, string path)
    {
        var options = new RecallOptions { Recall = AskedRecall, Metric = Metric.Cosine, Threads = Environment.ProcessorCount };
        using (var built = HashIndex.Build(new ItemBatch { Vectors = set.Items }, set.Dimension, options))
        {
            built.Save(path);
        }

        return HashIndex.Open(path);
    }

    private static string[] Race(
        VectorSet set, Definition[] records, SahFastCollection<string, Definition> store, HashIndex bare, Case filter)
    {
        bool[] passes = Array.ConvertAll(records, record => record.Bucket < filter.Buckets);
        int[] rows = [.. Enumerable.Range(0, set.Count).Where(row => passes[row])];
        SearchOptions[] ways = rows.Length == set.Count
            ? [default]
            : [new() { Filter = id => passes[id] }, new() { Allowed = new IdSet(Array.ConvertAll(rows, row => (long)row)) }];
        string[] keys = new string[VectorSet.QueryCount * K];
        Hit[][] hits = Array.ConvertAll(ways, _ => new Hit[keys.Length]);
        IndexSearcher searcher = bare.CreateSearcher();
        Action[] contenders =
        [
            () => SearchStore(set, store, filter, keys).GetAwaiter().GetResult(),
            () => Scan(set, passes),
            .. ways.Select((options, way) => (Action)(() => SearchBare(set, searcher, options, hits[way]))),
        ];

        // The first race lets the JIT finish.
        Timing.Alternate(Rounds / 3, contenders);
        Timing[] timings = Timing.Alternate(Rounds, contenders);
        int best = Enumerable.Range(0, ways.Length).MinBy(way => timings[2 + way].Seconds);
        VectorSet passing = rows.Length == set.Count ? set : set.Subset($"bucket-{filter.Key}", rows);
        return
        [
            filter.Name,
            Show.Time(timings[0].Seconds / VectorSet.QueryCount),
            RecallOf(keys.Select(long.Parse)),
            Show.Time(timings[2 + best].Seconds / VectorSet.QueryCount),
            RecallOf(hits[best].Select(hit => hit.Id)),
            Show.Time(timings[1].Seconds / ScannedQueries),
            Show.Ratio(timings[0].SpeedOver(timings[1]) * VectorSet.QueryCount / ScannedQueries),
            Show.Ratio(timings[2 + best].SpeedOver(timings[0])),
        ];

        string RecallOf(IEnumerable<long> found) =>
            Show.Recall(passing.Recall([.. found.Select(id => (long)Array.BinarySearch(rows, (int)id))]));
    }

    private static async Task SearchStore(VectorSet set, SahFastCollection<string, Definition> store, Case filter, string[] keys)
    {
        for (int query = 0; query < VectorSet.QueryCount; query++)
        {
            ReadOnlyMemory<float> vector = set.Queries.AsMemory(query * set.Dimension, set.Dimension);
            int place = query * K;
            await foreach (VectorSearchResult<Definition> result in store.SearchAsync(vector, K, new() { Filter = filter.Make() }))
            {
                keys[place++] = result.Record.Key;
            }
        }
    }

    private static void SearchBare(VectorSet set, IndexSearcher searcher, SearchOptions options, Hit[] hits)
    {
        for (int query = 0; query < VectorSet.QueryCount; query++)
        {
            searcher.Search(set.Query(query), hits.AsSpan(query * K, K), options);
        }
    }

    // The vectors have unit length, so the product is the cosine.
    private static void Scan(VectorSet set, bool[] passes)
    {
        var nearest = new PriorityQueue<int, float>();
        for (int query = 0; query < ScannedQueries; query++)
        {
            nearest.Clear();
            nearest.EnqueueRange(Enumerable.Repeat(-1, K), float.MinValue);
            ReadOnlySpan<float> vector = set.Query(query);
            for (int row = 0; row < passes.Length; row++)
            {
                if (passes[row])
                {
                    nearest.EnqueueDequeue(row, TensorPrimitives.Dot(vector, set.Items.AsSpan(row * vector.Length, vector.Length)));
                }
            }
        }
    }

    private sealed record Case(string Name, string Key, int Buckets, Func<Expression<Func<Definition, bool>>?> Make);

    private sealed class Definition
    {
        [VectorStoreKey]
        public string Key { get; set; } = "";

        [VectorStoreData]
        public string Text { get; set; } = "";

        [VectorStoreData]
        public int Bucket { get; set; }

        [VectorStoreData]
        public string Shelf { get; set; } = "";

        [VectorStoreVector(384)]
        public ReadOnlyMemory<float> Vector { get; set; }

        public static string ShelfOf(int bucket) => $"shelf {bucket}";
    }
}
