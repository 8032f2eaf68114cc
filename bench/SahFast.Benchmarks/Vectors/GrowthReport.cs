namespace SahFast.Benchmarks.Vectors;

internal sealed class GrowthReport() : Report("vector-growth", "Vector search from a million items to ten million")
{
    private const int Million = 1_000_000;

    public override void Run(ReportPage page)
    {
        page.Paragraph(
            "The ten million are drawn at random from the SIFT descriptors of the Holidays photos that give no queries, of 2,500 other " +
            "photos (BSDS500 and Caltech-101), and from the mirror image of each: its bins in the order that the mirrored patch would " +
            $"give. The million are the first tenth of them. Each is indexed with `--recall {OurIndex.BuiltFor}` and searched with the " +
            $"settings that it chose, one top-10 query at a time on one thread, over {Race.Rounds} turns. The build is one thread's " +
            $"processor time. {VectorSets.Credit}");
        var large = new VectorSet(
            "sift-10m", "SIFT", SiftDescriptors.Dimension, () => DataSets.ReadVectors(SiftDescriptors.TenMillion),
            () => DataSets.ReadVectors(SiftDescriptors.Queries));
        OurIndex[] indexes = [new(large.Subset("tenth", [.. Enumerable.Range(0, Million)])), new(large)];
        using OurSearch fewer = indexes[0].Open(), more = indexes[1].Open();
        OurSearch[] searches = [fewer, more];
        Array.ForEach(searches, search => search.WarmUp());
        Timing[] times = Timing.AlternateSelfTimed(
            Race.Rounds, () => fewer.SecondsPerQuery(VectorSearch.Singly), () => more.SecondsPerQuery(VectorSearch.Singly));
        page.Table(["Items", "Index", "Chosen", "Recall", "Time", "Bytes an item", "Build"], indexes.Select((index, at) => new[]
        {
            $"{index.Set.Count:N0}", index.Shape(), index.Describe(searches[at].DefaultEffort), Show.Recall(searches[at].Recall),
            Show.Time(times[at].Seconds), Show.Number(index.BytesPerItem), Show.Time(index.BuildSeconds),
        }));
        page.Paragraph($"Ten times the items take {Show.Ratio(times[0].SpeedOver(times[1]))} the time.");
    }
}
