namespace SahFast.Benchmarks.Serving;

internal sealed class ServerMemoryReport()
    : Report("server-memory", "The server's memory with 10,000 collections", ReportKind.Quality)
{
    private const int Collections = 10_000;
    private const int Dimension = 384;
    private const int Items = 10;
    private const int Clients = 8;

    public override Question Question => Question.Vectors;

    public override void Run(ReportPage page)
    {
        using var folder = new ScratchFolder();
        using var node = new Deployment(["--data", folder["data"], "--timeout", "60"]);
        var random = new Random(1);
        var items = Enumerable.Range(0, Items)
            .Select(id => new { id, vector = Enumerable.Range(0, Dimension).Select(_ => random.Next(10)).ToArray() }).ToArray();
        List<string[]> rows = [];
        void Step(string name, Action<string> visit)
        {
            int descriptors = node.Descriptors;
            long memory = node.PrivateBytes;
            foreach (int[] some in Enumerable.Range(0, Collections).Chunk(Collections / 100))
            {
                Parallel.ForEach(
                    some, new ParallelOptions { MaxDegreeOfParallelism = Clients }, number => visit($"/collections/c{number}"));
                (descriptors, memory) = (Math.Max(descriptors, node.Descriptors), Math.Max(memory, node.PrivateBytes));
            }

            rows.Add([name, $"{descriptors}", Show.Bytes(memory), Show.Bytes(node.PeakBytes)]);
        }

        Step("Each is made and filled", collection =>
        {
            node.Ask("PUT", collection, new { dimension = Dimension });
            node.Ask("POST", $"{collection}/items/batch", new { items });
        });
        Step("Each is searched", collection => BenchmarkException.ThrowUnless(
            node.Ask("POST", $"{collection}/search", new { items[7].vector, k = 1 }).Contains("\"id\":7,", StringComparison.Ordinal),
            "An item was not found."));
        page.Paragraph(
            $"One node with a folder and the default `--max-open`; {Collections:N0} collections of {Items} items × {Dimension}; up to " +
            $"{Clients} clients. The first two figures are the largest of a hundred samples.");
        page.Table(["Step", "Descriptors", "Private memory", "Peak resident memory, libraries included"], rows);
    }
}
