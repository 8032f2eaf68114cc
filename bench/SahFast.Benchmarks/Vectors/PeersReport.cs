namespace SahFast.Benchmarks.Vectors;

internal sealed class PeersReport() : Report("vector-peers", "The peers of the vector search")
{
    public override void Run(ReportPage page)
    {
        page.Paragraph("Each data set has 1,000 queries that are not among its items. The truth is their Euclidean neighbours.")
            .Paragraph(string.Join('\n', FolderSet.All.Select(set => set.Description).Prepend(VectorSets.Description)))
            .Paragraph(
                $"The peers' builds: {Peers.Describe()}; and where they run, Debian's hnswlib with `-O3 -march=native` and USearch's " +
                "NuGet package. " +
                $"{Grid.Method} The times below are one thread's processor time in that search, which only picks the entries for the " +
                "[race](vector-speed.md). Bytes are all that a search needs. The indexes and these figures are computed once and " +
                "kept under `SAHFAST_CACHE`; empty that folder on another machine.");
        foreach (VectorSet set in VectorSets.ForRace(page))
        {
            page.Heading(set.Title).Table(
                ["Index", "Bytes an item", "Build", "95%, one query", "95%, batch", "99%, one query", "99%, batch"],
                Peers.Of(set).Select(index => new[]
                {
                    $"{index.Engine} `{index.Kind}`", Show.Number(index.BytesPerItem), Show.Time(index.BuildSeconds),
                    Best(index, 0.95, VectorSearch.Singly), Best(index, 0.95, VectorSearch.InOneBatch),
                    Best(index, 0.99, VectorSearch.Singly), Best(index, 0.99, VectorSearch.InOneBatch),
                }));
            if (Peers.Omission(set) is { Length: > 0 } omission)
            {
                page.Paragraph(omission);
            }
        }
    }

    private static string Best(StoredIndex index, double target, int batch) =>
        index.Points.Where(point => point.Target == target).MinBy(point => point.Seconds(batch)) is { } best
            ? $"{Show.Time(best.Seconds(batch))} ({index.Describe(best.Effort)})"
            : "not reached";
}
