using SahFast.LinearAlgebra;

namespace SahFast.Hashing.Quantizing;

/// <summary>Queries and their true nearest items, as given.</summary>
/// <param name="Queries">One a row.</param>
/// <param name="Neighbours">For each query in turn, nearest first: equally many, and well over ten.</param>
/// <param name="Audiences">The rows of each kind of query. A code must serve every kind.</param>
internal sealed record Neighbourhoods(Matrix<float> Queries, Matrix<float> Neighbours, int[][] Audiences)
{
    /// <summary>Other queries, from which a quantizer with a <see cref="QueryShape"/> learned it.</summary>
    public Matrix<float>? Shaping { get; init; }
}
