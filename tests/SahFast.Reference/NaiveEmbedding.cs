using static SahFast.Reference.NaiveAlgebra;

namespace SahFast.Reference;

/// <summary>The steps around pooling, on one vector a column.</summary>
public static class NaiveEmbedding
{
    /// <summary>Signed square roots at unit length, then W·x + c, then unit length again.</summary>
    public static double[,] RootProject(double[,] x, double[,] w, double[,] c) =>
        Unit(NaivePaper.Affine(
            w, Unit(Build(x.GetLength(0), x.GetLength(1), (i, j) => Math.Sign(x[i, j]) * Math.Sqrt(Math.Abs(x[i, j])))), c));

    /// <summary>The unit directions from each centroid (a column) to each point, stacked, less their mean, whitened.</summary>
    public static double[,] Triangulate(double[,] points, double[,] centroids, double[,] mean, double[,] whitening)
    {
        int length = points.GetLength(0);
        double[][,] directions = [.. Enumerable.Range(0, centroids.GetLength(1))
            .Select(k => Unit(Build(length, points.GetLength(1), (i, j) => points[i, j] - centroids[i, k])))];
        return Multiply(
            whitening, Build(mean.GetLength(0), points.GetLength(1), (i, j) => directions[i / length][i % length, j] - mean[i, 0]));
    }

    public static double[,] Unit(double[,] x)
    {
        double[] lengths = [.. Enumerable.Range(0, x.GetLength(1))
            .Select(j => Math.Sqrt(Enumerable.Range(0, x.GetLength(0)).Sum(i => x[i, j] * x[i, j])))];
        return Build(x.GetLength(0), x.GetLength(1), (i, j) => x[i, j] / lengths[j]);
    }
}
