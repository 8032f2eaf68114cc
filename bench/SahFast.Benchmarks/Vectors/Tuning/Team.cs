namespace SahFast.Benchmarks.Vectors;

/// <summary>One engine's indexes of a set. Each is opened when it is first entered.</summary>
internal sealed class Team(params StoredIndex[] indexes) : IDisposable
{
    private const int HeatSize = 6;
    private const int HeatRounds = 2;

    private readonly Dictionary<StoredIndex, VectorSearch> _open = [];

    public string Engine => indexes[0].Engine;

    public bool IsGraph => indexes[0].IsGraph;

    /// <summary>
    /// The fastest way to reach the recall, or null if there is none. The grid's times may come from a busy machine, so its best few
    /// are timed again.
    /// </summary>
    public Entry? Fastest(double target, int batch)
    {
        Entry[] heat =
        [
            .. indexes.SelectMany(index => index.Points.Where(point => point.Target == target).Select(point => (index, point)))
                .OrderBy(candidate => candidate.point.Seconds(batch))
                .Take(HeatSize)
                .Select(candidate => new Entry(candidate.index, Open(candidate.index), candidate.point, batch)),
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
