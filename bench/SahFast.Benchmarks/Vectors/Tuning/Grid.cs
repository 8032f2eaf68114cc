namespace SahFast.Benchmarks.Vectors;

/// <summary>Finds, for each target recall and each shortlist, the least breadth that reaches it. Every engine gets the same grid.</summary>
internal sealed class Grid
{
    public const string Method =
        "Every index is tuned on these queries over one grid: shortlists of 1 to 64 times the hits, up to 1,400, and for each the " +
        "fewest probes (or the least ef) that reach the recall, in steps of 6%.";

    // A shorter list saves too little to pay for over this many times the fewest probes.
    private const double MaxWidening = 2;

    // A search for many hits needs fewer times as many.
    private const int LongestShortlist = 1400;

    private static readonly double[] Shortlists = [64, 40, 28, 20, 14, 10, 8, 6, 5, 4, 3, 2.5, 2, 1.5, 1];
    private static readonly int[] Breadths = [.. Enumerable.Range(0, 121).Select(step => (int)Math.Pow(2, step / 12.0)).Distinct()];

    private readonly VectorSearch _search;
    private readonly Dictionary<Effort, double> _recalls = [];

    private Grid(VectorSearch search) => _search = search;

    public static IReadOnlyList<double> TargetsOf(VectorSet set) => set.Hits == VectorSet.K ? [0.9, 0.95, 0.99] : [0.95];

    public static OperatingPoint[] Search(StoredIndex index)
    {
        using VectorSearch search = index.Open();
        var grid = new Grid(search);
        List<OperatingPoint> points = [];
        int narrowest = 0;
        int[] shortlists = [.. Shortlists.Select(times => (int)(times * search.K)).Where(length => length <= LongestShortlist)];
        foreach (double target in TargetsOf(index.Set))
        {
            List<Effort> efforts = grid.Staircase(target, index.SearchesSingly ? [0] : shortlists, narrowest);
            points.AddRange(efforts.Select(effort => grid.Measure(target, effort, index.SearchesSingly)));
            narrowest = efforts.Count > 0 ? Array.IndexOf(Breadths, efforts[0].Breadth) : Breadths.Length;
        }

        return [.. points];
    }

    // A shorter list never needs fewer probes, so each search goes on from where the last one ended.
    private List<Effort> Staircase(double target, int[] shortlists, int step)
    {
        List<Effort> efforts = [];
        int end = Breadths.Length;
        foreach (int shortlist in shortlists)
        {
            step = FirstThat(step, end, at => Recall(new Effort(Breadths[at], shortlist)) >= target);
            if (step == end)
            {
                break;
            }

            efforts.RemoveAll(longer => longer.Breadth == Breadths[step]);
            efforts.Add(new Effort(Breadths[step], shortlist));
            end = Breadths.Count(breadth => breadth <= (MaxWidening * efforts[0].Breadth) + 1);
        }

        return efforts;
    }

    // Gallops and then bisects, since the answer is usually near the start. Gives the end where nothing passes.
    private static int FirstThat(int start, int end, Func<int, bool> passes)
    {
        const int MaxStride = 12;
        for (int stride = 1; start < end; stride = Math.Min(2 * stride, MaxStride))
        {
            int probe = Math.Min(start + stride - 1, (start + end - 1) / 2);
            if (passes(probe))
            {
                end = probe;
            }
            else
            {
                start = probe + 1;
            }
        }

        return end;
    }

    private double Recall(Effort effort)
    {
        if (!_recalls.TryGetValue(effort, out double recall))
        {
            _search.Use(effort);
            _search.SearchAll(VectorSearch.InOneBatch);
            _recalls[effort] = recall = _search.Recall;
        }

        return recall;
    }

    private OperatingPoint Measure(double target, Effort effort, bool singly)
    {
        _search.Use(effort);
        double single = _search.ProcessorSecondsPerQuery(VectorSearch.Singly);
        double batch = singly ? single : _search.ProcessorSecondsPerQuery(VectorSearch.InOneBatch);
        return new OperatingPoint(target, effort, _recalls[effort], single, batch);
    }
}
