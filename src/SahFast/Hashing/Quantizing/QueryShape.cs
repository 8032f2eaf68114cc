using SahFast.LinearAlgebra;
using SahFast.Models;

namespace SahFast.Hashing.Quantizing;

/// <summary>
/// What a quantizer keeps of sample queries that are unlike its items. Its cells are then round under a matrix M, which weighs a
/// direction by how far the queries reach along it.
/// </summary>
/// <param name="WeightedCentroids">Mm for each centroid m.</param>
/// <param name="CellBias">What is added to a cell's term when the cells are put in order; under the dot product, times ‖u‖.</param>
/// <param name="Mean">The mean query, whose product with an item's error goes into the item's constant.</param>
internal sealed record QueryShape(Matrix<float> WeightedCentroids, float[] CellBias, float[] Mean)
{
    public static QueryShape? Load(ModelParts parts, int cells, int dimension) => parts.Arrays.ContainsKey("query_mean")
        ? new QueryShape(
            parts.GetMatrix("weighted_centroids", cells, dimension), parts.GetVector("cell_bias", cells),
            parts.GetVector("query_mean", dimension))
        : null;

    public void Store(ModelParts parts)
    {
        parts.Version = Math.Max(parts.Version, 3);
        parts.Arrays["weighted_centroids"] = WeightedCentroids;
        parts.SetVector("cell_bias", CellBias);
        parts.SetVector("query_mean", Mean);
    }
}
