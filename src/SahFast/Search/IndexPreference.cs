namespace SahFast.Search;

/// <summary>What an index for a recall makes least.</summary>
public enum IndexPreference
{
    /// <summary>The time of a search. The index keeps every vector, and ranks its candidates by those.</summary>
    Speed,

    /// <summary>
    /// The bytes. Once trained, the index keeps for each vector only a second, finer code, as short as the recall allows at ten hits.
    /// Distances are then estimates, vectors come back approximate, and a later training has only those to start from.
    /// With <see cref="RecallOptions.ExactVectors"/> the vectors are kept as well, but no search reads them.
    /// </summary>
    Size,
}
