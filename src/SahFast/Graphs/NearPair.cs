namespace SahFast.Graphs;

/// <summary>Two items that lie within a distance of each other.</summary>
/// <param name="First">The lower id.</param>
/// <param name="Second">The higher id.</param>
/// <param name="Distance">As a search gives it.</param>
public readonly record struct NearPair(long First, long Second, float Distance);
