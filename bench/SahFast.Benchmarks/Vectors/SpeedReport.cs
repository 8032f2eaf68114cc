using SahFast.Cli.Pages;

namespace SahFast.Benchmarks.Vectors;

internal sealed class SpeedReport() : Report("vector-speed", "Vector search at equal recall, beside its peers")
{
    private const int ManyHits = 100;

    private static readonly Case[] Cases =
    [
        new(0.95, VectorSearch.Singly), new(0.95, VectorSearch.InOneBatch), new(0.99, VectorSearch.Singly),
        new(0.99, VectorSearch.InOneBatch), new(0.95, VectorSearch.Singly, ManyHits), new(0.95, VectorSearch.InOneBatch, ManyHits),
    ];

    public override void Run(ReportPage page)
    {
        page.Paragraph(
            $"The time of a query for 10 or {ManyHits} hits on one thread, over 1,000 queries and {Race.Rounds} turns. " +
            $"The peers' builds: {Peers.Describe()}. Ours is the index of `--recall {OurIndex.BuiltFor}`, mapped from its file, " +
            "under the JIT; the AVX2 " +
            $"kernels are those of the default AOT build. {Grid.Method} Each engine enters its fastest index and setting for each " +
            "case; only Faiss and SahFast take a batch at once. Bytes (vectors included) and build (one thread's processor time, " +
            $"with our tuning, and not taken in turns) are those of the first column's index. {VectorSets.Credit}");
        List<Race> races = [];
        foreach (VectorSet set in VectorSets.ForRace(page))
        {
            Race ten = RaceOn(set), many = RaceOn(set.WithHits(ManyHits));
            page.Heading($"{set.Title}, {set.Count:N0} × {set.Dimension}");
            AddTimes(page, ten, work => work.Hits == ManyHits ? many : ten);
            AddSettings(page, set, work => work.Hits == ManyHits ? many : ten);
            string best = ten.BestPeer(0.95, VectorSearch.Singly).Engine;
            page.Headline($"{set.Title} at 95% recall, one query", best, ten.Lead(0.95, VectorSearch.Singly));
            races.Add(ten);
        }

        page.Heading("Queries a second against recall");
        AddChart(page, "single", "Top-10 search, one query at a time on one thread", races, VectorSearch.Singly);
        AddChart(page, "batch", "Top-10 search, a batch of 1,000 on one thread", races, VectorSearch.InOneBatch);
        IEnumerable<string> leads = races.Select(race => $"{race.Set.Title} {Show.Ratio(race.Lead(0.95, VectorSearch.Singly))} and " +
            Show.Ratio(race.Lead(0.95, VectorSearch.InOneBatch)));
        page.Finding(
            "At 95% recall, our speed over that of the best peer that ran, for one query and for a batch: " +
            $"{string.Join("; ", leads)}.");
    }

    private static Race RaceOn(VectorSet set) => new(new OurIndex(set), Peers.Of(set));

    private static void AddTimes(ReportPage page, Race first, Func<Case, Race> raceOf)
    {
        string[] Row(string engine) =>
        [
            engine,
            .. Cases.Select(work => TimeOf(raceOf(work).Of(engine, work.Target, work.Batch))),
            .. Costs(first.Of(engine, Cases[0].Target, VectorSearch.Singly)),
        ];
        string[] Lead(string engine) =>
        [
            $"**{engine} over the best peer**",
            .. Cases.Select(work => Show.Ratio(raceOf(work).Lead(work.Target, work.Batch, engine))), "", "",
        ];
        page.Table(
            ["Engine", .. Cases.Select(work => work.Name), "Bytes an item", "Build"],
            [.. first.Engines.Select(Row), .. first.Engines.Where(engine => engine is OurIndex.Name or Avx2Process.Name).Select(Lead)]);
    }

    private static string TimeOf(RaceResult? result) => result is null ? "not reached" : Show.Time(result.Timing.Seconds);

    private static string[] Costs(RaceResult? result) => result is null || result.Engine == Avx2Process.Name
        ? ["", ""]
        : [Show.Number(result.Entry.Index.BytesPerItem), Show.Time(result.Entry.Index.BuildSeconds)];

    private static void AddSettings(ReportPage page, VectorSet set, Func<Case, Race> raceOf)
    {
        var ours = new OurIndex(set);
        string build = raceOf(Cases[0]).Of("Faiss", Cases[0].Target, VectorSearch.Singly) is { } faiss
            ? $"Our build runs at {Show.Ratio(faiss.Entry.Index.BuildSeconds / ours.BuildSeconds)} Faiss's speed. "
            : "";
        string samples = set.Samples.Length > 0 ? $"Ours alone is built with {set.Samples.Length / set.Dimension} other queries. " : "";
        page.Paragraph($"{build}{samples}{Peers.Omission(set)}".Trim());
        page.Table(["Case", $"SahFast ({ours.Shape()})", "The best peer"], Cases.Select(work =>
        {
            Entry peer = raceOf(work).BestPeer(work.Target, work.Batch).Entry;
            return new[]
            {
                work.Name, raceOf(work).Ours(work.Target, work.Batch).Entry.Setting,
                $"{peer.Index.Engine} `{peer.Index.Kind}`, {peer.Setting}",
            };
        }));
    }

    private static void AddChart(ReportPage page, string name, string title, List<Race> races, int batch)
    {
        string[] engines = [.. races.SelectMany(race => race.Engines).Distinct()];
        SvgChart Panel(Race race) => new(
            $"{race.Set.Title}, {race.Set.Count:N0} items", "thousand queries a second", [.. race.Targets.Select(Show.Percent)],
            [.. engines.Select(engine => new ChartSeries(
                engine, [.. race.Targets.Select(target => 1e-3 / (race.Of(engine, target, batch)?.Timing.Seconds ?? double.NaN))]))])
        {
            CategoryLabel = "recall@10",
        };
        page.Chart(name, title, SvgChart.Panels(title, [.. races.Select(Panel)]));
    }

    private sealed record Case(double Target, int Batch, int Hits = VectorSet.K)
    {
        public string Name =>
            $"{Show.Percent(Target)}{(Hits == VectorSet.K ? "" : $" of {Hits}")}, {(Batch == VectorSearch.Singly ? "one query" : "batch")}";
    }
}
