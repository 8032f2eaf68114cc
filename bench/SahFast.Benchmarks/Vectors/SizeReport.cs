namespace SahFast.Benchmarks.Vectors;

internal sealed class SizeReport() : Report("vector-size", "The index that prefers size, beside the default one")
{
    public override void Run(ReportPage page)
    {
        page.Paragraph(
            $"Both are built with `--recall {OurIndex.BuiltFor}` and searched with the settings that they chose, one query at a time on " +
            $"one thread, over {Race.Rounds} turns. Recall is that of 1,000 unseen queries against the true vectors. Bytes are the file's, " +
            $"model included. The build is one thread's processor time, not taken in turns. {VectorSets.Credit}");
        page.Table(
            ["Set", "Prefers", "Bytes an item", "Finer code", "Recall@1", "Recall@10", "Recall@100", "Top 10", "Build"],
            VectorSets.ForRace(page).SelectMany(Rows));
    }

    private static string[][] Rows(VectorSet set)
    {
        OurIndex quick = new(set), small = new SmallIndex(set);
        using OurSearch first = quick.Open(), second = small.Open();
        first.WarmUp();
        second.WarmUp();
        Timing[] times = Timing.AlternateSelfTimed(
            Race.Rounds, () => first.SecondsPerQuery(VectorSearch.Singly), () => second.SecondsPerQuery(VectorSearch.Singly));
        return
        [
            [
                set.Title, "speed", Show.Number(quick.BytesPerItem), "", .. Recalls(set, hits => new OurIndex(hits)),
                Show.Time(times[0].Seconds), Show.Time(quick.BuildSeconds),
            ],
            [
                "", "size", Show.Number(small.BytesPerItem), $"{second.Index.Model!.Quantizer!.FineBytes} B",
                .. Recalls(set, hits => new SmallIndex(hits)),
                $"{Show.Time(times[1].Seconds)} ({Show.Ratio(times[0].SpeedOver(times[1]))})",
                $"{Show.Time(small.BuildSeconds)} ({Show.Ratio(small.BuildSeconds / quick.BuildSeconds)})",
            ],
        ];
    }

    private static IEnumerable<string> Recalls(VectorSet set, Func<VectorSet, OurIndex> indexOf) => ((int[])[1, 10, 100]).Select(hits =>
    {
        using OurSearch search = indexOf(set.WithHits(hits)).Open();
        search.SearchAll(VectorSearch.InOneBatch);
        return Show.Recall(search.Recall);
    });
}
