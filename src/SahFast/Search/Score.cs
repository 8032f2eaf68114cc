namespace SahFast.Search;

/// <summary>How a search measures distance, from the fastest to the most accurate.</summary>
public enum Score
{
    /// <summary>The number of bits that differ. With a Spherical Hashing model, divided by 0.1 plus the number of ones in common.</summary>
    Hamming,

    /// <summary>
    /// The sum, over the bits that differ, of the size of the encoder's output for the query. Needs a model, and vectors as queries.
    /// </summary>
    Asymmetric,

    /// <summary>
    /// The Euclidean distance to the kept vector, for a shortlist chosen by <see cref="Asymmetric"/>. Needs kept vectors too.
    /// </summary>
    Exact,
}
