using System.Diagnostics;
using System.Globalization;
using SahFast.Benchmarks.Vectors;

namespace SahFast.Benchmarks.Serving;

internal sealed class ServerStoreReport()
    : Report("server-store", "The server on an object store: requests, a new node, and writes by shards")
{
    private const string Whole = "/collections/whole";
    private const int Counted = 50;
    private const int WrittenItems = 10_000;
    private const double Seconds = 1;

    private static readonly string[] Kinds = ["get", "put"];

    private VectorSet _set = null!;

    public override Question Question => Question.Vectors;

    private byte[][] Puts(string collection, int batch) =>
    [
        .. _set.Items[..(WrittenItems * _set.Dimension)].Chunk(_set.Dimension)
            .Select((vector, id) => new { id, vector = Connection.Packed(vector) })
            .Chunk(batch).Select(items => Connection.Request("POST", $"{collection}/items/batch", new { items })),
    ];

    public override void Run(ReportPage page)
    {
        _set = VectorSets.Named(VectorSets.Wordnet);
        using var folder = new ScratchFolder();
        using var store = new Minio(folder["minio"]);
        Deployment Node(string cache) => new(["--data", Minio.Data, "--cache", folder[cache]], environment: store.Variables);
        page.Paragraph(
            $"{_set.Title} ({_set.Count:N0} × {_set.Dimension}) as one shard in MinIO, on loopback and a local disk. **The store, the " +
            $"nodes and the load shared {Environment.ProcessorCount} cores.** A real store adds its own latency to each request. " +
            VectorSets.Credit);

        using Deployment writer = Node("writer");
        string file = new OurIndex(_set).File;
        Restore(file, writer);
        List<string[]> starts = [];
        foreach (string cache in (string[])["Empty", "Left by an earlier run"])
        {
            long start = Stopwatch.GetTimestamp();
            using Deployment node = Node("new");
            double listening = Timing.SecondsSince(start);
            node.Ask("POST", $"{Whole}/search", new { vector = _set.Query(0).ToArray() });
            starts.Add([cache, Show.Time(listening), Show.Time(Timing.SecondsSince(start) - listening)]);
        }

        using (Deployment follower = Node("new"))
        {
            CountRequests(page, writer, follower);
        }

        page.Heading("A new node")
            .Paragraph($"The shard takes {Show.Bytes(new FileInfo(file).Length)}. A cache that is used again is first checked in full.")
            .Table(["Its cache", "From its start until it listens", "Then its first search"], starts);
        using var local = new Deployment(["--data", folder["data"]]);
        MeasureWrites(page, local, writer);
    }

    private static void Restore(string index, Deployment target)
    {
        using var source = new Deployment(["--index", index, "--read-only"]);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        using HttpResponseMessage snapshot = client.Send(new(HttpMethod.Get, $"http://127.0.0.1:{source.Ports[0]}/snapshot"));
        using var put = new HttpRequestMessage(HttpMethod.Put, $"http://127.0.0.1:{target.Ports[0]}{Whole}/snapshot");
        put.Content = new StreamContent(snapshot.Content.ReadAsStream());
        client.Send(put).EnsureSuccessStatusCode().Dispose();
    }

    private static double[] Requests(Deployment node)
    {
        string[] lines = node.Ask("GET", "/metrics").Split('\n');
        return Array.ConvertAll(Kinds, kind => lines
            .Where(line => line.StartsWith($"sahfast_store_requests_total{{kind=\"{kind}\"}}", StringComparison.Ordinal))
            .Sum(line => double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture)));
    }

    private static string[] Row(string what, Deployment node, Func<double[]> run)
    {
        run();
        double[] before = Requests(node), times = run();
        return [what, .. Requests(node).Zip(before, (now, then) => $"{(now - then) / times.Length:0.00}"), Show.Time(Timing.Median(times))];
    }

    private void CountRequests(ReportPage page, Deployment writer, Deployment follower)
    {
        byte[][] Searches(double staleness) =>
            [.. _set.Queries.Chunk(_set.Dimension)
                .Select(vector => Connection.Request("POST", $"{Whole}/search", new { vector, staleness }))];
        double[] Load(Deployment node, byte[][] requests, int connections) =>
            Traffic.Closed(node.Ports, requests, connections, Seconds / 2).Served;

        byte[][] puts = Puts(Whole, 1), fresh = Searches(0), stale = Searches(1);
        using Connection writing = new(writer.Ports[0]), searching = new(follower.Ports[0]);
        double SearchAfterWrite(int row)
        {
            BenchmarkException.ThrowUnless(writing.Send(puts[row]) == 200, "A write failed.");
            return Timing.Time(() => BenchmarkException.ThrowUnless(searching.Send(fresh[row]) == 200, "A search failed."));
        }

        page.Heading("Requests to the store")
            .Paragraph(
                "For each request to the node, and each shard that it involves. Tidying adds a listing for each thousand objects every " +
                "20 s on one node, and a deletion for each part.")
            .Table(
                ["Request", "GET", "PUT", "Median time"],
                [
                    Row("A search", follower, () => Load(follower, fresh, 1)),
                    Row("A search, of 64 at once", follower, () => Load(follower, fresh, 64)),
                    Row("A search with `staleness` 1", follower, () => Load(follower, stale, 1)),
                    Row("A search after another node's write", follower, () => [.. Enumerable.Range(0, Counted).Select(SearchAfterWrite)]),
                    Row("A write", writer, () => Load(writer, puts, 1)),
                    Row("A write, of 64 at once", writer, () => Load(writer, puts, 64)),
                ]);
    }

    private void MeasureWrites(ReportPage page, Deployment local, Deployment stored)
    {
        string Rate(Deployment node, int shards, int connections, int batch)
        {
            string collection = $"/collections/of-{shards}";
            node.Ask("PUT", collection, new { dimension = _set.Dimension, recall = 1, shards });
            byte[][] requests = Puts(collection, batch);
            Traffic.Closed(node.Ports, requests, connections, shards == 1 ? Seconds : Seconds / 6);
            return $"{batch * Traffic.Closed(node.Ports, requests, connections, Seconds).Rate:N0}";
        }

        page.Heading("Writes by shards")
            .Paragraph(
                "Items a second on one node, as base64, into collections with a recall of 1, which do not train. Each shard saves by " +
                "itself, so more shards mean more and smaller saves. That pays only where there are cores and disks for them.")
            .Table(
                ["Shards", "A folder: 64 clients × 1 item", "4 × 500", "MinIO: 64 × 1", "4 × 500"],
                [.. ((int[])[1, 2, 4, 8]).Select(shards => (string[])
                [
                    $"{shards}", Rate(local, shards, 64, 1), Rate(local, shards, 4, 500), Rate(stored, shards, 64, 1),
                    Rate(stored, shards, 4, 500),
                ])]);
    }
}
