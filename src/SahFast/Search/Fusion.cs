namespace SahFast.Search;

/// <summary>How a hybrid search makes one ranking of two. An item earns a weighted part from each ranking that holds it.</summary>
public enum Fusion
{
    /// <summary>The part is 1 / (60 + rank). Equal distances share a rank.</summary>
    ReciprocalRank,

    /// <summary>
    /// The part runs from 1 for the ranking's first hit to 0 for no word, or for the farthest vector among the candidates.
    /// So one hit that is far ahead, as an exact code is, stays ahead.
    /// </summary>
    RelativeScore,
}
