namespace SahFast.Benchmarks.Vectors;

/// <summary>An engine's time for a query, at its best for one recall.</summary>
internal sealed record RaceResult(string Engine, Entry Entry, Timing Timing);

/// <summary>Every engine's fastest entry for each target recall, singly and in a batch, timed in turns.</summary>
internal sealed class Race
{
    public const int Rounds = 5;

    private readonly List<RaceResult> _results = [];

    public Race(OurIndex ours, StoredIndex[] peers)
    {
        Set = ours.Set;
        Team[] teams = [new(ours), .. peers.GroupBy(peer => peer.Engine).Select(indexes => new Team([.. indexes]))];
        try
        {
            _ = ours.Points;
            using Avx2Process? avx2 = Kernels.Tier > KernelTier.Avx2 ? new Avx2Process(Set) : null;
            Engines = [OurIndex.Name, .. avx2 is null ? [] : new[] { Avx2Process.Name }, .. teams.Skip(1).Select(team => team.Engine)];
            foreach (double target in Targets)
            {
                _results.AddRange(Run(teams, avx2, target));
            }
        }
        finally
        {
            Array.ForEach(teams, team => team.Dispose());
        }
    }

    public VectorSet Set { get; }

    public IReadOnlyList<double> Targets => Grid.TargetsOf(Set);

    public string[] Engines { get; }

    /// <summary>Null where the engine does not reach the recall.</summary>
    public RaceResult? Of(string engine, double target, int batch) => At(target, batch).FirstOrDefault(result => result.Engine == engine);

    public RaceResult Ours(double target, int batch) =>
        Of(OurIndex.Name, target, batch) ?? throw new BenchmarkException($"No point of the grid gives our index a recall of {target}.");

    public RaceResult BestPeer(double target, int batch) =>
        At(target, batch).Where(result => result.Entry.Index is not OurIndex).MinBy(result => result.Timing.Seconds)!;

    /// <summary>Our speed as a multiple of the best peer's.</summary>
    public double Lead(double target, int batch, string engine = OurIndex.Name) =>
        Of(engine, target, batch)!.Timing.SpeedOver(BestPeer(target, batch).Timing);

    private static IEnumerable<RaceResult> Run(Team[] teams, Avx2Process? avx2, double target)
    {
        List<(string Engine, Entry Entry, Func<double> Time)> lanes = [];
        foreach (Team team in teams)
        {
            int[] batches = team.SearchesSingly ? [VectorSearch.Singly] : [VectorSearch.Singly, VectorSearch.InOneBatch];
            foreach (Entry entry in batches.Select(batch => team.Fastest(target, batch)).OfType<Entry>())
            {
                lanes.Add((team.Engine, entry, entry.SecondsPerQuery));
                if (avx2 is not null && entry.Index is OurIndex)
                {
                    lanes.Add((Avx2Process.Name, entry, () => avx2.SecondsPerQuery(entry)));
                }
            }
        }

        Timing[] times = Timing.AlternateSelfTimed(Rounds, [.. lanes.Select(lane => lane.Time)]);
        return lanes.Zip(times, (lane, time) => new RaceResult(lane.Engine, lane.Entry, time));
    }

    private IEnumerable<RaceResult> At(double target, int batch) => _results.Where(
        result => result.Entry.Point.Target == target && (result.Entry.Batch == batch || result.Entry.Index.SearchesSingly));
}
