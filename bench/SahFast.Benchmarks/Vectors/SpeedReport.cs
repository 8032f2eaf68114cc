using SahFast.Cli.Pages;

namespace SahFast.Benchmarks.Vectors;

internal sealed class SpeedReport() : Report("vector-speed", "Vector search at equal recall, beside Faiss, hnswlib and USearch")
{
    private static readonly double[] TabledRecalls = [0.95, 0.99];
    private static readonly int[] Batches = [VectorSearch.Singly, VectorSearch.InOneBatch];

    public override void Run(ReportPage page)
    {
        page.Paragraph(
            $"The time of a top-10 query on one thread, over 1,000 queries and {Race.Rounds} turns, with {Faiss.Describe()}. " +
            $"Ours is the index of `--recall {OurIndex.BuiltFor}`, mapped from its file, under the JIT. {Grid.Method} " +
            "Each engine enters its fastest index and setting, for single queries and for a batch separately; the graphs have no " +
            $"batch search. The AVX2 kernels are those of the default AOT build. {Peers.Omission} {VectorSets.Credit}");
        List<(SvgChart Single, SvgChart Batch)> panels = [];
        List<(string Title, double Single, double Batch)> leads = [];
        foreach (VectorSet set in VectorSets.For(page))
        {
            var ours = new OurIndex(set);
            var race = new Race(ours, Peers.Of(set));
            page.Heading($"{set.Title}, {set.Count:N0} × {set.Dimension}");
            AddTimes(page, race);
            AddSettings(page, race, ours);
            panels.Add((Panel(race, VectorSearch.Singly), Panel(race, VectorSearch.InOneBatch)));
            leads.Add((set.Title, race.Lead(0.95, VectorSearch.Singly), race.Lead(0.95, VectorSearch.InOneBatch)));
            page.Headline($"{set.Title} at 95% recall, one query", race.BestPeer(0.95, VectorSearch.Singly).Engine, leads[^1].Single);
        }

        page.Heading("Queries a second against recall");
        AddChart(page, "single", "Top-10 search, one query at a time on one thread", panels.Select(panel => panel.Single));
        AddChart(page, "batch", "Top-10 search, a batch of 1,000 on one thread", panels.Select(panel => panel.Batch));
        page.Finding(
            "At 95% recall, our speed as a multiple of the best peer's, for one query and for a batch: " +
            $"{string.Join("; ", leads.Select(lead => $"{lead.Title} {Show.Ratio(lead.Single)} and {Show.Ratio(lead.Batch)}"))}.");
    }

    private static IEnumerable<(double Target, int Batch)> Cases =>
        TabledRecalls.SelectMany(_ => Batches, (target, batch) => (target, batch));

    private static string NameOf((double Target, int Batch) work) =>
        $"{Show.Percent(work.Target)}, {(work.Batch == VectorSearch.Singly ? "one query" : "batch")}";

    private static void AddTimes(ReportPage page, Race race)
    {
        string[] Row(string engine) =>
        [
            engine,
            .. Cases.Select(work => TimeOf(race.Of(engine, work.Target, work.Batch))),
            .. Costs(race.Of(engine, TabledRecalls[0], VectorSearch.Singly)),
        ];
        string[] lead =
            ["**Our speed over the best peer's**", .. Cases.Select(work => Show.Ratio(race.Lead(work.Target, work.Batch))), "", ""];
        page.Table(["Engine", .. Cases.Select(NameOf), "Bytes an item", "Build"], [.. race.Engines.Select(Row), lead]);
    }

    private static string TimeOf(RaceResult? result) => result is null ? "not reached" : Show.Time(result.Timing.Seconds);

    private static string[] Costs(RaceResult? result) => result is null || result.Engine == Avx2Process.Name
        ? ["", ""]
        : [Show.Number(result.Entry.Index.BytesPerItem), Show.Time(result.Entry.Index.BuildSeconds)];

    private static void AddSettings(ReportPage page, Race race, OurIndex ours)
    {
        string BuildSpeedOver(string engine) => race.Of(engine, TabledRecalls[0], VectorSearch.Singly) is { } peer
            ? Show.Ratio(peer.Entry.Index.BuildSeconds / ours.BuildSeconds)
            : "not known";
        page.Paragraph(
            "Bytes (of the file, vectors included) and build (one thread's processor time, not taken in turns) are those of the first " +
            $"column's index. Our build, its tuning included, runs at {BuildSpeedOver("hnswlib")} hnswlib's speed and " +
            $"{BuildSpeedOver("Faiss")} Faiss's.");
        page.Table(["Case", $"SahFast ({ours.Shape()})", "The best peer"], Cases.Select(work =>
        {
            Entry peer = race.BestPeer(work.Target, work.Batch).Entry;
            return new[]
            {
                NameOf(work), race.Ours(work.Target, work.Batch).Entry.Setting, $"{peer.Index.Engine} `{peer.Index.Kind}`, {peer.Setting}",
            };
        }));
    }

    private static SvgChart Panel(Race race, int batch)
    {
        ChartSeries Series(string engine) =>
            new(engine, [.. Grid.Targets.Select(target => 1e-3 / (race.Of(engine, target, batch)?.Timing.Seconds ?? double.NaN))]);
        return new SvgChart(
            $"{race.Set.Title}, {race.Set.Count:N0} items", "thousand queries a second", [.. Grid.Targets.Select(Show.Percent)],
            [.. race.Engines.Select(Series)])
        {
            CategoryLabel = "recall@10",
        };
    }

    private static void AddChart(ReportPage page, string name, string title, IEnumerable<SvgChart> panels) =>
        page.Chart(name, title, SvgChart.Panels(title, [.. panels]));
}
