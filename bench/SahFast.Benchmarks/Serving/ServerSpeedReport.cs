using System.Text.Json;
using SahFast.Benchmarks.Vectors;
using SahFast.Search;

namespace SahFast.Benchmarks.Serving;

internal sealed class ServerSpeedReport() : Report("server-speed", "The server: answers, latency, throughput and overload")
{
    private const int Shards = 6;
    private const int Rounds = 5;
    private const int ManyConnections = 16;
    private const int Overload = 10;
    private const double WarmUpSeconds = 3;
    private const double Seconds = 1.5;
    private const double FloodSeconds = 5;

    private readonly List<string[]> _searches = [];
    private readonly List<string[]> _writes = [];
    private readonly List<string[]> _floods = [];
    private readonly List<string[]> _answers = [];
    private VectorSet _set = null!;

    public override Question Question => Question.Vectors;

    public override void Run(ReportPage page)
    {
        _set = VectorSets.Named(VectorSets.Wordnet);
        using var folder = new ScratchFolder();
        File.Copy(new OurIndex(_set).File, folder["whole.sahx"]);
        ChildProcess.Run(Deployment.Command, "split", folder["whole.sahx"], "-o", folder["shards"], "--shards", $"{Shards}");
        using var library = HashIndex.Open(folder["whole.sahx"]);
        page.Paragraph(
            $"Top-10 searches of {_set.Title} ({_set.Count:N0} × {_set.Dimension}) at 95% recall, as JSON over loopback. One node " +
            $"serves the whole index; three serve it as {Shards} shards, each read on two. **The nodes, Redis and the load shared " +
            $"{Environment.ProcessorCount} cores**, so three nodes show what the fan-out costs, and not what more machines would give. " +
            VectorSets.Credit);
        foreach (int nodes in (int[])[1, 3])
        {
            using var deployment = new Deployment(["--index", folder[nodes == 1 ? "whole.sahx" : "shards"]], nodes);
            Traffic.Closed(deployment.Ports, Searches(), ManyConnections, nodes * WarmUpSeconds);
            CompareAnswers(deployment, library);
            if (nodes == 1)
            {
                MeasureOverhead(page, deployment, library);
            }

            MeasureSearches(deployment);
            MeasureOverload(deployment);
            MeasureWrites(deployment);
        }

        page.Heading("Searches")
            .Paragraph("Of three nodes, each reads four of the shards, and asks another node about two.")
            .Table(["Nodes", "Connections", "Requests a second", "p50", "p99", "The nodes' processor time for one"], _searches);
        page.Heading("Answers")
            .Paragraph("Equal means the library's ids and distances on the whole index, with all cells probed and decoded scores.")
            .Table(["Nodes", "Queries with equal hits", "Recall with the defaults", "The library's"], _answers);
        page.Heading("Writes")
            .Paragraph("Each replaces items, and is flushed to a local disk before it is answered.")
            .Table(["Nodes", "Connections", "Items in a request", "Items a second", "p50", "p99"], _writes);
        page.Heading($"{Overload} times the load that it can carry")
            .Paragraph(
                $"The searches here are exact, which makes them slow enough for the same cores to offer such a load, for " +
                $"{FloodSeconds} s. Memory is the largest node's, without its mapped files. Recovery is the time from the end of " +
                "the load until the queues have drained; the last column is a usual search just after.")
            .Table(
                [
                    "Nodes", "Capacity", "Offered", "Served", "p50 of a 503", "Memory before", "Peak, first half", "Peak, second half",
                    "Recovery", "p50 after",
                ],
                _floods);
    }

    private static string[] Percentiles(Traffic traffic) =>
        [Show.Time(Traffic.Percentile(traffic.Served, 0.5)), Show.Time(Traffic.Percentile(traffic.Served, 0.99))];

    private static Hit[][] Ask(Deployment deployment, byte[][] requests)
    {
        using var connection = new Connection(deployment.Ports[^1]);
        return Array.ConvertAll(requests, request => connection.Send(request) == 200
            ? JsonSerializer.Deserialize<Answer>(connection.Body, JsonSerializerOptions.Web)!.Hits
            : throw new BenchmarkException("A search failed."));
    }

    private byte[][] Searches(string? score = null, int? probes = null, int? shortlist = null) =>
    [
        .. _set.Queries.Chunk(_set.Dimension)
            .Select(vector => Connection.Request("POST", "/search", new { vector, score, probes, shortlist })),
    ];

