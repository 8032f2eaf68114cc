namespace SahFast.Benchmarks.Vectors;

/// <summary>One engine's indexes of a set. Each is opened when it is first entered.</summary>
internal sealed class Team(params StoredIndex[] indexes) : IDisposable
{
    private const int HeatSize = 3;
    private const int HeatRounds = 2;
    private const double MaxNoise = 1.6;

    private readonly Dictionary<StoredIndex, VectorSearch> _open = [];

    public string Engine => indexes[0].Engine;

    public bool SearchesSingly => indexes[0].SearchesSingly;

    /// <summary>
    /// The fastest way to reach the recall, or null if there is none. The grid's times may come from a busy machine, so the best few
    /// of each index are timed again.
    /// </summary>
    public Entry? Fastest(double target, int batch)
    {
        (StoredIndex Index, OperatingPoint Point)[] candidates =
        [
            .. indexes.SelectMany(index => index.Points.Where(point => point.Target == target)
                .OrderBy(point => point.Seconds(batch))
                .Take(Math.Max(2, HeatSize / indexes.Length))
                .Select(point => (index, point))),
        ];
        double least = candidates.Select(candidate => candidate.Point.Seconds(batch)).DefaultIfEmpty().Min();
        Entry[] heat =
        [
            .. candidates.Where(candidate => candidate.Point.Seconds(batch) <= MaxNoise * least)
                .Select(candidate => new Entry(candidate.Index, Open(candidate.Index), candidate.Point, batch)),
        ];
        if (heat.Length < 2)
        {
            return heat.FirstOrDefault();
        }

        Timing[] times = Timing.AlternateSelfTimed(HeatRounds, [.. heat.Select(entry => (Func<double>)entry.SecondsPerQuery)]);
        return heat.Zip(times).MinBy(result => result.Second.Rounds.Min()).First;
    }

    public void Dispose()
    {
        foreach (VectorSearch search in _open.Values)
        {
            search.Dispose();
        }
    }

    private VectorSearch Open(StoredIndex index)
    {
        if (!_open.TryGetValue(index, out VectorSearch? search))
        {
            _open[index] = search = index.Open();
            (search as OurSearch)?.WarmUp();
        }

        return search;
    }
}
