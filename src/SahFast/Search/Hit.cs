namespace SahFast.Search;

/// <summary>An item that a search found. Hits are ordered by distance, then id.</summary>
/// <param name="Id">The item's id.</param>
/// <param name="Distance">Its distance from the query, as the <see cref="Score"/> defines it. Hamming distances are whole numbers.</param>
public readonly record struct Hit(long Id, float Distance);
