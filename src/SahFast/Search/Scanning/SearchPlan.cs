using SahFast.Search.Segments;

namespace SahFast.Search.Scanning;

/// <summary>What one call asks for, checked and with its defaults filled in.</summary>
/// <param name="State">The snapshot to search.</param>
/// <param name="Metric">What the scan ranks by.</param>
/// <param name="Hits">The most hits to return, at least 1.</param>
/// <param name="Radius">Their greatest distance.</param>
/// <param name="Shortlist">The number of items to rescore, or 0.</param>
/// <param name="Filter">The ids allowed.</param>
internal readonly record struct SearchPlan(
    Snapshot State, MetricKind Metric, int Hits, float Radius, int Shortlist, Predicate<long>? Filter)
{
    public bool Rescores => Shortlist > 0;

    /// <summary>The most items that the scan keeps.</summary>
    public int Candidates => Math.Max(Hits, Shortlist);

    public float CandidateRadius => Rescores ? float.PositiveInfinity : Radius;
}
