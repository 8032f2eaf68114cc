namespace SahFast.Benchmarks.Vectors;

internal sealed class AskedRecallReport() : Report("vector-asked", "The recall that was asked for, on unseen queries")
{
    public override void Run(ReportPage page)
    {
        List<double> surpluses = [];
        page.Paragraph(
            $"The index is built with `--recall {OurIndex.BuiltFor}`, and calibrated again for the other two recalls, from its items " +
            "alone. The hand-set point is the same index's fastest that reaches the asked recall, found with the queries' answers in " +
            $"hand. Times are of one top-10 query on one thread, over {Race.Rounds} turns. {VectorSets.Credit}");
        page.Table(
            ["Data", "Asked", "Found", "Chosen", "Time", "Hand-set", "Its time", "Chosen over hand-set"],
            VectorSets.For(page).SelectMany(set => Rows(new OurIndex(set), surpluses)));
        page.Finding(
            $"On queries that it never saw, `--recall` of 0.9, 0.95 or 0.99 gave from {100 * surpluses.Min():+0.0;−0.0} to " +
            $"{100 * surpluses.Max():+0.0;−0.0} points beside what was asked.");
    }

    private static IEnumerable<string[]> Rows(OurIndex index, List<double> surpluses)
    {
        using var team = new Team(index);
        using var folder = new ScratchFolder();
        foreach (double recall in OurIndex.AskedRecalls)
        {
            Entry handSet = team.Fastest(recall, VectorSearch.Singly)
                ?? throw new BenchmarkException($"No point of the grid gives our index a recall of {recall}.");
            using OurSearch chosen = index.OpenCopy(folder, recall);
            chosen.WarmUp();
            Timing[] times =
                Timing.AlternateSelfTimed(Race.Rounds, () => chosen.SecondsPerQuery(VectorSearch.Singly), handSet.SecondsPerQuery);
            surpluses.Add(chosen.Recall - recall);
            yield return
            [
                index.Set.Title, Show.Percent(recall), Show.Recall(chosen.Recall), index.Describe(chosen.DefaultEffort),
                Show.Time(times[0].Seconds), handSet.Setting, Show.Time(times[1].Seconds), Show.Ratio(times[1].SpeedOver(times[0])),
            ];
        }
    }
}
