using System.Text.Json.Nodes;
using SahFast.Benchmarks.Vectors;

namespace SahFast.Benchmarks.Serving;

internal sealed class ServerLoadingReport()
    : Report("server-loading", "The server's memory while a collection is loaded from empty", ReportKind.Quality)
{
    public override Question Question => Question.Vectors;

    public override void Run(ReportPage page)
    {
        const string Loaded = "/collections/loaded";
        VectorSet set = VectorSets.Named(VectorSets.Wordnet);
        using var folder = new ScratchFolder();
        using var node = new Deployment(["--data", folder["data"], "--timeout", "60"]);
        node.Ask("PUT", Loaded, new { dimension = set.Dimension, metric = "cosine" });
        long peak = 0;
        JsonNode Info()
        {
            peak = Math.Max(peak, node.PrivateBytes);
            return JsonNode.Parse(node.Ask("GET", $"{Loaded}/info"))!;
        }

        foreach (float[][] batch in set.Items.Chunk(set.Dimension).Chunk(1000))
        {
            node.Ask("POST", $"{Loaded}/items/batch", new { items = batch.Select(row => new { vector = Connection.Packed(row) }) });
            Info();
        }

        for (JsonNode info = Info(); (bool)info["shards"]![0]!["training"]!; info = Info())
        {
            Thread.Sleep(100);
        }

        node.Ask("POST", $"{Loaded}/compact");
        JsonNode last = Info();
        BenchmarkException.ThrowUnless((bool)last["shards"]![0]!["trained"]! && last["trainingProblem"] is null, "It did not train.");
        page.Paragraph(
            $"{set.Title} ({set.Count:N0} × {set.Dimension}) is put in batches of 1,000, trains as it grows, and is compacted. The heap " +
            "has no limit. Private memory is sampled after each batch, and then ten times a second.");
        page.Table(
            ["The index", "Private memory", "Peak resident memory, mapped files included"],
            [[Show.Bytes((long)last["bytes"]!), Show.Bytes(peak), Show.Bytes(node.PeakBytes)]]);
    }
}
