namespace SahFast.Search;

/// <summary>Which searches a <see cref="RecallAudit"/> measures.</summary>
public sealed record AuditOptions
{
    /// <summary>
    /// The queries, one a row. Without any, up to 1,000 of the index's items are searched for, each as if it and its near copies
    /// were absent.
    /// </summary>
    public ReadOnlyMemory<float> Queries { get; init; }

    /// <summary>How many hits each search wants.</summary>
    public int Hits { get; init; } = 10;

    /// <summary>The searches' options. Their filters and radius hold for the exact search too.</summary>
    public SearchOptions Search { get; init; }

    /// <summary>The most threads to use, the caller's included.</summary>
    public int Threads { get; init; } = 1;
}