    private void CompareAnswers(Deployment deployment, HashIndex library)
    {
        IndexSearcher searcher = library.CreateSearcher();
        Hit[][] Expected(SearchOptions options) => [.. _set.Queries.Chunk(_set.Dimension).Select(query =>
        {
            var hits = new Hit[VectorSet.K];
            return hits[..searcher.Search(query, hits, options)];
        })];

        double RecallOf(Hit[][] hits) => _set.Recall([.. hits.SelectMany(row => row).Select(hit => hit.Id)]);
        int equal = Ask(deployment, Searches("decoded", SearchOptions.AllProbes))
            .Zip(Expected(new() { Score = Score.Decoded, Probes = SearchOptions.AllProbes }))
            .Count(pair => pair.First.SequenceEqual(pair.Second));
        (double served, double own) = (RecallOf(Ask(deployment, Searches())), RecallOf(Expected(default)));
        BenchmarkException.ThrowUnless(equal == VectorSet.QueryCount && served >= own, $"{equal} agree; recall {served} to {own}.");
        _answers.Add([$"{deployment.Ports.Length}", $"{equal:N0} of {VectorSet.QueryCount:N0}", Show.Recall(served), Show.Recall(own)]);
    }

    private void MeasureOverhead(ReportPage page, Deployment deployment, HashIndex library)
    {
        IndexSearcher searcher = library.CreateSearcher();
        var hits = new Hit[VectorSet.K];
        byte[][] lists = Searches();
        byte[][] packed = [.. _set.Queries.Chunk(_set.Dimension).Select(
            vector => Connection.Request("POST", "/search", new { vector = Connection.Packed(vector) }))];
        double Median(byte[][] requests) => Traffic.Percentile(Traffic.Closed(deployment.Ports, requests, 1, seconds: 0.4).Served, 0.5);
        double[][] rounds = [.. Enumerable.Range(0, Rounds).Select(_ => (double[])
            [Latency.Measure(VectorSet.QueryCount, query => searcher.Search(_set.Query(query), hits)).P50, Median(lists), Median(packed)])];

        string Typical(Func<double[], double> figure) => Show.Time(Timing.Median(rounds.Select(figure)));
        string[] Row(string form, int at) =>
            [form, Typical(round => round[0]), Typical(round => round[at]), Typical(round => round[at] - round[0])];
        page.Heading("What one node adds")
            .Paragraph($"Medians over {Rounds} turns, from sending a request's bytes to having the whole answer's.")
            .Table(["The vector as", "The library", "The server", "Added"], [Row("JSON numbers", 1), Row("base64", 2)])
            .Finding($"The server adds {Row("", 1)[^1]} to the median search of {_set.Dimension} dimensions, HTTP and JSON included.");
    }

    private void MeasureSearches(Deployment deployment)
    {
        foreach (int connections in (int[])[1, ManyConnections])
        {
            double before = deployment.ProcessorSeconds;
            Traffic traffic = Traffic.Closed(deployment.Ports, Searches(), connections, Seconds);
            string cost = Show.Time((deployment.ProcessorSeconds - before) / traffic.Served.Length);
            _searches.Add([$"{deployment.Ports.Length}", $"{connections}", $"{traffic.Rate:N0}", .. Percentiles(traffic), cost]);
        }
    }

    private void MeasureWrites(Deployment deployment)
    {
        var items = _set.Items[..(10_000 * _set.Dimension)].Chunk(_set.Dimension).Select((vector, id) => new { id, vector }).ToArray();
        foreach ((int connections, int batch) in ((int, int)[])[(1, 1), (64, 1), (4, 500)])
        {
            byte[][] requests = [.. items.Chunk(batch).Select(some => Connection.Request("POST", "/items/batch", new { items = some }))];
            Traffic.Closed(deployment.Ports, requests, connections, Seconds / 2);
            Traffic traffic = Traffic.Closed(deployment.Ports, requests, connections, Seconds);
            string rate = $"{batch * traffic.Rate:N0}";
            _writes.Add([$"{deployment.Ports.Length}", $"{connections}", $"{batch}", rate, .. Percentiles(traffic)]);
        }
    }

    private void MeasureOverload(Deployment deployment)
    {
        byte[][] usual = Searches(), exact = Searches(probes: SearchOptions.AllProbes, shortlist: _set.Count);
        double capacity = Traffic.Closed(deployment.Ports, exact, ManyConnections, Seconds).Rate;
        List<long> memory = [deployment.PrivateBytes];
        Traffic flood = Traffic.Open(deployment.Ports, exact, Overload * capacity, FloodSeconds, () => memory.Add(deployment.PrivateBytes));
        Traffic after = Traffic.Closed(deployment.Ports, usual, 1, seconds: 1);
        BenchmarkException.ThrowUnless(flood.Refused.Length > 0, "The load was no overload.");
        _floods.Add(
        [
            $"{deployment.Ports.Length}", $"{capacity:N0}/s", $"{(flood.Served.Length + flood.Refused.Length) / FloodSeconds:N0}/s",
            $"{flood.Rate:N0}/s ({Show.Percent(flood.Rate / capacity)})",
            Show.Time(Traffic.Percentile(flood.Refused, 0.5)), Show.Bytes(memory[0]),
            Show.Bytes(memory[..(memory.Count / 2)].Max()), Show.Bytes(memory[(memory.Count / 2)..].Max()),
            Show.Time(flood.Seconds - FloodSeconds), Percentiles(after)[0],
        ]);
    }

    private sealed record Answer(Hit[] Hits);
}
