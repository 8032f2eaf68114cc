using SahFast.Search.Segments;

namespace SahFast.Search;

/// <summary>What an index that was made for a recall does for ten hits, at its present size. More hits take more of both.</summary>
public sealed class SearchDefaults
{
    internal const int Hits = 10;

    internal SearchDefaults(SearchTuning tuning, SearchSettings settings, long items)
    {
        Recall = tuning.Recall;
        Probes = settings.Probes;
        Shortlist = (int)Math.Min(settings.Shortlist, items);
        IsExact = settings.Shortlist >= items;
        MeasuredRecall = IsExact ? 1 : tuning.Measured;
    }

    /// <summary>The recall that was asked for.</summary>
    public double Recall { get; }

    /// <summary>The recall that was found when the index was last measured or checked. Older files do not hold it.</summary>
    public double? MeasuredRecall { get; }

    /// <summary>The cells that a search scans, unless it finds reason to go on.</summary>
    public int Probes { get; }

    /// <summary>The items that it rescores, likewise.</summary>
    public int Shortlist { get; }

    /// <summary>Whether it simply scores every kept vector.</summary>
    public bool IsExact { get; }
}
