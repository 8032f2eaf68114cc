namespace SahFast.Search;

/// <summary>What an index that was made for a recall does for ten hits, at its present size. More hits take more of both.</summary>
public sealed class SearchDefaults
{
    internal SearchDefaults(double recall, int probes, int shortlist, bool isExact)
    {
        Recall = recall;
        Probes = probes;
        Shortlist = shortlist;
        IsExact = isExact;
    }

    /// <summary>The recall that was asked for.</summary>
    public double Recall { get; }

    /// <summary>The cells that a search scans.</summary>
    public int Probes { get; }

    /// <summary>The items that it rescores.</summary>
    public int Shortlist { get; }

    /// <summary>Whether it simply scores every kept vector.</summary>
    public bool IsExact { get; }
}
