namespace SahFast.Search.Segments;

/// <summary>How many cells a search scans, and how many items it rescores.</summary>
internal readonly record struct SearchSettings(int Probes, int Shortlist);

/// <summary>The cheapest settings that reached a recall, for each of <see cref="HitCounts"/>.</summary>
/// <param name="Recall">What they reached.</param>
/// <param name="Items">The size of the index that they were measured on.</param>
/// <param name="Settings">Never falling; or none, for an index that is searched exactly.</param>
internal sealed record SearchTuning(double Recall, long Items, SearchSettings[] Settings)
{
    /// <summary>Up to here, scoring every vector takes no longer than a large index's search.</summary>
    public const int ExactItems = 2000;

    public const int MaxQueries = 1000;

    // Beyond the measured counts, settings grow at least as these powers of the count.
    private const double LeastProbesGrowth = 0.35;
    private const double LeastShortlistGrowth = 0.8;

    // The settings are measured again once this share of the items is new to them. Queries near new items of a new kind can miss
    // a third of their neighbours, so this bounds the loss at about two points.
    private const double StaleShare = 1 / 16.0;

    /// <summary>A factor of ten apart.</summary>
    public static ReadOnlySpan<int> HitCounts => [1, 10, 100];

    /// <summary>The items that were removed or replaced since the measuring.</summary>
    public long Removed { get; init; }

    /// <summary>The user's sample queries as kept vectors, to measure on again; or empty.</summary>
    public Section Queries { get; init; } = Section.Empty;

    /// <summary>Null where the model was given, and so is not the index's to replace.</summary>
    public SelfTraining? Training { get; init; }

    /// <summary>For another index, whose file does not hold the queries yet.</summary>
    public SearchTuning Lent => this with { Queries = MemorySection.Wrap(Queries.ReadAll().ToArray()) };

    public static SearchTuning Exact(double recall) => new(recall, 0, []);

    public SearchTuning AfterRemoving(long items) => this with
    {
        Removed = Removed + items,
        Training = Training is null ? null : Training with { Removed = Training.Removed + items },
    };

    /// <summary>With new settings, and what else this holds.</summary>
    public SearchTuning MeasuredAs(SearchTuning measured) => measured with { Queries = Queries, Training = Training };

    /// <summary>For an index with a trained model.</summary>
    public bool NeedsMeasuring(long count) =>
        Recall < 1 && count > ExactItems && count + Removed - Items >= StaleShare * count;

    /// <summary>
    /// The k nearest of n items reach as far as the k·m/n nearest of m, so one curve serves for any count of hits and of items.
    /// A grown index gives up only half of the probes that it could, since what is added may be unlike what was measured.
    /// </summary>
    public SearchSettings For(int hits, long count, int cells, double widening = 1)
    {
        if (Settings.Length == 0)
        {
            return new SearchSettings(cells, int.MaxValue);
        }

        double growth = (double)Math.Max(count, 1) / Items;
        double equivalent = hits / growth;
        double probes = Interpolate(Math.Max(1, growth > 1 ? Math.Sqrt(hits * equivalent) : equivalent), ofProbes: true) * widening;
        double shortlist = Interpolate(equivalent, ofProbes: false) * growth * widening;

        // A few items more or fewer change nothing.
        const double Tolerance = 0.05;
        shortlist = Math.Max(hits, Math.Ceiling(shortlist - Tolerance));
        return shortlist >= count / 2.0
            ? new SearchSettings(cells, int.MaxValue)
            : new SearchSettings((int)Math.Clamp(Math.Ceiling(probes - Tolerance), 1, cells), (int)Math.Min(shortlist, int.MaxValue));
    }

    private double Interpolate(double hits, bool ofProbes)
    {
        double place = Math.Log10(hits);
        int below = Math.Clamp((int)place, 0, Settings.Length - 2);
        double low = ofProbes ? Settings[below].Probes : Settings[below].Shortlist;
        double high = ofProbes ? Settings[below + 1].Probes : Settings[below + 1].Shortlist;
        if (place <= below + 1)
        {
            return low * Math.Pow(place < 0 ? Math.Min(high / low, 10) : high / low, place - below);
        }

        double leastFactor = Math.Pow(10, ofProbes ? LeastProbesGrowth : LeastShortlistGrowth);
        return high * Math.Pow(Math.Max(high / low, leastFactor), place - below - 1);
    }
}
