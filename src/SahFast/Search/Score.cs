namespace SahFast.Search;

/// <summary>How a search measures distance. An index with cells has <see cref="Decoded"/> in place of the first two.</summary>
public enum Score
{
    /// <summary>The number of bits that differ. With a Spherical Hashing model, divided by 0.1 plus the number of ones in common.</summary>
    Hamming,

    /// <summary>
    /// The sum, over the bits that differ, of the size of the encoder's output for the query. Needs a model, and vectors as queries.
    /// </summary>
    Asymmetric,

    /// <summary>
    /// The distance to the kept vector in the model's metric, for a shortlist chosen by <see cref="Asymmetric"/> or
    /// <see cref="Decoded"/>. Needs kept vectors too.
    /// </summary>
    Exact,

    /// <summary>The distance in the model's metric, as estimated from the vector that a residual binary quantizer decodes.</summary>
    Decoded,
}
