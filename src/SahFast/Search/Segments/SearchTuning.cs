namespace SahFast.Search.Segments;

/// <summary>How many cells a search scans, how many items it rescores, and which results are so unusual that it goes on.</summary>
internal readonly record struct SearchSettings(int Probes, int Shortlist)
{
    /// <summary>The least margin of the next cell over the last hit. The default serves settings that were measured without it.</summary>
    public float Margin { get; init; } = -0.4f;

    /// <summary>The most neighbours, for each hit, that the shortlist may seem to have missed. The default serves likewise.</summary>
    public float Risk { get; init; } = 4;

    /// <summary>The greatest distance of the last hit, in working space.</summary>
    public float Reach { get; init; } = float.MaxValue;
}

/// <summary>The cheapest settings that reached a recall, for each of <see cref="HitCounts"/>.</summary>
/// <param name="Recall">What they reached.</param>
/// <param name="Items">The size of the index that they were measured on.</param>
/// <param name="Settings">Never falling, and older files lack the last; or none, for an index that is searched exactly.</param>
internal sealed record SearchTuning(double Recall, long Items, SearchSettings[] Settings)
{
    /// <summary>Up to here, scoring every vector takes no longer than a large index's search.</summary>
    public const int ExactItems = 2000;

    public const int MaxQueries = 1000;

    // Beyond the measured counts, settings grow at least as these powers of the count.
    private const double LeastProbesGrowth = 0.35;
    private const double LeastShortlistGrowth = 0.8;

    // Shares of the items that may change before the settings are checked, and before searches stop trusting them.
    private const double CheckedShare = 1 / 16.0;
    private const double TrustedShare = 1 / 4.0;

    /// <summary>A factor of ten apart.</summary>
    public static ReadOnlySpan<int> HitCounts => [1, 10, 100, 1000];

    /// <summary>The items that were removed or replaced since the measuring.</summary>
    public long Removed { get; init; }

    /// <summary>What <see cref="Changed"/> was when the settings last passed a check.</summary>
    public long Checked { get; init; }

    /// <summary>The recall at ten hits that the last measuring or check found.</summary>
    public double? Measured { get; init; }

    /// <summary>The squared coding error, in working space, above which a new item is a stray; or 0 if it is not known.</summary>
    public float StrayError { get; init; }

    /// <summary>
    /// The same for the items that a model is made for. It is higher, since the settings are measured with the rest of those.
    /// </summary>
    public float StrayErrorOfBuild => StrayError > 0 && Queries.Length == 0 ? 2 * StrayError : float.PositiveInfinity;

    /// <summary>The items in each cell at the measuring, as int32; or empty.</summary>
    public Section CellSizes { get; init; } = Section.Empty;

    /// <summary>The user's sample queries as kept vectors, to measure on again; or empty.</summary>
    public Section Queries { get; init; } = Section.Empty;

    /// <summary>Null where the model was given, and so is not the index's to replace.</summary>
    public SelfTraining? Training { get; init; }

    /// <summary>For another index, whose file does not hold the sections yet.</summary>
    public SearchTuning Lent => this with
    {
        Queries = MemorySection.Wrap(Queries.ReadAll().ToArray()),
        CellSizes = MemorySection.Wrap(CellSizes.ReadAll().ToArray()),
    };

    public static SearchTuning Exact(double recall) => new(recall, 0, []);

    public SearchTuning AfterRemoving(long items) => this with
    {
        Removed = Removed + items,
        Training = Training is null ? null : Training with { Removed = Training.Removed + items },
    };

    /// <summary>With new settings, and what else this holds.</summary>
    public SearchTuning MeasuredAs(SearchTuning measured) => measured with { Queries = Queries, Training = Training };

    /// <summary>The items that were added since the measuring, or those that were removed if they are more.</summary>
    public long Changed(long count) => Math.Max(count + Removed - Items, Removed);

    /// <summary>For an index with a trained model.</summary>
    public bool NeedsChecking(long count) => Recall < 1 && count > ExactItems && Changed(count) - Checked >= CheckedShare * count;

    /// <summary>A small index is searched exactly, unless the user had it measured as it is.</summary>
    public bool ScoresAll(long count) =>
        Settings.Length == 0 || (count <= ExactItems && (Items > ExactItems || Changed(count) >= CheckedShare * count));

    /// <summary>Whether the settings were measured for about such a search, on about these items.</summary>
    public bool Covers(int hits, long count) =>
        (double)hits * Items <= 1.5 * HitCounts[Settings.Length - 1] * count
        && Changed(count) - Checked < (CellSizes.Length == 0 ? CheckedShare : TrustedShare) * count;

    /// <summary>
    /// The k nearest of n items reach as far as the k·m/n nearest of m, so one curve serves for any count of hits and of items.
    /// A grown index gives up only half of the probes that it could, since what is added may be unlike what was measured.
    /// </summary>
    public SearchSettings For(int hits, long count, int cells, double widening = 1)
    {
        if (ScoresAll(count))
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
            : Alarms(equivalent) with
            {
                Probes = (int)Math.Clamp(Math.Ceiling(probes - Tolerance), 1, cells),
                Shortlist = (int)Math.Min(shortlist, int.MaxValue),
            };
    }

    private SearchSettings Alarms(double hits)
    {
        double place = Math.Clamp(Math.Log10(hits), 0, Settings.Length - 1);
        int below = Math.Min((int)place, Settings.Length - 2);
        (SearchSettings low, SearchSettings high, float part) = (Settings[below], Settings[below + 1], (float)(place - below));
        return low with
        {
            Margin = float.Lerp(low.Margin, high.Margin, part),
            Risk = low.Risk * MathF.Pow(high.Risk / low.Risk, part),
            Reach = float.Lerp(low.Reach, high.Reach, part),
        };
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
